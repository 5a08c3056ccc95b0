"""`ulr-portal check`: every rule that needs no database."""

import argparse
import json
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from masterfile.rules.checking import Plan, check_plan, read_plan
from masterfile.rules.row_rules import Occasion, Stage
from masterfile.rules.ulpdt import ULPDT
from ulr_portal.sheets.containers import read_path
from ulr_portal.sheets.findings import UnreadableFileError
from ulr_portal.sheets.reports import finding_lines, tally
from ulr_portal.trade_dates import today
from ulr_portal.wording import counted


def main(argv: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="ulr-portal check",
        description="Check a ULPDT. Exits 0 with no errors, 1 with errors, and 2 for a wrong call.",
    )
    parser.add_argument("file", metavar="FILE", type=Path, help="the ULPDT")
    parser.add_argument(
        "--stage", choices=list(map(str, Stage)), default="masterfile", help="default: masterfile"
    )
    parser.add_argument("--as-of", type=iso_date, metavar="YYYY-MM-DD", help="default: today, Pacific time")
    parser.add_argument("--format", choices=["text", "json"], default="text")
    options = parser.parse_args(argv)

    occasion = Occasion(Stage(options.stage), options.as_of or today())
    try:
        plan = check_plan(read_plan(read_path(options.file, ULPDT.name)), occasion)
    except UnreadableFileError as problem:
        plan = Plan([], [problem.finding])

    if options.format == "json":
        rows, findings = [line.as_dict() for line in plan.lines], [f.as_dict() for f in plan.findings]
        print(json.dumps({"ok": plan.ok, "rows": rows, "findings": findings}))
    else:
        summary = f"{options.file.name}: {counted(len(plan.lines), 'row')}, {tally(plan.findings)}."
        print("\n".join([*finding_lines(plan.findings), summary]))
    return 0 if plan.ok else 1


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2027-01-31") from None
