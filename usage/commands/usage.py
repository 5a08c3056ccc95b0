"""`ulr-portal usage`: starts, run-hours and energy from hourly files."""

from collections.abc import Sequence
from datetime import UTC, datetime, time
from pathlib import Path
from typing import Any

from masterfile.commands.implied_starts import grdt_at
from masterfile.rules.implied_starts import registered_starts
from ulr_portal.sheets.bundles import read_paths
from ulr_portal.sheets.findings import UnreadableFileError, has_errors
from ulr_portal.sheets.reports import file_command, report
from ulr_portal.trade_dates import LATEST
from usage.rules.gauges import Ledger
from usage.rules.operation import Operation, read_operation
from usage.rules.tallies import tallies

NAMES = {"starts": "START", "run_hours": "RUNHOURS", "energy_mwh": "ENERGY"}


def main(argv: Sequence[str]) -> int:
    parser = file_command("usage", "Add up hourly operation, or EPA CEMS files, by unit and month.")
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+", help="zipped or not, in any order")
    parser.add_argument("--grdt", metavar="FILE", type=Path, help="a GRDT, for the implied starts of MSGs")
    options = parser.parse_args(argv)
    try:
        read = read_operation(read_paths(options.files), datetime.combine(LATEST, time(), UTC))
    except UnreadableFileError as problem:
        read = Operation(findings=[problem.finding])
    implied = {}
    if options.grdt:
        grdt = grdt_at(options.grdt)
        read.findings += grdt.findings
        implied = {res_id: registered_starts(profile) for res_id, profile in grdt.profiles().items()}
    names = [] if has_errors(read.findings) else sorted({*read.units, *(key[0] for key in read.balances)})
    units = {name: _totals(_ledger(read, name, implied.get(name))) for name in names}
    lines = (
        f"{name}: {u['starts']:,} starts, {u['run_hours']:,.2f} run-hours, {u['energy_mwh']:,.2f} MWh"
        for name, u in units.items()
    )
    return report(options.format, read.findings, lambda: {"units": units}, lines)


def _ledger(read: Operation, name: str, implied: dict[str, int] | None) -> Ledger:
    days = tallies(unit.hours, unit.day_of) if (unit := read.units.get(name)) else {}
    balances = [balance for balance, *_ in read.balances.values() if balance.res_id == name]
    return Ledger([(day, day, tally) for day, tally in days.items()], balances, implied)


def _totals(ledger: Ledger) -> dict[str, Any]:
    months: dict[str, dict[str, Any]] = {}
    for name, kind in NAMES.items():
        for step in ledger.steps(kind, ""):
            months.setdefault(f"{step.first_day:%Y-%m}", dict.fromkeys(NAMES, 0))[name] += step.amount
    return _summed(list(months.values())) | {
        "months": {month: _summed([months[month]]) for month in sorted(months)}
    }


def _summed(months: Sequence[dict[str, Any]]) -> dict[str, Any]:
    return {
        name: (int if name == "starts" else float)(round(sum(m[name] for m in months), 2)) for name in NAMES
    }
