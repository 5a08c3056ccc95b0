"""Change a draft's rows on the SC's behalf: from a worksheet, a scenario or a consultation."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from masterfile.records import known_resources
from masterfile.rules.checking import read_plan
from masterfile.rules.ulpdt import ULPDT, Limit, LimitKey, citing
from registrations.models import Ticket
from registrations.rules.worksheets import Translation, Worksheet, translate
from registrations.services.cases import limitations_of
from registrations.services.editing import editing
from registrations.services.plans import add_limitations, book_to_edit, save_edit
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import record
from ulr_portal.refusals import InvalidError
from ulr_portal.sheets.editing import with_rows
from ulr_portal.trade_dates import today


def replace_rows(
    ticket: Ticket,
    doomed: Callable[[Limit], bool],
    new: Sequence[Limit],
    answers: Mapping[LimitKey, Mapping[str, Any]],
) -> None:
    """New rows take the places of the doomed ones. The caller is editing the ticket."""
    book = book_to_edit(ticket)
    free = [line.number for line in read_plan(book).lines if (limit := line.limit) and doomed(limit)]
    rows = [dict(zip(ULPDT.by_field, limit.cells(), strict=True)) for limit in new]
    changes = [(free[n] if n < len(free) else None, cells) for n, cells in enumerate(rows)]
    save_edit(ticket, with_rows(book, ULPDT, [*changes, *((number, {}) for number in free[len(rows) :])]))
    known = {limitation.key: limitation.pk for limitation in limitations_of(ticket)}
    add_limitations(ticket, {key: given for key, given in answers.items() if key not in known})
    for key in answers.keys() & known.keys():
        ticket.limitations.filter(pk=known[key]).update(**answers[key])


def add_translation(
    actor: User,
    ticket: Ticket,
    worksheet: Worksheet,
    inputs: Mapping[str, str],
    *,
    res_id: str,
    start: date,
    end: date,
    config_id: str = "",
    document: str = "",
    dry_run: bool = False,
) -> Translation:
    """Add the worksheet's row to the plan, and its method to the limitation."""
    translation, res_id = translate(worksheet, inputs), res_id.upper()
    if res_id not in known_resources([ticket.sc_id], today()):
        raise InvalidError(
            "unknown-resource", f"{res_id} is not one of {ticket.sc_id}'s resources. Check the ID.", "res_id"
        )
    if dry_run:
        return translation
    key = LimitKey(res_id, config_id.upper(), translation.use_limit_type, translation.granularity)
    cited = citing(document or worksheet.title, ticket.number or 0)
    row = Limit(ticket.sc_id, *key, start, end, Decimal(translation.value), None, None, cited)
    with editing(actor, ticket):
        answers = {"stated_as": worksheet.stated_as, "translation": translation.method}
        known = limitations_of(ticket).filter(resource__res_id=res_id)
        earlier = next((x.translation for x in known if x.key == key), "")
        if earlier and translation.method not in earlier:
            answers["translation"] = f"{earlier}\n{translation.method}"
        replace_rows(
            ticket, lambda old: old.key == key and (old.start, old.end) == (start, end), [row], {key: answers}
        )
        record(actor, ticket, "translated", f"Added {translation.words} for {res_id}, from a worksheet")
    return translation
