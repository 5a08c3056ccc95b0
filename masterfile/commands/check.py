"""`ulr-portal check`: every rule that needs no database."""

import argparse
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from masterfile.rules.checking import Plan, check_plan, read_plan
from masterfile.rules.resources import KnownResource, Tenure
from masterfile.rules.row_rules import Occasion, Stage
from masterfile.rules.ulpdt import ULPDT
from ulr_portal.sheets.containers import read_path
from ulr_portal.sheets.findings import Finding, UnreadableFileError, has_errors
from ulr_portal.sheets.reports import file_command, report
from ulr_portal.trade_dates import ALWAYS, FOREVER, today
from ulr_portal.wording import counted


def main(argv: Sequence[str]) -> int:
    parser = file_command("check", "Check a ULPDT.")
    parser.add_argument("file", metavar="FILE", type=Path, help="the ULPDT")
    parser.add_argument(
        "--stage", choices=list(map(str, Stage)), default="masterfile", help="default: masterfile"
    )
    parser.add_argument("--as-of", type=iso_date, metavar="YYYY-MM-DD", help="default: today, Pacific time")
    parser.add_argument(
        "--grdt", metavar="FILE", type=Path, help="a GRDT, for the rules that need the resources"
    )
    options = parser.parse_args(argv)
    try:
        plan = read_plan(read_path(options.file, ULPDT.name))
    except UnreadableFileError as problem:
        plan = Plan([], [problem.finding])
    resources, more = _from_grdt(options.grdt, plan) if options.grdt else (None, [])
    findings = (
        check_plan(plan, Occasion(Stage(options.stage), options.as_of or today()), resources).findings + more
    )
    return report(
        options.format,
        findings,
        lambda: {"ok": not has_errors(findings), "rows": [line.as_dict() for line in plan.lines]},
        [f"{options.file.name}: {counted(len(plan.lines), 'row')}."],
    )


def _from_grdt(path: Path, plan: Plan) -> tuple[dict[str, KnownResource] | None, list[Finding]]:
    """The GRDT's resources, and its own findings in the light of the plan's limit types."""
    from masterfile.commands.implied_starts import grdt_at
    from masterfile.rules.grdt_rules import Standing, check_grdt

    grdt, types = grdt_at(path), defaultdict(set)
    for line in plan.lines:
        if line.res_id and line.use_limit_type:
            types[line.res_id].add(line.use_limit_type)
    resources = {}
    for res_id, profile in grdt.profiles().items():
        sc_id = grdt.entries[res_id].given.get("sc_id")
        resources[res_id] = KnownResource(profile, (Tenure(sc_id, ALWAYS, FOREVER),) if sc_id else ())
    standings = {res_id: Standing(limit_types=frozenset(found)) for res_id, found in types.items()}
    return resources or None, check_grdt(grdt, standings)


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2027-01-31") from None
