"""Say where an opening balance does not count as it was given."""

from collections.abc import Iterator
from decimal import Decimal

from masterfile.rules.ulpdt import UNITS
from ulr_portal.sheets.findings import Finding, Place
from ulr_portal.trade_dates import us
from ulr_portal.wording import grouped, listed
from usage.rules import codes
from usage.rules.hours import hours_in
from usage.rules.ledger import BALANCE_FIELDS, Ledger, added_up
from usage.rules.operation import Balance, Operation

ROUNDING = Decimal(1)
"""A balance that is less than this away from the hours is the same figure, rounded."""


def check_balance(balance: Balance, ledger: Ledger, place: Place | None = None) -> Iterator[Finding]:
    """`ledger` holds the balance, and everything else that is on file for its month."""
    given = [kind for kind, name in BALANCE_FIELDS.items() if getattr(balance, name) is not None]
    for kind in given:
        yield from _agrees_with_hours(balance, kind, ledger, place)
    if balance.config_id:
        yield from _leaves_the_plant_known(balance, given, ledger, place)


def month_cell(read: Operation, balance: Balance) -> Place | None:
    """None for a balance that is not in the files."""
    found = read.balances.get((balance.res_id, balance.config_id, balance.month))
    if found is None:
        return None
    _, table, number = found
    return table.place(number, "month")


def _agrees_with_hours(balance: Balance, kind: str, ledger: Ledger, place: Place | None) -> Iterator[Finding]:
    amount = getattr(balance, BALANCE_FIELDS[kind])
    metered = added_up(ledger.metered(kind, balance.config_id), balance.month, balance.through)
    is_complete = metered.known_hours == hours_in(balance.month, balance.through)
    is_too_low = metered.amount - amount >= ROUNDING
    is_too_high = is_complete and amount - metered.amount >= ROUNDING
    if is_too_low or is_too_high:
        name = f"{balance.res_id} {balance.config_id}".strip()
        message = (
            f"The hours of {name} from {us(balance.month)} to {us(balance.through)} give "
            f"{grouped(metered.amount)} {UNITS[kind]}, and its balance gives {grouped(amount)}. The hours count."
        )
        yield codes.BALANCE_DIFFERS.at(place, message, "Correct the balance, or send the hours again.")


def _leaves_the_plant_known(
    balance: Balance, kinds: list[str], ledger: Ledger, place: Place | None
) -> Iterator[Finding]:
    unknown = [kind for kind in kinds if not _plant_is_known(balance, kind, ledger)]
    if not unknown:
        return
    lacking: set[str] = set()
    for kind in unknown:
        lacking.update(ledger.lacking_configurations(kind, balance.month, balance.through) or ())
    message = (
        f"This balance is for {balance.config_id} alone, so the {listed(UNITS[kind] for kind in unknown)} "
        f"of {balance.res_id} from {us(balance.month)} to {us(balance.through)} are not known."
    )
    fix = "Give a balance for the whole plant."
    if lacking:
        fix = f"Give a balance for the whole plant, or for {listed(sorted(lacking))} through the same day."
    yield codes.PLANT_UNKNOWN.at(place, message, fix)


def _plant_is_known(balance: Balance, kind: str, ledger: Ledger) -> bool:
    steps = ledger.steps(kind, "")
    # A total that reaches further covers these days too.
    last_days = {balance.through}
    last_days.update(
        step.last_day for step in steps if step.first_day == balance.month and step.last_day > balance.through
    )
    return any(
        added_up(steps, balance.month, last_day).known_hours == hours_in(balance.month, last_day)
        for last_day in last_days
    )
