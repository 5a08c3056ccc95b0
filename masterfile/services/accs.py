"""Add and end an ACC, and tighten its limits for a time."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from uuid import uuid4

from django.db import transaction

from masterfile.models import Acc, AccOverride, Assignment, Resource
from masterfile.records import profiles
from masterfile.rules import co_location
from masterfile.rules.co_location import ScheduleCheck, Terms
from masterfile.rules.market_intervals import INTERVAL, boundary_at_or_after, boundary_at_or_before
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import Role, User
from ulr_portal.audit.services import record
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, InvalidError, Problem, refuse_if_any
from ulr_portal.sheets.findings import Finding
from ulr_portal.trade_dates import DAY, now, today, trade_date, us
from ulr_portal.wording import grouped, listed


@transaction.atomic
def add_acc(
    actor: User,
    terms: Terms,
    members: Sequence[Resource],
    ticket_number: int,
    has_runback: bool | None = None,
) -> Acc:
    """The caller holds the members' locks, and has checked them."""
    if old := Acc.objects.filter(acc_id=terms.replaces).first():
        end_acc(actor, old, terms.first_day - DAY, f"{terms.acc_id} replaces it")
    fields = {name: value for name, value in vars(terms).items() if name not in ("members", "replaces")}
    acc, is_new = Acc.objects.get_or_create(
        acc_id=fields.pop("acc_id"),
        defaults=fields | {"ticket_number": ticket_number, "has_runback": has_runback},
    )
    if not is_new:
        raise ConflictError(
            co_location.ID_TAKEN.code, f"The ID {acc} has just been taken. Ask the SC for another."
        )
    acc.members.set(members)
    _tell(actor, acc, "acc-added", f"{acc} holds from {us(acc.first_day)}")
    return acc


@transaction.atomic
def end_acc(actor: User, acc: Acc, last_day: date, why: str) -> None:
    if Acc.objects.filter(pk=acc.pk, last_day__gt=last_day).update(last_day=last_day):
        outcome = "never takes effect" if last_day < acc.first_day else f"ends after {us(last_day)}"
        _tell(actor, acc, "acc-ended", f"{acc} {outcome}: {why}")


@transaction.atomic
def resume_acc(actor: User, acc: Acc, last_day: date, why: str) -> None:
    """Take back an end that is yet to come. The caller holds the members' locks, and has checked them."""
    Acc.objects.filter(pk=acc.pk).update(last_day=last_day)
    _tell(actor, acc, "acc-resumed", f"{acc} goes on as it was approved: {why}")


@transaction.atomic
def withdraw_eligibility(actor: User, acc: Acc, effective: date, reason: str) -> None:
    """BRQ-116. `effective` is the first day without the ACC."""
    actor.must_be(Role.REVIEWER, "end an ACC")
    # An approval takes the same locks, so it cannot replace the ACC meanwhile.
    lock_resources(acc.members.values_list("pk", flat=True))
    acc.refresh_from_db(from_queryset=Acc.objects.select_for_update())
    if not acc.has_days_left:
        raise ConflictError("acc-ended", f"{acc} has ended already, so there is nothing to do.")
    reason = reason.strip()
    problems = []
    if effective < today():
        message = f"The past stays as it was. Use {us(today())} or later."
        problems.append(Problem("in-the-past", message, "effective"))
    elif effective > acc.last_day:
        message = f"{acc} ends after {us(acc.last_day)} anyway. Use that day or an earlier one."
        problems.append(Problem("bad-period", message, "effective"))
    if not reason:
        problems.append(Problem("required", "Give the reason. Every member's SC will see it.", "reason"))
    refuse_if_any(problems)
    Acc.objects.filter(pk=acc.pk).update(ineligible_from=effective, ineligible_reason=reason)
    end_acc(actor, acc, effective - DAY, f"it has lost its eligibility. {reason}")
    acc.refresh_from_db()


