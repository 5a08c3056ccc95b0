"""The ISO's report on a consultation, and the revised request that is filled in from it."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction

from masterfile.records import known_resources
from masterfile.rules.checking import check_plan, read_plan
from masterfile.rules.row_rules import Occasion, Stage
from masterfile.rules.ulpdt import ULPDT, LimitType, book_of, citing
from registrations.models import AgreedRow, Ticket
from registrations.services.cases import limitations_of, limits_of
from registrations.services.editing import editing
from registrations.services.rewriting import replace_rows
from registrations.services.workflow import act
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import record
from ulr_portal.refusals import ConflictError, InvalidError, Problem, refuse_if_any
from ulr_portal.trade_dates import today

AGREED_FIELDS = ("use_limit_type", "granularity", "start", "end", "limitation")
REVISE = "The consultation report sets new values. Fill them into the plan, and resubmit."


def perform(actor: User, ticket: Ticket, name: str, **given: Any) -> None:
    """Any transition. A report may bring agreed values with it."""
    if name == "report":
        report(actor, ticket, **given)
    else:
        act(actor, ticket, name, **given)


@transaction.atomic
def report(
    actor: User,
    ticket: Ticket,
    *,
    note: str = "",
    version: int | None = None,
    agreed: Sequence[Mapping[str, Any]] = (),
) -> None:
    """Each agreed row names its limitation's `id`. Values that differ from the plan send the ticket to the SC."""
    act(actor, ticket, "report", note=note, version=version)
    ticket.agreed_rows.update(superseded=True)
    AgreedRow.objects.bulk_create(_checked(ticket, agreed))
    if to_adopt(ticket):
        act(actor, ticket, "ask", note=REVISE)


def _checked(ticket: Ticket, agreed: Sequence[Mapping[str, Any]]) -> list[AgreedRow]:
    keys = {limitation.pk: limitation.key for limitation in limitations_of(ticket)}
    if any(entry["id"] not in keys for entry in agreed):
        raise InvalidError(
            "not-on-ticket", "Each agreed row must name the id of a limitation on this ticket.", "agreed"
        )
    if not agreed:
        return []
    cited = {"sc_id": ticket.sc_id, "doc_name": citing("consultation report", ticket.number or 0)}
    rows = [keys[entry["id"]]._asdict() | cited | dict(entry) for entry in agreed]
    plan = check_plan(
        read_plan(book_of([row.get(field) for field in ULPDT.by_field] for row in rows)),
        Occasion(Stage.TICKET, today(), ticket.number, frozenset(keys.values())),
        known_resources([ticket.sc_id], today()),
    )
    refuse_if_any(
        [
            Problem(f.code, f"{keys[agreed[f.place.row - 3]['id']]}: {f.message} {f.fix}", "agreed")
            for f in plan.findings
            if f.place and (f.is_error or f.code in ("note-row", "blank-limitation"))
        ]
    )
    return [
        AgreedRow(ticket=ticket, replaces=keys[entry["id"]], row=line.as_dict())
        for entry, line in zip(agreed, plan.lines, strict=True)
    ]


def agreed_rows(ticket: Ticket) -> list[AgreedRow]:
    return list(ticket.agreed_rows.filter(superseded=False))


def to_adopt(ticket: Ticket) -> list[AgreedRow]:
    """All the agreed rows, unless the plan has every one already."""
    agreed = agreed_rows(ticket)
    planned = {(x.key, x.start, x.end, x.limitation) for x in limits_of(ticket)} if agreed else set()
    limits = [row.limit for row in agreed]
    return [] if all((x.key, x.start, x.end, x.limitation) in planned for x in limits) else agreed


def adopt(actor: User, ticket: Ticket) -> None:
    with editing(actor, ticket):
        agreed = to_adopt(ticket)
        if not agreed:
            raise ConflictError("nothing-agreed", "The plan has every value that a consultation has agreed.")
        old = {limitation.key: limitation for limitation in limitations_of(ticket)}
        answers = {}
        for row in agreed:
            given = old[row.old_key].answers if row.old_key in old else {}
            if row.limit.use_limit_type != LimitType.OTHER and row.limit.key != row.old_key:
                given |= {"transitions_count": None, "counts_turbines": None, "other_reason": ""}
            if "OTHER" in row.limit.key[2:]:
                given["other_reason"] = given.get("other_reason") or "Agreed in consultation."
            answers[row.limit.key] = given | {
                "translation": given.get("translation") or "As in the consultation report."
            }
        replaced = {row.old_key for row in agreed}
        ticket.limitations.filter(
            pk__in=[old[key].pk for key in replaced - answers.keys() if key in old]
        ).delete()
        replace_rows(ticket, lambda limit: limit.key in replaced, [row.limit for row in agreed], answers)
        record(actor, ticket, "plan-edited", "Filled in the values of the consultation report")
