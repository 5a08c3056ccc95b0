"""An adder, as pages say it."""

from masterfile.rules.ulpdt import UNITS
from usage.rules.results import Adder


def unit_of(adder: Adder) -> str:
    return UNITS[adder.type].removesuffix("s")


def per_use(adder: Adder) -> str:
    """Such as "per start", or "per start of 3X1"."""
    return f"per {unit_of(adder)} of {adder.config_id}" if adder.config_id else f"per {unit_of(adder)}"


def figure_of(adder: Adder) -> str:
    """One that is not proven is a range, never a single figure."""
    if adder.amount is None:
        return "No adder"
    if adder.proven:
        return f"${adder.amount:,.2f}"
    low, high = adder.bounds or (adder.amount, adder.amount)
    return f"${low:,.2f} to ${high:,.2f}"


def in_words(adder: Adder) -> str:
    words = f"{figure_of(adder)} {per_use(adder)}"
    return words if adder.proven else f"{words} (not proven)"
