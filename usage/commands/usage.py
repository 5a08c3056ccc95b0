"""`ulr-portal usage`: starts, run-hours and energy from hourly files."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Any

from masterfile.commands.implied_starts import grdt_at
from masterfile.rules.implied_starts import registered_starts
from masterfile.rules.resources import Profile
from ulr_portal.sheets.bundles import read_paths
from ulr_portal.sheets.findings import UnreadableFileError, has_errors
from ulr_portal.sheets.reports import file_command, report
from ulr_portal.trade_dates import ALWAYS, FOREVER, LATEST
from usage.rules.balance_checks import check_balance, month_cell
from usage.rules.ledger import Ledger
from usage.rules.operation import Operation, read_operation
from usage.rules.staging import Staging
from usage.rules.tallies import tallies
from usage.rules.unlisted import Unlisted, first_runs

NAMES = {"starts": "START", "run_hours": "RUNHOURS", "energy_mwh": "ENERGY"}


@dataclass(frozen=True)
class Use:
    """One unit's use by month. A month is left out of each figure that is not known for it."""

    months: list[date]
    amounts: dict[str, dict[date, Decimal]]

    def totals(self, months: Sequence[date]) -> dict[str, int | float | None]:
        return {name: self._total(name, months) for name in NAMES}

    def _total(self, name: str, months: Sequence[date]) -> int | float | None:
        known = self.amounts[name]
        if any(month not in known for month in months):
            return None
        total = round(sum((known[month] for month in months), Decimal()), 2)
        return int(total) if name == "starts" else float(total)

    def as_json(self) -> dict[str, Any]:
        months = {f"{month:%Y-%m}": self.totals([month]) for month in self.months}
        return {**self.totals(self.months), "months": months}

    def as_text(self) -> str:
        totals = self.totals(self.months)
        figures = [
            _figure(totals["starts"], ",", "starts"),
            _figure(totals["run_hours"], ",.2f", "run-hours"),
            _figure(totals["energy_mwh"], ",.2f", "MWh"),
        ]
        return ", ".join(figures)


def main(argv: Sequence[str]) -> int:
    parser = file_command("usage", "Add up hourly operation, or EPA CEMS files, by unit and month.")
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+", help="zipped or not, in any order")
    parser.add_argument("--grdt", metavar="FILE", type=Path, help="a GRDT, for the implied starts of MSGs")
    parser.add_argument(
        "--unlisted-hours",
        choices=list(map(str, Unlisted)),
        help="whether the hours that a file leaves out, from its first day to its last, were off",
    )
    options = parser.parse_args(argv)
    end_of_time = datetime.combine(LATEST, time(), UTC)
    try:
        read = read_operation(read_paths(options.files), end_of_time, options.unlisted_hours or "")
    except UnreadableFileError as problem:
        read = Operation(findings=[problem.finding])
    profiles: Mapping[str, Profile] = {}
    if options.grdt:
        grdt = grdt_at(options.grdt)
        read.findings += grdt.findings
        profiles = grdt.profiles()
    names = [] if has_errors(read.findings) else sorted({*read.units, *(key[0] for key in read.balances)})
    uses = {}
    for name in names:
        ledger = _ledger(read, name, profiles.get(name))
        for balance in ledger.balances:
            read.findings += check_balance(balance, ledger, month_cell(read, balance))
        uses[name] = _use(ledger)
        if unit := read.units.get(name):
            read.findings += first_runs(name, unit)
            if unit.is_in_question:
                uses[name].amounts["starts"].clear()
    units = {name: use.as_json() for name, use in uses.items()}
    lines = [f"{name}: {use.as_text()}" for name, use in uses.items()]
    if any(unit.is_in_question for unit in read.units.values()):
        lines.append("To count the starts, add --unlisted-hours off, or --unlisted-hours unknown.")
    return report(options.format, read.findings, lambda: {"units": units}, lines)


def _ledger(read: Operation, name: str, profile: Profile | None) -> Ledger:
    ledger = Ledger()
    if unit := read.units.get(name):
        days = tallies(unit.hours | unit.off_hours(), unit.day_of)
        ledger.tallies = [(day, day, tally) for day, tally in days.items()]
    ledger.balances = [balance for balance, *_ in read.balances.values() if balance.res_id == name]
    if profile and profile.configs:
        # A GRDT has no dates, so it holds for every day.
        config_ids = tuple(config.config_id for config in profile.configs)
        ledger.history = [Staging(ALWAYS, FOREVER, config_ids, registered_starts(profile))]
    return ledger


def _use(ledger: Ledger) -> Use:
    months = {first_day.replace(day=1) for first_day, _, _ in ledger.tallies}
    months.update(balance.month for balance in ledger.balances)
    amounts: dict[str, dict[date, Decimal]] = {}
    for name, kind in NAMES.items():
        amounts[name] = defaultdict(Decimal)
        for step in ledger.steps(kind, ""):
            amounts[name][step.first_day.replace(day=1)] += step.amount
    return Use(sorted(months), amounts)


def _figure(total: float | None, form: str, unit: str) -> str:
    return f"{unit} not known" if total is None else f"{total:{form}} {unit}"
