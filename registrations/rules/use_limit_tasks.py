"""What a use-limit ticket still lacks."""

from collections.abc import Iterator

from registrations.rules.case import Case
from registrations.rules.evidence import lacks_translation, needs_of
from registrations.rules.start_limits import msg_cases, still_missing
from registrations.rules.tasks import Task
from ulr_portal.wording import counted, listed


def use_limit_tasks(case: Case) -> list[Task]:
    tasks = [
        plan_task(case),
        Task.of(
            "limitations",
            "Give each limitation its basis",
            _claims(case),
            counted(len(case.claims), "limitation"),
        ),
    ]
    if msgs := msg_cases(case):
        names = listed((f"{m.profile.res_id}: {m.modelling.name}" for m in msgs if m.modelling), most=3)
        tasks.append(
            Task.of(
                "starts",
                "Say how MSG starts are counted",
                (text for m in msgs for text in still_missing(m)),
                names,
            )
        )
    if case.demand_response:
        tasks.append(
            Task.of("roster", "Add the demand response roster", _roster(case), "It agrees with the plan")
        )
    return [
        *tasks,
        Task.of(
            "documents", "Attach the evidence", _documents(case), counted(len(case.documents), "document")
        ),
        Task.of("about", "Say why the unit is limited", _statements(case)),
    ]


def plan_task(case: Case) -> Task:
    return Task.of(
        "plan", "Add the plan (ULPDT)", _plan(case), counted(case.plan.rows if case.plan else 0, "row")
    )


def _plan(case: Case) -> Iterator[str]:
    if case.plan is None:
        yield "Upload a ULPDT, or type its rows."
    elif case.plan.pending:
        yield "The plan is being checked. Wait for the result."
    elif case.plan.errors:
        yield f"Correct {counted(case.plan.errors, 'error')} in the plan."


def _claims(case: Case) -> Iterator[str]:
    if not case.claims:
        yield "The limitations appear here once the plan has rows."
    for what, keys in (
        ("Choose fixed or dynamic", [c.key for c in case.claims if c.dynamic is None]),
        ("Choose the basis", [c.key for c in case.claims if not c.basis]),
        ("Give the reason for OTHER", [c.key for c in case.claims if c.is_other and not c.other_reason]),
        ("Give the translation method", [c.key for c in case.claims if lacks_translation(c, case.documents)]),
    ):
        if keys:
            yield f"{what} for {listed(keys, most=2)}."


def _roster(case: Case) -> Iterator[str]:
    if case.roster_errors is None:
        yield "Upload the roster of buyer, programme, contract and resource."
    elif case.roster_errors:
        yield f"Correct {counted(case.roster_errors, 'error')} in the roster."


def _documents(case: Case) -> Iterator[str]:
    if not case.documents and not any(claim.basis for claim in case.claims):
        yield "The documents that you need are listed here once each limitation has its basis."
    needs = (
        need for claim in case.claims for need in needs_of(claim, case.profile_of(claim), case.documents)
    )
    for need in {need.words: need for need in needs}.values():
        if not need.is_met(case.documents):
            yield f"Attach {need.words} ({need.source})."


def _statements(case: Case) -> Iterator[str]:
    if not case.reason:
        yield "Explain why the unit's use is limited."
    if case.intermittent is None:
        yield "Say whether it depends on an intermittent energy source."
    elif case.intermittent and not case.intermittency_note:
        yield "Explain how the unit can still choose its hours."
