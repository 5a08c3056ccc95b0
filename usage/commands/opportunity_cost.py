"""`ulr-portal opportunity-cost`: the adders of one unit, on a range of prices."""

import argparse
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from masterfile.rules.ulpdt import UNITS
from ulr_portal.refusals import InvalidError
from ulr_portal.sheets.bundles import read_paths
from ulr_portal.sheets.containers import file_bytes
from ulr_portal.sheets.findings import Finding, UnreadableFileError
from ulr_portal.sheets.reports import file_command, report
from usage.rules.case import read_case
from usage.rules.codes import BAD_CASE
from usage.rules.opportunity import estimate
from usage.rules.prices import read_prices


def main(argv: Sequence[str]) -> int:
    parser = file_command("opportunity-cost", "Estimate what one more start, run-hour or MWh costs.")
    parser.add_argument("case", metavar="CASE.json", type=Path, help="the unit and its limits")
    parser.add_argument(
        "--prices", metavar="FILE", type=Path, nargs="+", required=True, help="they set the horizon"
    )
    parser.add_argument("--node", metavar="NAME", default="", help="needed if the prices have several")
    parser.add_argument("--time-limit", metavar="SECONDS", type=positive, default=300, help="for each solve")
    options = parser.parse_args(argv)
    findings: list[Finding] = []
    result: dict[str, Any] = {"profit": None, "adders": {}}
    try:
        case = read_case(_json_at(options.case))
        read = read_prices(read_paths(options.prices), options.node)
        findings = read.findings
        result = estimate(case, read.prices, options.time_limit) if read.prices else result
    except UnreadableFileError as problem:
        findings = [problem.finding]
    except InvalidError as problem:
        findings = [BAD_CASE.at(None, str(problem), f"Correct {options.case.name}.")]
    return report(options.format, findings, lambda: result, _lines(result) if result["adders"] else [])


def positive(text: str) -> float:
    if not float(text) > 0:
        raise argparse.ArgumentTypeError("must be above zero")
    return float(text)


def _json_at(path: Path) -> Any:
    try:
        return json.loads(file_bytes(path))
    except (ValueError, RecursionError) as problem:
        raise InvalidError(BAD_CASE.code, f"The case is not JSON: {problem}.") from problem


def _lines(result: dict[str, Any]) -> Iterator[str]:
    yield f"Profit over {result['hours']:,} hours: ${result['profit']:,.2f}"
    for kind, detail in result["details"].items():
        if detail["adder"] is None:
            yield f"{kind}: no adder. {detail['reason']}"
            continue
        yield f"{kind}: ${detail['adder']:,.2f} per {UNITS[kind].removesuffix('s')}"
        if not detail["proven"]:
            yield "  Not proven optimal in the time limit. It lies between ${:,.2f} and ${:,.2f}.".format(
                *detail["bounds"]
            )
    yield result["notice"]
