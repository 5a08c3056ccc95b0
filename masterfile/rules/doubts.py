"""What a change of a resource's characteristics does to the limitations that it has (guidebook 2.0)."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from masterfile.rules.benefits import Adder, adder_right
from masterfile.rules.resources import INTERMITTENT_FUELS, LONG_START_MINUTES, Profile
from masterfile.rules.ulpdt import Granularity, LimitKey, LimitType
from ulr_portal.sheets.findings import Rule, warning
from ulr_portal.wording import grouped, listed

LIMIT_FAILS = warning(
    "limit-would-fail", "Guidebook 2.0", "An approved limit would no longer meet its criteria"
)
ADDER_LOST = warning("adder-would-end", "Guidebook 2.0", "An approved limit would lose its right to an adder")
COUNTED_OTHERWISE = warning(
    "counted-otherwise", "Guidebook 4.3.2", "A start limit is in force under another ticket's implied starts"
)
ADDER_FIELDS = ("rmr_condition_2", "must_take", "lmp_option", "kind")


@dataclass(frozen=True)
class Doubt:
    key: LimitKey
    rule: Rule
    field: str
    """The characteristic that causes it."""
    reason: str

    @property
    def message(self) -> str:
        outcome = {
            LIMIT_FAILS: "no longer meets its criteria",
            ADDER_LOST: "loses its right to an adder",
            COUNTED_OTHERWISE: "is not counted as it was approved",
        }[self.rule]
        return f"With this change, {self.key} {outcome}. {self.reason}"


def doubts(before: Profile, after: Profile, limitations: Iterable[LimitKey]) -> Iterator[Doubt]:
    """Only what the change brings about. What was so before, the reviewer has seen."""
    for key in limitations:
        for field, reason in _failures(key, before, after):
            yield Doubt(key, LIMIT_FAILS, field, reason)
        right = adder_right(key, after)
        if right.adder is Adder.NONE and adder_right(key, before).adder is not Adder.NONE:
            field = next(name for name in ADDER_FIELDS if getattr(before, name) != getattr(after, name))
            yield Doubt(key, ADDER_LOST, field, right.reason)


def miscounted(key: LimitKey, approved: Mapping[str, int | None], profile: Profile) -> Iterator[Doubt]:
    """Guidebook 4.3.2: a configuration has one value of implied starts, whatever its limits need."""
    differing = [
        c.config_id for c in profile.configs if approved.get(c.config_id) not in (None, c.implied_starts)
    ]
    if key.use_limit_type == LimitType.START and differing:
        reason = f"Other implied starts are registered for {listed(differing)}."
        yield Doubt(key, COUNTED_OTHERWISE, "configs", reason)


def _failures(key: LimitKey, before: Profile, after: Profile) -> Iterator[tuple[str, str]]:
    minutes = after.longest_startup
    if (
        key.granularity == Granularity.DAILY
        and minutes
        and _starts_slowly(after)
        and not _starts_slowly(before)
    ):
        needed = f"a DAILY limit needs {LONG_START_MINUTES} or less"
        yield "startups", f"A start takes up to {grouped(minutes)} minutes, and {needed}."
    if after.fuel == "WATER" and after.has_storage is False and before.has_storage is not False:
        yield "has_storage", "Run-of-river hydro with no storage cannot choose its hours."
    elif after.fuel == "WATER" and after.has_storage is None and before.has_storage:
        yield "has_storage", "Hydro needs storage to choose its hours, and its storage is no longer on file."
    elif after.fuel == "WATER" and after.storage_mwh == 0 and before.storage_mwh != 0:
        yield "storage_mwh", "Hydro needs storage to choose its hours, and it stores 0 MWh."
    if after.fuel in INTERMITTENT_FUELS and after.fuel != before.fuel:
        yield "fuel", f"{after.fuel} needs evidence of dispatchability."
    if key.config_id and before.config(key.config_id) and not after.config(key.config_id):
        yield "configs", f"The configuration {key.config_id} is removed."


def _starts_slowly(profile: Profile) -> bool:
    return (profile.longest_startup or 0) > LONG_START_MINUTES
