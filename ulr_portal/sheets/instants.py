"""A date with its time of day. With no offset it is Pacific time, and a clock-change hour is never guessed."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone

from ulr_portal.sheets import codes
from ulr_portal.sheets.dates import SERIAL, DateHabits, read_date
from ulr_portal.sheets.faults import Fault
from ulr_portal.trade_dates import EARLIEST, LATEST, PACIFIC
from ulr_portal.wording import quoted

CLOCK = re.compile(
    r"(?P<day>.+?)(?:T|,? )(?P<hour>\d{1,2}):(?P<minute>\d{2})(?::(?P<second>\d{2})(?:\.\d+)?)? ?(?P<half>[AP]M)? ?"
    r"(?:(?P<zone>Z|UTC|GMT|PST|PDT)|PT|(?P<sign>[+-])(?P<hours>\d{2})(?::?(?P<minutes>\d{2}))?)?",
    re.I,
)
ZONES = {"PST": -8, "PDT": -7}


def read_instant(cell: date | str, habits: DateHabits, assumed: timezone | None = None) -> datetime | Fault:
    """In UTC. `assumed` is the zone of a column that is not in Pacific time."""
    moment = _as_written(cell, habits)
    if isinstance(moment, Fault):
        return moment
    if not EARLIEST <= moment.date() <= LATEST:
        return _not_a_time(str(cell))
    if moment.tzinfo or assumed:
        return moment.replace(tzinfo=moment.tzinfo or assumed).astimezone(UTC)
    first, second = (moment.replace(tzinfo=PACIFIC, fold=fold).astimezone(UTC) for fold in (0, 1))
    written = f"{moment:%m/%d/%Y %H:%M}"
    if first < second:
        fix = f"Add the offset: {moment:%Y-%m-%d %H:%M}-07:00 for the first, and -08:00 for the second."
        return Fault(codes.AMBIGUOUS_HOUR, f"{written} came twice, as the clocks went back.", fix)
    if first > second:
        fix = "Use a time before 02:00 or from 03:00. If you keep standard time all year, add -08:00 to every time."
        return Fault(codes.AMBIGUOUS_HOUR, f"{written} never came, as the clocks went forward.", fix)
    return first


def _as_written(cell: date | str, habits: DateHabits) -> datetime | Fault:
    if isinstance(cell, datetime):
        return (cell + timedelta(seconds=0.5)).replace(microsecond=0) if cell.year < 9999 else cell
    match = CLOCK.fullmatch(cell) if isinstance(cell, str) else None
    day = read_date(match["day"] if match else cell, habits)
    if isinstance(day, Fault):
        return Fault(day.rule, day.message, "Write it as YYYY-MM-DD HH:MM.")
    if isinstance(cell, str) and SERIAL.fullmatch(cell):
        return datetime.combine(day, time()) + timedelta(
            seconds=round(float(cell.replace(",", ".")) % 1 * 86_400)
        )
    if not match:
        return _not_a_time(cell) if isinstance(cell, str) and ":" in cell else datetime.combine(day, time())
    hour, zone = int(match["hour"]), None
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].upper() == "PM") if 1 <= hour <= 12 else 99
    try:
        if match["zone"]:
            zone = timezone(timedelta(hours=ZONES.get(match["zone"].upper(), 0)))
        elif match["sign"]:
            offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
            zone = timezone(-offset if match["sign"] == "-" else offset)
        return datetime.combine(day, time(hour, int(match["minute"]), int(match["second"] or 0)), zone)
    except ValueError:
        return _not_a_time(match[0])


def _not_a_time(text: str) -> Fault:
    return Fault(
        codes.BAD_DATE, f"{quoted(text)} is not a time.", "Write it as YYYY-MM-DD HH:MM, from 00:00 to 23:59."
    )