@transaction.atomic
def override(
    actor: User,
    acc: Acc,
    start: datetime,
    end: datetime,
    reason: str,
    max_mw: Decimal | None = None,
    min_mw: Decimal | None = None,
) -> AccOverride:
    """It covers every market interval that the period touches and that has not begun (BRQ-131)."""
    actor.must_be(Role.REVIEWER, "override an ACC")
    low = acc.min_mw if min_mw is None else min_mw
    high = acc.max_mw if max_mw is None else max_mw
    faulty_limit = "max_mw" if acc.min_mw <= low <= 0 else "min_mw"
    problems = [
        Problem(finding.code, finding.sentence, faulty_limit)
        for finding in co_location.check_override((acc.min_mw, acc.max_mw), low, high)
    ]
    is_backward = end.timestamp() <= start.timestamp()
    start = max(boundary_at_or_before(start), boundary_at_or_after(now()))
    end = boundary_at_or_after(end)
    first_day = max(trade_date(start), acc.first_day)
    last_day = min(trade_date(end - INTERVAL), acc.last_day)
    if is_backward or end <= start or last_day < first_day:
        message = "Give a period that has a five-minute interval yet to begin, while the ACC holds."
        problems.append(Problem("bad-period", message, "end"))
    refuse_if_any(problems)
    made = AccOverride.objects.create(acc=acc, start=start, end=end, min_mw=low, max_mw=high, reason=reason)
    limits = f"{grouped(low)} to {grouped(high)} MW"
    _tell(actor, acc, "acc-overridden", f"{acc} is held to {limits}, {made.period}")
    return made


@transaction.atomic
def release(actor: User, held: AccOverride) -> None:
    """The interval that is running has been dispatched, so it keeps the override."""
    actor.must_be(Role.REVIEWER, "release an override")
    held.refresh_from_db(from_queryset=AccOverride.objects.select_for_update())
    if held.can_be_released:
        held.end = max(boundary_at_or_after(now()), held.start)
        held.save(update_fields=["end"])
        _tell(actor, held.acc, "acc-released", f"Override {held.pk} of {held.acc} is released")


def check_schedule(acc: Acc, schedules: Mapping[str, Decimal], at: datetime | None = None) -> ScheduleCheck:
    """By default now, or at the registered limits while the ACC is yet to start. A member left out is at zero."""
    given = {name.upper(): mw for name, mw in schedules.items()}
    if len(given) < len(schedules):
        raise InvalidError("duplicate-row", "A member is given twice. Give each once.", "schedules")
    if strangers := given.keys() - set(acc.member_ids):
        message = f"{listed(map(ascii, sorted(strangers)))} is no member. Use {listed(acc.member_ids)}."
        raise InvalidError("not-a-member", message, "schedules")
    day = trade_date(at) if at else max(today(), acc.first_day)
    if not acc.first_day <= day <= acc.last_day:
        raise InvalidError("bad-period", f"{acc} does not hold on {us(day)}. Choose one of its days.", "at")
    return co_location.check_schedule(
        dict.fromkeys(acc.member_ids, Decimal()) | given, *acc.limits_at(at or now())
    )


def warnings_for(user: User, members: Sequence[Resource], max_mw: Decimal, day: date) -> list[Finding]:
    keys = [resource.pk for resource in members]
    sees_all = user.is_reviewer or Assignment.objects.on(today()).filter(
        user.scope(), resource__in=keys
    ).count() == len(keys)
    return list(co_location.check_sums(list(profiles(keys, max(day, today())).values()), max_mw, sees_all))


def must_not_be_co_located(resource: Resource, first_day: date, last_day: date) -> None:
    """Before it gets an opportunity cost. The caller holds the resource's lock."""
    if acc := Acc.objects.during(first_day, last_day).filter(members=resource).first():
        message = (
            f"{resource} is co-located in {acc} on some of these days, so it cannot have an opportunity cost."
        )
        raise InvalidError(co_location.HAS_ADDER.code, f"{message} It must leave the ACC first.", "res_id")


def _tell(actor: User, acc: Acc, action: str, summary: str) -> None:
    record(actor, acc, action, summary)
    holders = Assignment.objects.from_day(today()).filter(resource__accs=acc).values("sc")
    users = User.objects.filter(role=Role.COORDINATOR, is_active=True, scs__in=holders).distinct()
    notify(users, f"acc:{acc.pk}:{action}:{uuid4().hex}", summary, acc.get_absolute_url())
