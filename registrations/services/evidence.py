"""A renewal rests on the tickets that it renews, and on their documents."""

from django.db import transaction

from masterfile.expiry import following_terms, renewable_terms
from masterfile.rules.ulpdt import cited_ticket
from registrations.models import Document, Limitation, Ticket
from registrations.rules.workflow import WITH_SC
from registrations.services.cases import limitations_of
from registrations.services.editing import lock
from ulr_portal.trade_dates import today


@transaction.atomic
def carry_over(renewal: Ticket) -> None:
    """Link the tickets behind its rows, and attach their documents. An earlier SC's stay private to the ISO."""
    lock(renewal)
    if renewal.state not in WITH_SC:
        return
    renewal.renews.set(_behind(renewal))
    known = set(renewal.documents.values_list("file__sha256", flat=True))
    own = renewal.renews.filter(sc=renewal.sc_id)
    copies = []
    for old in Document.objects.filter(ticket__in=own, removed_at=None).select_related("file"):
        if old.file.sha256 not in known:
            known.add(old.file.sha256)
            copies.append(
                Document(
                    ticket=renewal, file=old.file, kind=old.kind, pages=old.pages, under_nda=old.under_nda
                )
            )
    Document.objects.bulk_create(copies)


def _behind(renewal: Ticket) -> set[int]:
    """The tickets that approved the rows, and those that they renewed in turn."""
    resources = renewal.limitations.values("resource")
    keys = {limitation.key for limitation in limitations_of(renewal)}
    terms = renewable_terms(today()).filter(resource__in=resources).select_related("resource")
    following = following_terms([term for term in terms if term.key in keys])
    numbers = {cited_ticket(row.limit.doc_name) for term in following.values() for row in term.rows}
    direct = Ticket.objects.filter(number__in=numbers)
    on_these_resources = Limitation.objects.filter(resource__in=resources).values("ticket")
    earlier = Ticket.objects.filter(renewed_by__in=direct, pk__in=on_these_resources)
    return {*direct.values_list("pk", flat=True), *earlier.values_list("pk", flat=True)}
