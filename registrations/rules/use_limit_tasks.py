"""What a use-limit ticket still lacks."""

from collections.abc import Iterator

from registrations.rules.case import Case
from registrations.rules.tasks import Task
from ulr_portal.wording import counted, listed


def use_limit_tasks(case: Case) -> list[Task]:
    return [
        plan_task(case),
        Task.of(
            "limitations",
            "Give each limitation its basis",
            _claims(case),
            counted(len(case.claims), "limitation"),
        ),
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
    ):
        if keys:
            yield f"{what} for {listed(keys, most=2)}."


def _documents(case: Case) -> Iterator[str]:
    if not case.documents:
        yield "Attach the document that sets the limit."


def _statements(case: Case) -> Iterator[str]:
    if not case.reason:
        yield "Explain why the unit's use is limited."
    if case.intermittent is None:
        yield "Say whether it depends on an intermittent energy source."
    elif case.intermittent and not case.intermittency_note:
        yield "Explain how the unit can still choose its hours."
