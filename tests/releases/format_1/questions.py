"""What format 1 was asked about its stored portal. Like the stories, this runs only against that release."""

from masterfile.models import Acc, Batch, Resource, UsePlan
from registrations.models import Ticket
from usage.models import Upload

# Each side of the days on which something changed, up to the day on which the portal was stored.
DAYS = (
    "2025-12-31",
    "2026-01-01",
    "2026-01-07",
    "2026-02-28",
    "2026-04-30",
    "2026-05-01",
    "2026-06-30",
    "2026-07-01",
    "2026-08-31",
    "2026-09-01",
    "2026-11-15",
    "2026-12-10",
)
DATED_LISTS = ("resources", "limitations", "usage", "resources/MSG/implied-starts")
LISTS = (
    "accs",
    "agenda",
    "authorisations",
    "batches",
    "limitations",
    "negotiated-adders",
    "notices",
    "nyiso-classes",
    "outage-cards",
    "renewals",
    "resources",
    "tickets",
    "tokens",
    "unit-costs",
    "updates",
    "uploads",
    "usage/balances",
    "use-plans",
)
ONE_PAGE = "page_size=1000"


def questions():
    for path in reviewers_paths():
        yield f"reviewer /api/v1/{path}"
    for username in ("reviewer", "coordinator", "other-coordinator"):
        yield f"{username} /api/v1/me/"
        yield f"{username} /api/v1/market-feed/?trade_date={DAYS[-1]}"
        for name in LISTS:
            yield f"{username} /api/v1/{name}/?{ONE_PAGE}"
    in_review = Ticket.objects.get(state="in_review")
    yield f"coordinator /api/v1/tickets/{in_review.number}/comments/"
    yield f"other-coordinator /api/v1/tickets/{in_review.number}/"
    yield "administrator /api/v1/me/"


def reviewers_paths():
    for day in DAYS:
        yield f"market-feed/?trade_date={day}"
        for name in DATED_LISTS:
            yield f"{name}/?as_of={day}&{ONE_PAGE}"
    for resource in Resource.objects.all():
        for part in ("", "terms/", "history/"):
            yield f"resources/{resource.res_id}/{part}"
    yield "resources/MOVED/assignments/"
    for ticket in Ticket.objects.all():
        yield from ticket_paths(ticket)
    for batch in Batch.objects.all():
        yield f"batches/{batch.pk}/"
        yield f"batches/{batch.pk}/differences/"
    for upload in Upload.objects.all():
        yield f"uploads/{upload.pk}/"
        yield f"uploads/{upload.pk}/file/"
    yield f"accs/{Acc.objects.get().pk}/"
    yield f"use-plans/{UsePlan.objects.get().pk}/"


def ticket_paths(ticket):
    parts = ["", "attachments/", "history/"]
    parts += [f"attachments/{document.pk}/file/" for document in ticket.attached()]
    if ticket.kind == "renewal":
        parts += ["plan/", "affidavit/", "comments/", "revisions/"]
    elif ticket.plan:
        parts += ["plan/", "limitations/"]
    else:
        parts.append("details/")
    return [f"tickets/{ticket.number}/{part}" for part in parts]
