"""The hours that a file leaves out: gaps, unless the sender says that they were off."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from enum import StrEnum
from itertools import pairwise

from ulr_portal.sheets.findings import Finding
from ulr_portal.trade_dates import DAY, us
from ulr_portal.wording import counted
from usage.rules import codes
from usage.rules.hours import named
from usage.rules.units import Unit

MOST_DAYS = 731
"""A longer file is more likely to hold a mistyped year than years of idle hours."""


class Unlisted(StrEnum):
    """The sender's answer. Until there is one, it is an empty string."""

    OFF = "off"
    UNKNOWN = "unknown"


def settle_unlisted(name: str, unit: Unit, answer: str, this_hour: int) -> list[Finding]:
    """Note on the unit which of its unlisted hours were off, or ask."""
    findings = []
    for listed in _by_table(unit):
        span = _span(unit, listed, this_hour)
        if answer == Unlisted.OFF and len(span) > MOST_DAYS * 24:
            findings.append(_too_long(name, unit, listed))
        elif answer == Unlisted.OFF:
            unit.off_spans.append(span)
        elif not answer and _holds_only_runs(unit, listed, span):
            unit.is_in_question = True
            findings.append(_question(name, unit, listed, span))
    # The question, or the error, already tells of the gaps.
    return findings or list(_gaps(name, unit))


def first_runs(name: str, unit: Unit, on_file: Collection[int] = ()) -> Iterator[Finding]:
    """A run from a span's first midnight may have begun the day before, of which the file says nothing."""
    for span in unit.off_spans:
        first = unit.hours.get(span.start)
        before = span.start - 1
        is_known = (
            before in unit.hours or before in on_file or any(before in other for other in unit.off_spans)
        )
        if first and first.run_time and not is_known:
            message = (
                f"{name} runs at {named(span.start)}. The hour before is not known, so this is no start."
            )
            fix = f"If it was off at {named(before)}, send that hour with zero."
            yield codes.FIRST_RUN.at(unit.time_cell(span.start), message, fix)


def kept_running(name: str, unit: Unit, kept: Sequence[int]) -> Iterator[Finding]:
    """`kept` are the unlisted hours in which an earlier upload has the unit running."""
    if kept:
        message = (
            f"An earlier upload has {name} running in {counted(len(kept), 'hour')} that this one leaves out, "
            f"the first at {named(min(kept))}. They still count."
        )
        fix = "If it was off in those hours, send them with zero."
        yield codes.RUNNING_KEPT.at(unit.time_cell(min(unit.hours)), message, fix)


def _by_table(unit: Unit) -> list[list[int]]:
    """Each file speaks only for its own days, so January's and March's leave February a gap."""
    found = defaultdict(list)
    for at, (table, _) in unit.rows.items():
        found[id(table)].append(at)
    return [sorted(listed) for listed in found.values()]


def _span(unit: Unit, listed: Sequence[int], this_hour: int) -> range:
    """Whole days, from the first that is listed to the last. A day that is not over ends with its last row."""
    start = unit.first_hour_of(unit.day_of(listed[0]))
    stop = unit.first_hour_of(unit.day_of(listed[-1]) + DAY)
    if stop > this_hour:
        stop = listed[-1] + 1
    return range(start, stop)


def _holds_only_runs(unit: Unit, listed: Sequence[int], span: range) -> bool:
    """No hour is idle, and at least one run would be a start if the unlisted hours were."""
    if not all(unit.hours[at].run_time for at in listed):
        return False
    return any(at - 1 in span and not unit.is_listed(at - 1) for at in listed)


def _days(unit: Unit, listed: Sequence[int]) -> str:
    return f"from {us(unit.day_of(listed[0]))} to {us(unit.day_of(listed[-1]))}"


def _question(name: str, unit: Unit, listed: Sequence[int], span: range) -> Finding:
    others = sum(not unit.is_listed(at) for at in span)
    message = (
        f"Only the running hours of {name} are listed, so its starts cannot be counted. "
        f"Was it off in the other {counted(others, 'hour')} {_days(unit, listed)}?"
    )
    fix = 'Say whether the unlisted hours were "off" or are "unknown". Until then they are gaps.'
    return codes.RUNNING_ONLY.at(unit.time_cell(listed[0]), message, fix)


def _too_long(name: str, unit: Unit, listed: Sequence[int]) -> Finding:
    message = (
        f"The hours of {name} run {_days(unit, listed)}, which is too long to take the unlisted ones as off."
    )
    fix = "Check the years, or send at most two years in a file."
    return codes.OUT_OF_RANGE.at(unit.time_cell(listed[0]), message, fix)


def _gaps(name: str, unit: Unit) -> Iterator[Finding]:
    known = sorted([*unit.hours, *unit.off_hours()])
    gaps = [range(last + 1, then) for last, then in pairwise(known) if then - last > 1]
    if not gaps:
        return
    missing = counted(sum(map(len, gaps)), "hour")
    message = f"{name} lacks {missing} in {counted(len(gaps), 'gap')}, the first from {named(gaps[0].start)}."
    next_listed = min((at for at in unit.hours if at >= gaps[0].stop), default=max(unit.hours))
    fix = "A gap is not counted as off. Send idle hours with zero."
    yield codes.GAP.at(unit.time_cell(next_listed), message, fix)
