"""Guidebook B.1: a row's DOC_NAME says whether its value is fixed or dynamic."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from masterfile.rules import codes
from masterfile.rules.doc_names import says_dynamic
from masterfile.rules.ulpdt import LimitKey, Line
from ulr_portal.sheets.findings import Finding

WORDS = {True: "dynamic", False: "fixed"}


def _stated(lines: Sequence[Line]) -> Iterator[tuple[Line, LimitKey, bool]]:
    for line in lines:
        dynamic = says_dynamic(line.doc_name or "")
        if dynamic is not None and line.key:
            yield line, line.key, dynamic


def stated_kinds(lines: Sequence[Line]) -> dict[LimitKey, bool]:
    """Whether each limitation is dynamic, where its rows say so and agree."""
    said = defaultdict(set)
    for _, key, dynamic in _stated(lines):
        said[key].add(dynamic)
    return {key: answers.pop() for key, answers in said.items() if len(answers) == 1}


def kinds_agree(lines: Sequence[Line], answered: Mapping[LimitKey, bool]) -> Iterator[Finding]:
    first_rows: dict[LimitKey, tuple[int, bool]] = {}
    for line, key, dynamic in _stated(lines):
        number, first_says = first_rows.setdefault(key, (line.number, dynamic))
        if answered.get(key, dynamic) != dynamic:
            message = f"DOC_NAME says {WORDS[dynamic]}, and the ticket says {WORDS[not dynamic]}."
            fix = "The ticket's answer counts. Correct the name, or the answer under Limitations."
            yield codes.VALUE_KIND_DIFFERS.at(line.at("doc_name"), message, fix)
        elif key not in answered and first_says != dynamic:
            message = f"DOC_NAME says {WORDS[dynamic]}, and row {number} says {WORDS[first_says]}."
            fix = "A limitation is one or the other. Correct one of the names."
            yield codes.VALUE_KIND_DIFFERS.at(line.at("doc_name"), message, fix)
