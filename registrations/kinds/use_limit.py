"""Tickets that register use limits."""

from collections import defaultdict

from registrations.kinds.declaration import TicketKind
from registrations.models import Ticket
from registrations.rules.revisions import Entry
from registrations.rules.ruling import Subject
from registrations.rules.use_limit_tasks import use_limit_tasks
from registrations.services import approvals, plans
from registrations.services.cases import case_of, limitations_of, limits_of
from ulr_portal.trade_dates import us
from ulr_portal.wording import grouped, listed, yes_no


def entries(ticket: Ticket) -> list[Entry]:
    found = [
        Entry("About", "Why the unit is limited", ticket.reason),
        Entry("About", "Depends on an intermittent source", yes_no(ticket.intermittent)),
        Entry("About", "How it chooses its hours", ticket.intermittency_note),
        Entry("About", "The documents cover next year too", yes_no(ticket.covers_next_year)),
    ]
    for limit in limits_of(ticket):
        levels = {"minimum": limit.min_use_limit, "maximum": limit.max_use_limit}
        parts = [limit.words, *(f"{name} {grouped(mw)} MW" for name, mw in levels.items() if mw is not None)]
        found.append(
            Entry(
                "Plan",
                f"{limit.key}, {us(limit.start)} to {us(limit.end)}",
                "; ".join([*parts, limit.doc_name]),
            )
        )
    for limitation in limitations_of(ticket):
        parts = [
            limitation.value_label,
            limitation.basis_label,
            limitation.translation,
            limitation.other_reason,
        ]
        found.append(Entry("Limitations", str(limitation.key), "; ".join(filter(None, parts))))
    return found


def subjects(ticket: Ticket) -> list[Subject]:
    limitations = defaultdict(list)
    for limitation in limitations_of(ticket):
        limitations[limitation.key.res_id].append(" ".join(filter(None, limitation.key[1:])))
    return [Subject(res_id, listed(names)) for res_id, names in limitations.items()]


NEW = TicketKind(
    key="new",
    label="New registration",
    sections={"plan": "Plan", "limitations": "Limitations", "documents": "Documents"},
    summary="registrations/summaries/use_limit.html",
    tasks=lambda ticket: use_limit_tasks(case_of(ticket)),
    entries=entries,
    subjects=subjects,
    approve=approvals.grant,
    recheck=plans.recheck,
)
