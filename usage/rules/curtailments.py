"""CAISO's public report of curtailed generators."""

from dataclasses import dataclass
from datetime import date

from ulr_portal.sheets.book import Book
from ulr_portal.sheets.findings import Finding
from usage.rules.cards import NATURES
from usage.rules.layouts import CURTAILMENTS, tables_in


@dataclass
class Outage:
    outage: str
    res_id: str
    nature: str
    start: date
    end: date


def read_outages(book: Book, findings: list[Finding]) -> tuple[list[Outage], int]:
    """The use-limit outages, and the number of rows. The report repeats an outage for each day and level."""
    outages: dict[tuple[str, ...], Outage] = {}
    rows = 0
    for table in tables_in(book, [CURTAILMENTS], findings):
        rows += len(table.numbers)
        for number, row in table.records():
            if number not in table.faulty and row["nature"] in NATURES:
                new = Outage(**row | {"end": row["end"] or row["start"]})
                known = outages.setdefault((new.outage, new.res_id, new.nature), new)
                known.start, known.end = min(known.start, new.start), max(known.end, new.end)
    return sorted(outages.values(), key=lambda outage: outage.start), rows
