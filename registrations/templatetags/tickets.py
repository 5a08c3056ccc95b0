from collections import Counter
from typing import Any

from django import template

from registrations.kinds import kind_of
from registrations.models import Ticket
from registrations.rules.eligibility import assess
from registrations.services.cases import case_of, limitations_of, limits_of
from ulr_portal.wording import grouped

register = template.Library()
SHOWN = 25


@register.filter
def kind_label(ticket: Ticket) -> str:
    return kind_of(ticket).label


@register.simple_tag
def limitations_with_rows(ticket: Ticket) -> dict[str, Any]:
    """The first limitations, each with the span and the values of its rows."""
    limitations = list(limitations_of(ticket))
    rows: dict[Any, list[Any]] = {limitation.key: [] for limitation in limitations[:SHOWN]}
    for limit in limits_of(ticket):
        rows.get(limit.key, []).append(limit)
    shown = []
    for limitation in limitations[:SHOWN]:
        if limits := rows[limitation.key]:
            values = sorted({limit.limitation for limit in limits if limit.limitation is not None})
            top = max(limits, key=lambda limit: limit.limitation or 0)
            shown.append(
                {
                    "limitation": limitation,
                    "words": f"{grouped(values[0])} to {top.words}" if len(values) > 1 else top.words,
                    "start": min(limit.start for limit in limits),
                    "end": max(limit.end for limit in limits),
                    "rows": len(limits),
                    "cites": list(dict.fromkeys(limit.doc_name for limit in limits))[:3],
                }
            )
    return {"shown": shown, "more": max(0, len(limitations) - SHOWN)}


@register.simple_tag
def eligibility(ticket: Ticket) -> dict[str, Any]:
    found = assess(case_of(ticket))
    failures = dict.fromkeys(reason for assessment in found for reason in assessment.failures)
    return {
        "tally": sorted(Counter(assessment.outcome for assessment in found).items()),
        "failures": list(failures)[:5],
    }
