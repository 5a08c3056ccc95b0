from datetime import timedelta

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from knox.models import AuthToken

from ulr_portal.accounts.models import SC, ApiToken, Company, Role, User
from ulr_portal.audit.services import record
from ulr_portal.refusals import InvalidError
from ulr_portal.wording import listed

TOKEN_DAYS = 90
MOST_TOKEN_DAYS = 366


def tokens_of(user: User) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(secret__user=user).select_related("secret")


@transaction.atomic
def create_token(user: User, name: str, days: int = TOKEN_DAYS) -> tuple[ApiToken, str]:
    """The token's record, and its text, which is not kept."""
    secret, text = AuthToken.objects.create(user, expiry=timedelta(days=days))
    record(user, user, "token-created", f'Made the API token "{name}"')
    return ApiToken.objects.create(secret=secret, name=name), text


@transaction.atomic
def revoke_token(user: User, token: ApiToken) -> None:
    if AuthToken.objects.filter(user=user, pk=token.secret_id).delete()[0]:
        record(user, user, "token-revoked", f'Revoked the API token "{token.name}"')


@transaction.atomic
def create_administrator(username: str, password: str) -> User:
    user = User(username=username, role=Role.ADMINISTRATOR)
    user.set_password(password)
    try:
        user.full_clean()
        validate_password(password, user)
    except ValidationError as problem:
        raise InvalidError("invalid-user", " ".join(problem.messages)) from problem
    user.save()
    record(None, user, "created", f"Made the administrator {username}")
    return user


@transaction.atomic
def reset_sign_in(actor: User, user: User) -> None:
    actor.must_be(Role.ADMINISTRATOR, "reset a user's sign-in")
    Authenticator.objects.filter(user=user).delete()
    SocialAccount.objects.filter(user=user).delete()
    record(actor, user, "sign-in-reset", "Turned off two-step sign-in and single sign-on")


@transaction.atomic
def ensure_sc(sc_id: str) -> SC:
    """The SC, made with a company of the same name if it is new."""
    sc = SC(id=sc_id.strip().upper())
    if known := SC.objects.filter(pk=sc.pk).first():
        return known
    try:
        sc.clean_fields(exclude=["company"])
    except ValidationError as problem:
        raise InvalidError(
            "invalid-sc", f"{sc_id!r} is no SC ID. {problem.messages[0]}", "sc_id"
        ) from problem
    sc.company, _ = Company.objects.get_or_create(name=sc.pk)
    sc.save()
    record(None, sc, "created", f"Made the SC ID {sc}")
    return sc


def acting_sc(user: User, sc_id: str | None) -> str:
    """The SC ID that a coordinator means. One who has a single ID need not name it."""
    if not user.sc_ids:
        raise InvalidError("no-sc", "You act for no SC ID. Ask an administrator to give you one.")
    chosen = (sc_id or "").upper() or (user.sc_ids[0] if len(user.sc_ids) == 1 else "")
    if chosen not in user.sc_ids:
        raise InvalidError(
            "wrong-sc", f"Name an SC ID that you act for: {listed(user.sc_ids, 'or')}.", "sc_id"
        )
    return chosen


def coordinators_of(sc_id: str | None) -> QuerySet[User]:
    return User.objects.filter(role=Role.COORDINATOR, is_active=True, scs__in=[sc_id])


def reviewers() -> QuerySet[User]:
    return User.objects.filter(role=Role.REVIEWER, is_active=True)
