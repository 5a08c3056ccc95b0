from decimal import Decimal

import pytest

from masterfile.rules.resources import Startup
from masterfile.rules.ulpdt import LimitKey
from registrations.rules.case import Basis, Case, Claim, DocumentKind, Evidence
from registrations.rules.eligibility import assess
from registrations.rules.use_limit_tasks import use_limit_tasks
from registrations.rules.worksheets import WORKSHEETS, translate
from tests.world import D, problems, unit

EVERYTHING = tuple(Evidence(kind, "page 1") for kind in DocumentKind)


def case(
    basis="air_permit",
    limit="START ANNUALLY",
    profile=None,
    documents=EVERYTHING,
    day="2026-03-02",
    **answers,
):
    claim = Claim(LimitKey("A", "", *limit.split()), False, basis, **answers)
    return Case(D(day), (claim,), {"A": profile or unit("A")}, documents, intermittent=False)


def outcomes(*args, **options):
    (assessment,) = assess(case(*args, **options))
    assert all(
        criterion.reason and criterion.source.startswith("Guidebook") for criterion in assessment.criteria
    )
    return [criterion.outcome for criterion in assessment.criteria]


def test_every_basis_has_its_verdict():
    assert {basis.value: outcomes(basis)[0] for basis in Basis} == {
        **dict.fromkeys(["air_permit", "regulation", "design", "storage", "demand_response"], "meets"),
        **dict.fromkeys(["approved_contract", "other_contract", "economic", "intermittency"], "fails"),
        "new_document": "needs_judgement",
    }


def test_an_approved_contract_qualifies_until_its_last_day():
    assert [outcomes("approved_contract", day=day)[0] for day in ("2021-10-31", "2021-11-01")] == [
        "meets",
        "fails",
    ]


@pytest.mark.parametrize(
    ("minutes", "outcome"), [((60, 300, 90), "meets"), ((60, 301, 90), "fails"), ((), "needs_judgement")]
)
def test_a_daily_limit_needs_a_short_start_in_every_configuration(minutes, outcome):
    profile = unit("A", startups=tuple(Startup(Decimal(m), f"C{n}") for n, m in enumerate(minutes)))
    assert outcomes(limit="START DAILY", profile=profile)[1] == outcome
    assert outcomes(limit="START MONTHLY", profile=profile)[1] == "meets"


@pytest.mark.parametrize(
    ("fuel", "storage", "documents", "outcome"),
    [
        ("WATER", True, EVERYTHING, "meets"),
        ("WATER", True, (), "needs_judgement"),
        ("WATER", False, EVERYTHING, "fails"),
        ("WATER", None, EVERYTHING, "needs_judgement"),
        ("WIND", None, EVERYTHING, "needs_judgement"),
        ("", None, (), "needs_judgement"),
        ("GAS", None, (), "meets"),
    ],
)
def test_whether_a_resource_picks_its_own_hours(fuel, storage, documents, outcome):
    assert outcomes(profile=unit("A", fuel=fuel, has_storage=storage), documents=documents)[2] == outcome


@pytest.mark.parametrize(
    ("given", "asked"),
    [
        ({}, ['"Air permit" with its page references']),
        ({"documents": (Evidence("air_permit"),)}, ['"Air permit" with its page references']),
        ({"stated_as": "emissions"}, ["translation method", "Air permit"]),
        (
            {"basis": "design", "profile": unit("A", fuel="SOLAR")},
            ["Design papers", "Evidence of dispatchability"],
        ),
        ({"basis": "storage"}, ["translation method", "Design papers"]),
        ({"basis": "storage", "limit": "OTHER MONTHLY"}, ["reason for OTHER", "Whole regulatory filing"]),
        ({"basis": "demand_response"}, ["roster", "programme papers", "Whole contract"]),
        ({"basis": "approved_contract"}, ["Whole contract", "Order that approved"]),
        ({"basis": "economic"}, []),
    ],
)
def test_the_task_list_asks_for_exactly_the_evidence_needed(given, asked):
    tasks = use_limit_tasks(case(**{"documents": ()} | given))
    missing = [text for task in tasks if task.section not in ("plan", "about") for text in task.missing]
    assert [words in text for words, text in zip(asked, missing, strict=True)] == [True] * len(asked)


LIFE = {"use_limit_type": "RUNHOURS", "lifetime": "50,000", "years": "30", "used": "20,000", "age": "15"}
CAPS = {"use_limit_type": "RUNHOURS", "granularity": "ANNUALLY"} | {
    f"{name}_{n}": value
    for n, line in enumerate(
        [("NOx", "9000", "4", "gas"), ("CO", "9000", "5", "gas"), ("NOx", "9000", "12", "oil")], 1
    )
    for name, value in zip(("pollutant", "cap", "rate", "mode"), line, strict=True)
}


@pytest.mark.parametrize(
    ("name", "inputs", "words", "working"),
    [
        ("lifecycle", LIFE, "2,000 run-hours a year", "(50,000 - 20,000 used) / (30 - 15 years of age)"),
        (
            "lifecycle",
            {"use_limit_type": "START", "lifetime": "10000", "yearly": "500"},
            "500 starts a year",
            "as it stands",
        ),
        (
            "startup_hours",
            {"granularity": "MONTHLY", "hours": "20", "minutes": "45"},
            "26 starts a month",
            "20 start-up hours x 60 / 45",
        ),
        ("emissions", CAPS, "1,800 run-hours a year", "Gas is the most flexible mode. CO binds."),
        (
            "emissions",
            CAPS | {"pollutant_4": "Heat input", "cap_4": "600000", "rate_4": "400"},
            "1,500 run-hours a year",
            "Heat input binds.",
        ),
        (
            "storage",
            {"granularity": "ANNUALLY", "stored": "900", "inflow": "300", "reserve": "200", "rate": "0.5"},
            "500 MWh a year",
            "200 kept",
        ),
    ],
)
def test_worksheets(name, inputs, words, working):
    translation = translate(WORKSHEETS[name], inputs)
    assert translation.words == words
    assert working in translation.method


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"age": "30"}, ("past-its-life", "age")),
        ({"used": "50000"}, ("no-usable-limit", None)),
        ({"years": "0"}, ("not-positive", "years")),
        ({"years": "many"}, ("bad-number", "years")),
        ({"used": ""}, ("required", "used")),
    ],
)
def test_a_worksheet_names_its_faulty_input(change, expected):
    assert problems(translate, WORKSHEETS["lifecycle"], LIFE | change) == [expected]
