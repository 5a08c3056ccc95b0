"""Change the answers and the table of a ticket whose kind declares them."""

from collections.abc import Mapping

from django.core.files.base import File

from masterfile.rules.ulpdt import as_text
from registrations.kinds import kind_of
from registrations.models import Ticket
from registrations.services.editing import editing
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import changes_between, record
from ulr_portal.files.services import store_template
from ulr_portal.files.short_tables import short_table
from ulr_portal.refusals import InvalidError
from ulr_portal.sheets.answers import read_answers
from ulr_portal.sheets.book import Book
from ulr_portal.wording import listed


def answer(actor: User, ticket: Ticket, texts: Mapping[str, str], version: int | None = None) -> None:
    """An answer that is left out stays as it is."""
    kind = kind_of(ticket)
    with editing(actor, ticket, version):
        fields = [question.field for question in kind.questions]
        if unknown := texts.keys() - set(fields):
            message = (
                f"There is no question {listed(map(ascii, unknown), 'or')}. Use {listed(fields, most=30)}."
            )
            raise InvalidError("unknown-field", message, "answers")
        before, values = (
            ticket.answers,
            read_answers(kind.questions, ticket.answers | dict(texts), may_be_blank=True),
        )
        ticket.answers = {name: as_text(value) for name, value in values.items() if value is not None}
        if changes := changes_between(before, ticket.answers):
            record(actor, ticket, "answered", "Changed the request", changes=changes)
        kind.after_answers(ticket)


def set_table(actor: User, ticket: Ticket, source: File | Book, version: int | None = None) -> None:
    layout = kind_of(ticket).table
    assert layout, "only a kind with a table has this section"
    with editing(actor, ticket, version):
        short_table(source, layout)
        ticket.table = store_template(source)
        record(actor, ticket, "table-set", f"Set the table: {ticket.table.name}")
