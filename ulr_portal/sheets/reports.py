"""Findings as the command line prints them."""

from collections.abc import Iterable, Sequence

from ulr_portal.sheets.findings import Finding
from ulr_portal.wording import counted


def finding_lines(findings: Iterable[Finding]) -> list[str]:
    return [
        f"{f'{f.sheet}!{f.cell}' if f.cell else 'file'}: {f.severity} {f.code}: {f.message} {f.fix}"
        for f in findings
    ]


def tally(findings: Sequence[Finding]) -> str:
    errors = sum(finding.is_error for finding in findings)
    return f"{counted(errors, 'error')}, {counted(len(findings) - errors, 'warning')}"
