"""`ulr-portal opportunity-cost`: the adders of one unit, on a range of prices."""

import argparse
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from masterfile.rules.ulpdt import LimitType
from ulr_portal.refusals import InvalidError
from ulr_portal.sheets.bundles import read_paths
from ulr_portal.sheets.containers import file_bytes
from ulr_portal.sheets.findings import Finding, UnreadableFileError, has_errors
from ulr_portal.sheets.reports import file_command, report
from usage.rules.adder_words import unit_of
from usage.rules.case import read_case
from usage.rules.codes import BAD_CASE
from usage.rules.fuel import NO_GAS_PRICE, GasFile, read_gas
from usage.rules.opportunity import price_limits
from usage.rules.prices import read_prices
from usage.rules.results import NOTICE, Adder, Estimate


def main(argv: Sequence[str]) -> int:
    parser = file_command("opportunity-cost", "Estimate what one more start, run-hour or MWh costs.")
    parser.add_argument("case", metavar="CASE.json", type=Path, help="the unit and its limits")
    parser.add_argument(
        "--prices", metavar="FILE", type=Path, nargs="+", required=True, help="they set the horizon"
    )
    parser.add_argument("--node", metavar="NAME", default="", help="needed if the prices have several")
    parser.add_argument(
        "--gas", metavar="FILE", type=Path, help="daily gas prices, for a unit that burns fuel"
    )
    parser.add_argument("--region", metavar="NAME", default="", help="needed if the gas prices have several")
    parser.add_argument("--time-limit", metavar="SECONDS", type=positive, default=300, help="for each solve")
    options = parser.parse_args(argv)
    findings: list[Finding] = []
    result = None
    try:
        case = read_case(_json_at(options.case))
        read = read_prices(read_paths(options.prices), options.node)
        gas = read_gas(read_paths([options.gas]), options.region) if options.gas else GasFile()
        findings = read.findings + gas.findings
        if read.prices and not has_errors(findings):
            result = price_limits(case, read.prices, options.time_limit, gas.prices)
    except UnreadableFileError as problem:
        findings = [problem.finding]
    except InvalidError as problem:
        is_gas = problem.code == NO_GAS_PRICE
        fix = "Name a file that has them with --gas." if is_gas else f"Correct {options.case.name}."
        findings.append(BAD_CASE.at(None, str(problem), fix))
    if result is None:
        return report(options.format, findings, lambda: {"profit": None, "adders": {}}, [])
    return report(options.format, findings, result.as_dict, _lines(result))


def positive(text: str) -> float:
    if not float(text) > 0:
        raise argparse.ArgumentTypeError("must be above zero")
    return float(text)


def _json_at(path: Path) -> Any:
    try:
        return json.loads(file_bytes(path))
    except (ValueError, RecursionError) as problem:
        raise InvalidError(BAD_CASE.code, f"The case is not JSON: {problem}.") from problem


def _lines(result: Estimate) -> Iterator[str]:
    low, high = result.profit_bounds
    profit = f"${low:,.2f}" if low == high else f"between ${low:,.2f} and ${high:,.2f}"
    yield f"Profit over {result.hours:,} hours: {profit}"
    yield from map(_adder_line, result.adders)
    if all(adder.proven for adder in result.adders if adder.type == LimitType.START):
        for move in result.moves:
            if move.amount:
                yield f"From {move.source or 'offline'} to {move.target}: ${move.amount:,.2f}"
    yield NOTICE


def _adder_line(adder: Adder) -> str:
    name = f"{adder.type} of {adder.config_id}" if adder.config_id else adder.type
    if adder.amount is None:
        return f"{name}: no adder. {adder.reason}"
    unit = unit_of(adder)
    if adder.proven or adder.bounds is None:
        return f"{name}: ${adder.amount:,.2f} per {unit}"
    low, high = adder.bounds
    return f"{name}: between ${low:,.2f} and ${high:,.2f} per {unit}. It is not proven: raise --time-limit."
