"""The NYISO rules under one name. They are written in `nyiso_classes` and `nyiso_offers`."""

from masterfile.rules.nyiso_classes import (
    BELOW_NORMAL,
    CURVE,
    ELR_HOURS,
    ROUNDING,
    SHORT_CURVE,
    SOURCE,
    Point,
    Registration,
    check_curve,
    curve_of,
)
from masterfile.rules.nyiso_offers import (
    BELOW_OBLIGATION,
    ENERGY_WITHHELD,
    HOURS,
    IMPOSSIBLE,
    OFF_CURVE,
    OFFER,
    OUTSIDE_CURVE,
    Block,
    check_offer,
)

__all__ = [
    "BELOW_NORMAL",
    "BELOW_OBLIGATION",
    "CURVE",
    "ELR_HOURS",
    "ENERGY_WITHHELD",
    "HOURS",
    "IMPOSSIBLE",
    "OFFER",
    "OFF_CURVE",
    "OUTSIDE_CURVE",
    "ROUNDING",
    "SHORT_CURVE",
    "SOURCE",
    "Block",
    "Point",
    "Registration",
    "check_curve",
    "check_offer",
    "curve_of",
]
