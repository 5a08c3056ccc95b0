"""All-day events as an iCalendar feed (RFC 5545)."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from typing import NamedTuple

from ulr_portal.trade_dates import DAY

LINE_OCTETS = 75


class Deadline(NamedTuple):
    day: date
    summary: str
    description: str
    url: str


def feed(deadlines: Iterable[Deadline], now: datetime) -> bytes:
    lines = [
        "BEGIN:VCALENDAR",
        "VERSION:2.0",
        "PRODID:-//ULR Portal//EN",
        "X-WR-CALNAME:ULR Portal deadlines",
    ]
    for day, summary, description, url in deadlines:
        lines += [
            "BEGIN:VEVENT",
            f"UID:{hashlib.sha256(f'{day} {summary} {url}'.encode()).hexdigest()[:32]}@ulr-portal",
            f"DTSTAMP:{now.astimezone(UTC):%Y%m%dT%H%M%SZ}",
            f"DTSTART;VALUE=DATE:{day:%Y%m%d}",
            f"DTEND;VALUE=DATE:{day + DAY:%Y%m%d}",
            f"SUMMARY:{_escaped(summary)}",
            f"DESCRIPTION:{_escaped(description)}",
            f"URL:{url}",
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]
    return b"".join(part + b"\r\n" for line in [*lines, "END:VCALENDAR"] for part in _folded(line))


def _escaped(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", re.sub(r"([\\;,])", r"\\\1", text))


def _folded(line: str) -> Iterator[bytes]:
    part = b""
    for character in map(str.encode, line):
        if len(part) + len(character) > LINE_OCTETS:
            yield part
            part = b" "
        part += character
    yield part
