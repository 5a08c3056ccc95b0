"""Run a calculation's unit through the newest past year, with and without an adder."""

from django.conf import settings
from django.db import transaction

from masterfile.rules.spans import Span
from ulr_portal.accounts.models import Role, User
from ulr_portal.jobs.queue import Progress, enqueue
from ulr_portal.refusals import ConflictError, RefusalError
from ulr_portal.trade_dates import today
from usage.markets import Basis
from usage.models import BackTestRun, Calculation
from usage.rules.forecasts import daily_gas
from usage.rules.gathering import in_past_year
from usage.rules.results import BackTest


@transaction.atomic
def request(actor: User, calculation: Calculation) -> BackTestRun:
    """One that has failed is tried again, as more prices may be on file by now."""
    actor.must_be(Role.COORDINATOR, "run a back-test")
    if Calculation.objects.select_for_update().filter(pk=calculation.pk).values_list("outcome")[0] != (
        "done",
    ):
        raise ConflictError(
            "not-done", f"{calculation} has no result to test. Wait for it, or calculate again."
        )
    standing = BackTestRun.objects.filter(calculation=calculation).exclude(outcome="failed").first()
    return standing or begin(calculation)


def begin(calculation: Calculation) -> BackTestRun:
    test, _ = BackTestRun.objects.update_or_create(
        calculation=calculation, defaults={"outcome": "", "problem": ""}
    )
    test.job = enqueue("back-test", back_test_id=test.pk)
    test.save(update_fields=["job"])
    return test


def run(*, progress: Progress, back_test_id: int) -> None:
    pending = BackTestRun.objects.filter(pk=back_test_id, outcome="")
    if test := pending.select_related("calculation").first():
        try:
            pending.update(result=_tested(test.calculation, progress).as_dict(), outcome="done")
        except RefusalError as refusal:
            pending.update(outcome="failed", problem=str(refusal))


def _tested(calculation: Calculation, progress: Progress) -> BackTest:
    from usage.rules.back_test import back_test  # numpy is for the workers alone.

    market = Basis(calculation.series, calculation.gas).market
    past = [year for year in market.years if year.last_day < today()]
    if not past:
        raise ConflictError("prices-too-short", "A back-test needs a whole past year of prices. Upload one.")
    year, *earlier = past
    case = in_past_year(calculation.inputs, year.first_day, year.last_day)
    gas = daily_gas(market.gas, Span(past[-1].first_day, year.last_day)) if case.burns_fuel else None
    steps = []

    def on_step(step: str) -> None:
        steps.append(step)
        progress(min(95, 3 * len(steps)), step)

    return back_test(case, year, earlier, settings.SOLVER_SECONDS, gas, on_step)


def give_up(*, back_test_id: int) -> None:
    problem = "The portal failed on it several times. Try again."
    BackTestRun.objects.filter(pk=back_test_id, outcome="").update(outcome="failed", problem=problem)
