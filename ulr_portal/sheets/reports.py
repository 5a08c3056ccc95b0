"""Findings as the command line prints them."""

import argparse
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

from ulr_portal.sheets.findings import Finding, has_errors
from ulr_portal.wording import counted


def finding_lines(findings: Iterable[Finding]) -> list[str]:
    return [
        f"{f'{f.sheet}!{f.cell}' if f.cell else 'file'}: {f.severity} {f.code}: {f.message} {f.fix}"
        for f in findings
    ]


def tally(findings: Sequence[Finding]) -> str:
    errors = sum(finding.is_error for finding in findings)
    return f"{counted(errors, 'error')}, {counted(len(findings) - errors, 'warning')}"


def file_command(name: str, purpose: str) -> argparse.ArgumentParser:
    description = f"{purpose} Exits 0 with no errors, 1 with errors, and 2 for a wrong call."
    parser = argparse.ArgumentParser(prog=f"ulr-portal {name}", description=description)
    parser.add_argument("--format", choices=["text", "json"], default="text")
    return parser


def report(
    form: str, findings: Sequence[Finding], result: Callable[[], dict[str, Any]], lines: Iterable[str]
) -> int:
    """Print a file command's outcome, and return its exit status."""
    if form == "json":
        text = json.dumps(result() | {"findings": [finding.as_dict() for finding in findings]})
    else:
        text = "\n".join([*lines, *finding_lines(findings), f"{tally(findings)}."])
    encoding = sys.stdout.encoding or "utf-8"
    with suppress(BrokenPipeError):
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    return int(has_errors(findings))
