from usage.models.adders import BackTestRun, Calculation, FleetRun, NegotiatedAdder, UnitCosts
from usage.models.operation import CemsUnit, OpeningBalance, OperatingMonth, OutageCard, Upload
from usage.models.prices import ForwardCurve, GasSeries, PriceSeries

__all__ = [
    "BackTestRun",
    "Calculation",
    "CemsUnit",
    "FleetRun",
    "ForwardCurve",
    "GasSeries",
    "NegotiatedAdder",
    "OpeningBalance",
    "OperatingMonth",
    "OutageCard",
    "PriceSeries",
    "UnitCosts",
    "Upload",
]
