"""A GRDT batch: checked, then accepted or declined by a reviewer."""

from dataclasses import dataclass
from datetime import date
from functools import partial

from django.db import transaction

from masterfile.models import Batch, BatchStatus
from masterfile.records import resource_keys, standings
from masterfile.rules.doubts import ADDER_LOST, LIMIT_FAILS
from masterfile.rules.grdt import read_grdt
from masterfile.rules.grdt_rules import carried_over, check_grdt
from masterfile.rules.resources import Profile, described
from masterfile.rules.terms import MASTER_FILE_DAYS
from masterfile.services.batches import conclude, tell_sender, unfinished
from masterfile.services.resources import lock_resources, revise
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import reviewers
from ulr_portal.audit.services import changes_between, record
from ulr_portal.business_days.models import calendar
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, ForbiddenError, InvalidError
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.findings import Finding, has_errors
from ulr_portal.trade_dates import today, us


@dataclass(frozen=True)
class Proposal:
    sc_id: str | None
    row_count: int
    findings: list[Finding]
    changes: dict[str, tuple[Profile, Profile]]
    """By resource, as it is and as the file has it."""

    @property
    def differences(self) -> list[list[str | None]]:
        """Each as [resource, field, before, after]."""
        return [
            [res_id, label, *values]
            for res_id, (old, new) in self.changes.items()
            for label, values in changes_between(described(old), described(new)).items()
        ]


def _proposal(book: Book, sc_ids: list[str]) -> Proposal:
    grdt, held = read_grdt(book), standings(sc_ids, today())
    sc_id = next((held[res_id].sc_id for res_id in grdt.entries if res_id in held), None)
    held = {res_id: standing for res_id, standing in held.items() if standing.sc_id == sc_id}
    findings = check_grdt(grdt, held, known_only=True)
    changes = {
        res_id: (old, entry.applied_to(old))
        for res_id, entry in grdt.entries.items()
        if res_id in held and (old := held[res_id].profile)
    }
    return Proposal(sc_id, grdt.row_count, findings, {} if has_errors(findings) else changes)


def check_batch(batch: Batch, book: Book) -> None:
    proposal = _proposal(book, batch.created_by.sc_ids if batch.created_by else [])
    with unfinished(batch.pk) as locked:
        if locked is None:
            return
        locked.kind, locked.sc_id, locked.trade_date = "grdt", locked.sc_id or proposal.sc_id, today()
        _show(locked, proposal)
        if has_errors(proposal.findings):
            status = BatchStatus.REJECTED
        elif batch.dry_run:
            status = BatchStatus.CHECKED
        else:
            status = BatchStatus.IN_REVIEW if locked.differences else BatchStatus.APPLIED
        conclude(locked, status, proposal.row_count, proposal.findings)
        if status == BatchStatus.IN_REVIEW:
            subject = f"{locked.sc_id} sent a GRDT to review"
            doubts = [finding.message for finding in doubts_among(proposal.findings)]
            if doubts:
                subject = f"{subject}, which puts a limit in doubt"
            body = "\n".join([batch.comment, *doubts[:20]]).strip()
            notify(reviewers(), f"grdt:{batch.pk}", subject, batch.get_absolute_url(), body)


def doubts_among(findings: list[Finding]) -> list[Finding]:
    """The warnings that a GRDT harms an approved limit."""
    return [finding for finding in findings if finding.code in (LIMIT_FAILS.code, ADDER_LOST.code)]


def _show(batch: Batch, proposal: Proposal) -> None:
    batch.set_differences(proposal.differences)
    changed = len({difference[0] for difference in batch.differences})
    counts = {"changed": changed, "unchanged": len(proposal.changes) - changed}
    batch.counts = {} if has_errors(proposal.findings) else counts


def usual_day() -> date:
    return calendar().add(today(), MASTER_FILE_DAYS)


def review(actor: User, batch: Batch, accept: bool, effective: date | None = None, reason: str = "") -> None:
    actor.must_be(Role.REVIEWER, "review a GRDT")
    with transaction.atomic():
        batch.refresh_from_db(from_queryset=Batch.objects.select_for_update())
        if batch.status != BatchStatus.IN_REVIEW:
            raise ConflictError(
                "not-in-review", f"{batch} is {batch.get_status_display().lower()}, not in review."
            )
        if batch.created_by == actor:
            raise ForbiddenError("own-batch", "You sent this batch, so another reviewer must decide it.")
        if not accept and not reason:
            raise InvalidError("required", "Give the reason for declining. The SC will see it.", "reason")
        is_current = not accept or _apply(actor, batch, effective or usual_day(), reason)
        if is_current:
            batch.status = BatchStatus.APPLIED if accept else BatchStatus.DECLINED
            batch.reviewed_by, batch.review_reason = actor, reason
            outcome = (
                f"{batch} takes effect on {us(batch.effective)}"
                if batch.effective
                else f"{batch} was declined"
            )
            record(actor, batch, batch.status, outcome)
            tell_sender(batch, f"grdt-reviewed:{batch.pk}", outcome, reason)
        batch.save()
    if not is_current:
        raise ConflictError(
            "master-file-changed",
            "The Master File has changed since. Reload, and look at the differences again.",
        )


def _apply(actor: User, batch: Batch, effective: date, reason: str) -> bool:
    """False, with the batch's differences brought up to date, if they are no longer what the reviewer saw."""
    if effective < today():
        raise InvalidError(
            "in-the-past", f"A change cannot be backdated. Use {us(today())} or later.", "effective"
        )
    if effective < usual_day() and not reason:
        raise InvalidError(
            "required", f"Give the reason for taking effect before {us(usual_day())}.", "reason"
        )
    keys = resource_keys({difference[0] for difference in batch.differences})
    lock_resources(keys.values())
    proposal = _proposal(batch.book(), [str(batch.sc_id)])
    if errors := [finding for finding in proposal.findings if finding.is_error]:
        raise ConflictError(
            "no-longer-valid", f"The file no longer fits the Master File, so decline it. {errors[0].sentence}"
        )
    seen = doubts_among(batch.finding_list())
    if proposal.differences != batch.differences or doubts_among(proposal.findings) != seen:
        _show(batch, proposal)
        batch.set_findings(proposal.findings)
        return False
    edits = {key: partial(carried_over, *proposal.changes[res_id]) for res_id, key in keys.items()}
    revise(actor, edits, effective, str(batch).lower())
    batch.effective = effective
    return True
