"""File an outage card, and check the public report's cards against the Master File."""

from collections import defaultdict
from datetime import datetime, timedelta
from decimal import Decimal

from django.db import transaction

from masterfile.models import PlanRow, StatusTerm
from masterfile.records import resource_keys, resource_named
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import Role, User
from ulr_portal.audit.services import record
from ulr_portal.jobs.queue import Progress
from ulr_portal.refusals import ConflictError, InvalidError, Problem, refuse_if_any
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.findings import Finding
from ulr_portal.trade_dates import now, today, trade_date, us
from ulr_portal.wording import counted, grouped
from usage.models import OutageCard, Upload
from usage.records import gauges
from usage.rules.cards import fits_its_day, fits_the_registration, fits_the_use
from usage.rules.curtailments import read_outages
from usage.services.uploads import concluding


@transaction.atomic
def file_card(
    actor: User, res_id: str, nature: str, start: datetime, end: datetime, mw: Decimal
) -> OutageCard:
    actor.must_be(Role.COORDINATOR, "file an outage card")
    resource = resource_named(actor, res_id)
    lock_resources([resource.pk])
    if end <= start:
        raise InvalidError("end-before-start", "The card must end after it starts.", "end")
    first, last = trade_date(start), trade_date(end - timedelta(microseconds=1))
    pmax = resource.profile_on(first).pmax
    if mw <= 0 or (pmax and mw > pmax):
        most = f", and at most the PMax of {grouped(pmax)} MW" if pmax else ""
        raise InvalidError("out-of-range", f"Give the MW that are out: above zero{most}.", "mw")
    use, terms = gauges([resource.pk], first), resource.terms.values_list("first_day", "last_day")
    errors = fits_the_registration(nature, first, last, terms, [gauge.limit.granularity for gauge in use])
    refuse_if_any(
        [Problem(f.code, f.sentence, "start" if f.code == "no-status" else "nature") for f in errors]
    )
    card = {
        "resource": resource,
        "sc_id": resource.sc_on(today()),
        "nature": nature,
        "start": start,
        "end": end,
        "mw": mw,
    }
    if OutageCard.objects.filter(**card, cancelled=False).exists():
        raise ConflictError("already-filed", "This card is on file already.")
    record(
        actor, resource, "card-filed", f"Filed {nature} from {us(first)} to {us(last)}", sc_id=card["sc_id"]
    )
    findings = [*fits_the_use(nature, last, use), *fits_its_day(nature, first, last)]
    warnings = [finding.as_dict() for finding in findings]
    return OutageCard.objects.create(**card, findings=warnings, created_by=actor)


@transaction.atomic
def cancel_card(actor: User, card: OutageCard) -> None:
    actor.must_be(Role.COORDINATOR, "cancel an outage card")
    if OutageCard.objects.filter(pk=card.pk, cancelled=False).update(cancelled=True, cancelled_at=now()):
        record(actor, card.resource, "card-cancelled", f"Cancelled outage card {card.pk}", sc_id=card.sc_id)
    card.refresh_from_db(fields=["cancelled", "cancelled_at"])


def check_report(upload: Upload, book: Book, progress: Progress) -> None:
    findings: list[Finding] = []
    outages, rows = read_outages(book, findings)
    keys, terms, checked = resource_keys({outage.res_id for outage in outages}), defaultdict(list), []
    for key, *span in StatusTerm.objects.filter(resource__in=keys.values()).values_list(
        "resource", "first_day", "last_day"
    ):
        terms[key].append((span[0], span[1]))
    for outage in outages:
        code, problem = "unknown-resource", "The resource is not in the Master File."
        if key := keys.get(outage.res_id, 0):
            limits = (
                PlanRow.objects.in_force(outage.start)
                .filter(resource=key)
                .values_list("granularity", flat=True)
            )
            fault = next(
                fits_the_registration(outage.nature, outage.start, outage.end, terms[key], limits), None
            )
            code, problem = (fault.code, fault.message) if fault else ("", "")
        checked.append(
            vars(outage)
            | {"start": str(outage.start), "end": str(outage.end), "code": code, "problem": problem}
        )
    upload.result = {"outages": sorted(checked, key=lambda outage: not outage["code"])}
    unmatched = sum(bool(outage["code"]) for outage in checked)
    upload.summary = f"{counted(len(checked), 'use-limit outage')}, {unmatched:,} with no matching limit."
    with concluding(upload, rows, findings, "checked"):
        pass
