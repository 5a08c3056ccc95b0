"""Translate a document's limit into starts, run-hours or energy (guidebook 2.2). Results round down."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from masterfile.rules.ulpdt import UNITS, Granularity, LimitType, in_words
from registrations.rules.case import StatedAs
from ulr_portal.refusals import InvalidError, Problem, refuse_if_any
from ulr_portal.sheets.faults import Fault
from ulr_portal.sheets.numbers import DIGITS, DecimalMark, read_number
from ulr_portal.wording import grouped, listed

CAP_LINES = range(1, 7)


@dataclass(frozen=True)
class Question:
    name: str
    label: str
    choices: tuple[str, ...] = ()
    required: bool = True
    may_be_zero: bool = False
    is_text: bool = False


@dataclass(frozen=True)
class Translation:
    use_limit_type: str
    granularity: str
    value: int
    working: str

    @property
    def words(self) -> str:
        return in_words(Decimal(self.value), self.use_limit_type, self.granularity)

    @property
    def method(self) -> str:
        return f"{self.working} Registered: {self.words}."


@dataclass(frozen=True)
class Worksheet:
    stated_as: StatedAs
    title: str
    formula: str
    source: str
    questions: tuple[Question, ...]
    compute: Callable[[Mapping[str, Any]], Translation]


def lifecycle(given: Mapping[str, Any]) -> Translation:
    kind, yearly = given["use_limit_type"], given["yearly"]
    if yearly:
        working = f"The document sets {grouped(yearly)} a year, which is registered as it stands."
        return Translation(kind, Granularity.ANNUALLY, int(yearly), working)
    names = ("lifetime", "used", "years", "age")
    refuse_if_any(
        [Problem("required", "Give this, or the yearly figure.", n) for n in names if given[n] is None]
    )
    lifetime, used, years, age = (given[name] for name in names)
    if age >= years:
        raise InvalidError(
            "past-its-life", "The unit has reached its design life. Check both figures.", "age"
        )
    working = (
        f"({grouped(lifetime)} - {grouped(used)} used) / ({grouped(years)} - {grouped(age)} years of age)."
    )
    return Translation(kind, Granularity.ANNUALLY, int((lifetime - used) / (years - age)), working)


def startup_hours(given: Mapping[str, Any]) -> Translation:
    hours, minutes = given["hours"], given["minutes"]
    working = f"{grouped(hours)} start-up hours x 60 / {grouped(minutes)} minutes a start."
    return Translation(LimitType.START, given["granularity"], int(hours * 60 / minutes), working)


def emissions(given: Mapping[str, Any]) -> Translation:
    """In each fuel mode the tightest cap binds. The most flexible mode is registered (2.2.1)."""
    kind, unit = given["use_limit_type"], UNITS[given["use_limit_type"]]
    modes: dict[str, list[tuple[int, str]]] = {}
    steps = []
    for line in CAP_LINES:
        values = {name: given[f"{name}_{line}"] for name in ("pollutant", "cap", "rate")}
        mode = (given[f"mode_{line}"] or "").capitalize()
        if not (mode or any(values.values())):
            continue
        refuse_if_any(
            [Problem("required", "Complete this line.", f"{n}_{line}") for n, v in values.items() if not v]
        )
        allowed = int(values["cap"] / values["rate"])
        modes.setdefault(mode, []).append((allowed, values["pollutant"]))
        name = f"{values['pollutant']} on {mode}" if mode else values["pollutant"]
        steps.append(f"{name}: {grouped(values['cap'])} / {grouped(values['rate'])} = {allowed:,} {unit}.")
    # A cap with no mode holds in every mode.
    common = modes.pop("") if "" in modes and len(modes) > 1 else []
    (value, pollutant), mode = max((min(caps + common), mode) for mode, caps in modes.items())
    choice = f" {mode} is the most flexible mode." if len(modes) > 1 else ""
    return Translation(kind, given["granularity"], value, f"{' '.join(steps)}{choice} {pollutant} binds.")


def storage(given: Mapping[str, Any]) -> Translation:
    stored, inflow, reserve, rate = (
        given[name] or Decimal() for name in ("stored", "inflow", "reserve", "rate")
    )
    usable = f"{grouped(stored)} stored + {grouped(inflow)} inflow - {grouped(reserve)} kept"
    working = f"({usable}) x {grouped(rate)} MWh a unit."
    return Translation(
        LimitType.ENERGY, given["granularity"], int((stored + inflow - reserve) * rate), working
    )


PERIOD = Question(
    "granularity", "The document's period", tuple(g for g in Granularity if g != Granularity.OTHER)
)

# fmt: off
WORKSHEETS = {sheet.stated_as.value: sheet for sheet in (
    Worksheet(StatedAs.LIFECYCLE, "Lifecycle to a yearly limit", "(lifetime uses - uses so far) / (design life - age)",
              "Guidebook 2.2.6", (
        Question("use_limit_type", "What is limited", (LimitType.RUNHOURS, LimitType.START)),
        Question("lifetime", "Uses over the whole life", required=False),
        Question("years", "Design life in years", required=False),
        Question("used", "Uses so far", required=False, may_be_zero=True),
        Question("age", "Age in years", required=False, may_be_zero=True),
        Question("yearly", "The document's own yearly figure, if it has one", required=False),
    ), lifecycle),
    Worksheet(StatedAs.STARTUP_HOURS, "Start-up hours to starts", "start-up hours x 60 / minutes a start",
              "Guidebook 2.2.1", (
        PERIOD,
        Question("hours", "Start-up hours allowed in the period"),
        Question("minutes", "Minutes that one start takes"),
    ), startup_hours),
    Worksheet(StatedAs.EMISSIONS, "Emissions or heat input to a limit",
              "cap / amount per use: the lowest in each fuel mode, then the highest of the modes", "Guidebook 2.2.1", (
        Question("use_limit_type", "Translate into", (LimitType.RUNHOURS, LimitType.START, LimitType.ENERGY)),
        PERIOD,
        *(question for n in CAP_LINES for question in (
            Question(f"pollutant_{n}", f"Pollutant or heat input {n}", required=n == 1, is_text=True),
            Question(f"cap_{n}", f"Cap {n}, for the period", required=n == 1),
            Question(f"rate_{n}", f"Amount {n} per hour, start or MWh", required=n == 1),
            Question(f"mode_{n}", f"Fuel mode {n}, if any", required=False, is_text=True),
        )),
    ), emissions),
    Worksheet(StatedAs.STORAGE, "Storage to energy", "(stored + inflow - what must be kept) x MWh per unit",
              "Guidebook 2.2.4", (
        PERIOD,
        Question("stored", "Stored at the period's start, in any unit", may_be_zero=True),
        Question("inflow", "Inflow during the period", required=False, may_be_zero=True),
        Question("reserve", "What must be kept in store", required=False, may_be_zero=True),
        Question("rate", "MWh from one unit"),
    ), storage),
)}
# fmt: on


def translate(worksheet: Worksheet, answers: Mapping[str, str]) -> Translation:
    """Raises InvalidError, naming each answer at fault."""
    names = [question.name for question in worksheet.questions]
    given = {
        question.name: _read(question, answers.get(question.name, "").strip())
        for question in worksheet.questions
    }
    unknown = [
        Problem("unknown-field", f"There is no input {name!a}.", "inputs")
        for name in answers
        if name not in names
    ]
    refuse_if_any([*unknown, *(value for value in given.values() if isinstance(value, Problem))])
    translation = worksheet.compute(given)
    if not 0 < translation.value < 10**DIGITS:
        raise InvalidError(
            "no-usable-limit",
            f"This gives {translation.value:,}, which is no usable limit. Check the figures.",
        )
    return translation


def _read(question: Question, text: str) -> str | Decimal | Problem | None:
    if not text:
        return Problem("required", "This is needed.", question.name) if question.required else None
    if question.choices and text.upper() not in question.choices:
        return Problem("bad-choice", f"Use {listed(question.choices, 'or')}.", question.name)
    if question.choices or question.is_text:
        return text.upper() if question.choices else text
    number = read_number(text, DecimalMark.POINT)
    if isinstance(number, Fault):
        return Problem(number.rule.code, f"{number.message} {number.fix}", question.name)
    if number < 0 or (number == 0 and not question.may_be_zero):
        return Problem(
            "not-positive",
            f"Enter {'zero or more' if question.may_be_zero else 'a number above zero'}.",
            question.name,
        )
    return number
