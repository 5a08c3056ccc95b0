"""Use-limited status: the decisions about it, and the terms that follow from them."""

from datetime import date
from typing import Any, Self

from django.db import models
from django.db.models import Exists, F, OuterRef, Q

from masterfile.models.dated import Dated, DatedQuerySet, M
from masterfile.models.resources import Assignment, Resource
from masterfile.rules.precedence import ChangeKind, Closed
from masterfile.rules.ulpdt import LimitKey
from ulr_portal.accounts.models import SC, User
from ulr_portal.chunks import SIZE
from ulr_portal.trade_dates import today

KEY_FIELDS = ("config_id", "use_limit_type", "granularity")
"""What tells one limitation of a resource from another."""
HELD = Q(last_day__gte=F("first_day"))
"""A record that was closed before it began never holds."""


class RegisterQuerySet(DatedQuerySet[M]):
    def visible_to(self, user: User) -> Self:
        """Status and limits stay with a resource. An SC that is yet to take it over sees only its own."""
        if not user.is_coordinator:
            return self.all()
        held = Assignment.objects.filter(sc__in=user.sc_ids)
        present = _keys(held.on(today()))
        coming = _keys(held.from_day(today()).filter(first_day__gt=today()))
        return self.filter(Q(resource__in=present) | Q(sc__in=user.sc_ids, resource__in=coming))


class StatusChange(Dated):
    """A decision about a resource's status. It counts from its first day, and gets a last day if it is revoked."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="status_changes")
    kind = models.CharField(max_length=12, choices=[(kind.value, kind.value) for kind in ChangeKind])
    ticket_number = models.PositiveIntegerField(null=True, db_index=True, help_text="Null for a retirement.")
    ends = models.JSONField(default=list, help_text="The limitations that an ending names. Empty means all.")
    implied_starts = models.JSONField(null=True, help_text="By configuration, if it registered any.")
    implied_starts_from = models.DateField(null=True)
    followed_up = models.BooleanField(
        default=False, help_text="Once it is revoked: the daily work has seen to what comes back."
    )

    objects = DatedQuerySet["StatusChange"].as_manager()

    class Meta:
        ordering = ["id"]


class LimitTerm(Dated):
    """The days on which one approval holds one limitation. A term that comes back gets a second record."""

    change = models.ForeignKey(StatusChange, models.PROTECT, related_name="terms")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="limit_terms")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    ticket_number = models.PositiveIntegerField()
    config_id = models.CharField(max_length=64, blank=True)
    use_limit_type = models.CharField(max_length=10)
    granularity = models.CharField(max_length=10)
    granted_until = models.DateField(help_text="The last day as it was approved.")
    run_end = models.DateField(db_index=True, help_text="The last day of the limitation's unbroken terms.")
    closed = models.CharField(
        max_length=10,
        blank=True,
        choices=[(why.value, why.value.capitalize()) for why in Closed],
        help_text="Why it is not to be renewed.",
    )
    renewable = models.BooleanField(default=False, help_text="A renewal of the limitation follows this term.")
    leads = models.BooleanField(
        default=False, help_text="It stands for the resource's renewable terms that end on its last day."
    )

    objects = RegisterQuerySet["LimitTerm"].as_manager()

    class Meta:
        ordering = ["first_day", "id"]
        indexes = [models.Index(fields=["last_day", "resource"], name="limit_terms_by_last_day")]

    @property
    def key(self) -> LimitKey:
        return LimitKey(self.resource.res_id, self.config_id, self.use_limit_type, self.granularity)

    @property
    def name(self) -> str:
        """The limitation, without its resource."""
        return " ".join(filter(None, [self.config_id, self.use_limit_type, self.granularity]))

    @property
    def ever_holds(self) -> bool:
        return self.first_day <= self.last_day


class StatusTerm(Dated):
    """The days on which one approval holds a resource's USE_LIMIT flag at Y: those of its limitations' terms."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="terms")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    ticket_number = models.PositiveIntegerField()
    run_end = models.DateField(
        db_index=True, help_text="The last day of the unbroken run that this is part of."
    )

    objects = RegisterQuerySet["StatusTerm"].as_manager()

    class Meta:
        ordering = ["first_day", "id"]
        indexes = [models.Index(fields=["last_day", "resource"], name="terms_by_last_day")]


def _keys(held: Any) -> Any:
    """Given a list, PostgreSQL reads a few resources by index. Given a subquery, it scans every row."""
    keys = list(held.order_by().values_list("resource", flat=True)[: SIZE + 1])
    return keys if len(keys) <= SIZE else held.values("resource")


def same_limitation() -> dict[str, OuterRef]:
    """Filters a subquery to the outer record's limitation."""
    return {name: OuterRef(name) for name in ("resource", *KEY_FIELDS)}


def has_status(day: date, resource: str = "resource") -> Exists:
    return Exists(StatusTerm.objects.on(day).filter(resource=OuterRef(resource)))


def own_terms() -> Any:
    """A subquery: the terms that the outer row's own ticket gave its limitation."""
    return LimitTerm.objects.filter(ticket_number=OuterRef("ticket_number"), **same_limitation())


def in_term(day: date) -> Exists:
    return Exists(own_terms().on(day))


def retirements() -> Any:
    return StatusChange.objects.filter(kind=ChangeKind.RETIREMENT)
