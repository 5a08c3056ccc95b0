"""The scenario guide: how an MSG's starts are counted."""

from collections.abc import Mapping

from masterfile.rules.grdt import MOST
from masterfile.rules.ulpdt import LimitKey, LimitType
from registrations.models import Ticket, Turbines
from registrations.rules.start_limits import MsgCase, msg_cases
from registrations.services.cases import case_of, limitations_of, limits_of
from registrations.services.editing import editing
from registrations.services.rewriting import replace_rows
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import record
from ulr_portal.refusals import ConflictError, InvalidError, Problem, refuse_if_any
from ulr_portal.wording import listed


def msg_case(ticket: Ticket, res_id: str) -> MsgCase:
    found = next((msg for msg in msg_cases(case_of(ticket)) if msg.profile.res_id == res_id.upper()), None)
    if found is None:
        raise InvalidError("not-on-ticket", "Name an MSG that has a start limit on this ticket.", "res_id")
    return found


def answer(
    actor: User,
    ticket: Ticket,
    res_id: str,
    answers: Mapping[int, tuple[bool, bool]],
    turbines: Mapping[str, int],
) -> None:
    """`answers` gives, by limitation, whether transitions count and whether each turbine is a use."""
    with editing(actor, ticket):
        msg = msg_case(ticket, res_id)
        keys = {claim.key for claim in msg.claims}
        own = {x.pk: x for x in limitations_of(ticket) if x.key in keys}
        if answers.keys() != own.keys():
            raise InvalidError(
                "required", f"Answer for each of the limitations {listed(own)}, and no other.", "limits"
            )
        configs = [config.config_id for config in msg.profile.configs]
        problems = [
            Problem("unknown-config", f"{res_id} has no configuration {n!a}.", "turbines")
            for n in turbines
            if n not in configs
        ]
        for name in configs:
            if (name in turbines or any(each for _, each in answers.values())) and not 0 <= turbines.get(
                name, -1
            ) <= MOST:
                problems.append(
                    Problem(
                        "implied-starts-missing",
                        f"Give {name} a whole number, zero or more.",
                        f"turbines.{name}",
                    )
                )
        refuse_if_any(problems)
        for pk, limitation in own.items():
            limitation.transitions_count, limitation.counts_turbines = answers[pk]
            limitation.save()
        Turbines.objects.update_or_create(
            ticket=ticket, resource=limitation.resource, defaults={"counts": dict(turbines)}
        )
        record(actor, ticket, "starts-answered", f"Said how the starts of {msg.profile.res_id} are counted")


def register_as_other(actor: User, ticket: Ticket, res_id: str) -> None:
    """Guidebook 4.3: start limits that cannot be modelled are registered with type OTHER."""
    with editing(actor, ticket):
        msg = msg_case(ticket, res_id)
        if not (msg.must_become_other and msg.modelling):
            raise ConflictError("not-negotiated", f"{res_id} has no START limit that needs to become OTHER.")
        keys = {claim.key for claim in msg.start_claims}
        rows = [x._replace(use_limit_type=LimitType.OTHER) for x in limits_of(ticket) if x.key in keys]
        reason = (
            f"A start limit under {msg.modelling.name}, which implied starts cannot model (guidebook 4.3)."
        )
        old = [limitation for limitation in limitations_of(ticket) if limitation.key in keys]
        answers: dict[LimitKey, Mapping[str, object]] = {
            x.key._replace(use_limit_type=LimitType.OTHER): x.answers | {"other_reason": reason} for x in old
        }
        ticket.limitations.filter(pk__in=[limitation.pk for limitation in old]).delete()
        replace_rows(ticket, lambda limit: limit.key in keys, rows, answers)
        record(actor, ticket, "plan-edited", f"Changed the start limits of {msg.profile.res_id} to OTHER")
