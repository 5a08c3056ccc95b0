"""A multi-stage generator's configurations and implied starts, day by day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Staging:
    """What is registered for a range of days."""

    first_day: date
    last_day: date
    config_ids: tuple[str, ...]
    implied_starts: Mapping[str, int] | None
    """None unless every configuration has its value."""
    is_revoked: bool = False
    """They count on their own days, which are past, and on no others."""


def implied_starts_on(history: Sequence[Staging], day: date) -> Mapping[str, int] | None:
    """Those in force on the day. A day that had none takes the next ones to be registered.

    `history` is oldest first. It ends with the day that is asked about, so that a later
    registration cannot change what was said then.
    """
    for staging in history:
        if staging.is_revoked and day < staging.first_day:
            continue
        if staging.last_day >= day and staging.implied_starts is not None:
            return staging.implied_starts
    return None


def configurations_during(history: Sequence[Staging], first_day: date, last_day: date) -> set[str]:
    """Those registered on any of the days. Days that had none take the next ones to be registered."""
    found: set[str] = set()
    for staging in history:
        if found and staging.first_day > last_day:
            break
        if staging.last_day >= first_day:
            found.update(staging.config_ids)
    return found
