"""What a NYISO class ticket asks, and whether its answers agree with each other."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from masterfile.rules.grdt_columns import BAD_CHOICE, flag
from masterfile.rules.nyiso_classes import ELR_HOURS
from ulr_portal.sheets.columns import Column, Kind
from ulr_portal.wording import grouped

# fmt: off
QUESTIONS = (
    Column("PTID", "ptid", "PTID", Kind.ID, "The resource's point identifier.", required=True),
    Column("LIMITED", "limited", "Capacity or energy limited", Kind.CHOICE, "NEITHER is for ambient alone.",
           required=True, choices=("CLR", "ELR", "NEITHER"), unknown=BAD_CHOICE),
    Column("OBLIGATION_MW", "obligation_mw", "ICAP obligation (MW)", Kind.NUMBER, required=True),
    Column("CONDITION", "condition", "Ambient condition that its output depends on", Kind.TEXT,
           'With its unit, as in "Air temperature (°F)". Blank if there is none.', max_length=100),
    Column("LIMITING_FACTOR", "limiting_factor", "CLR: the limiting factor that sets UOL-N", Kind.TEXT,
           "What keeps it from running above its normal upper operating limit (UOL-N) continuously.",
           max_length=4000),
    Column("MEASURES", "measures", "CLR: how it goes from UOL-N to UOL-E", Kind.TEXT,
           "UOL-E is its emergency upper operating limit.", max_length=4000),
    replace(flag("TEMPERATURE_ALONE", "temperature_alone", "CLR: does the rise come from temperature alone?"), help=""),
    Column("EMERGENCY_HOURS", "emergency_hours", "CLR: consecutive hours that it can stay at UOL-E", Kind.NUMBER,
           "Blank if there is no time limit."),
    Column("EMERGENCY_HARM", "emergency_harm", "CLR: why staying longer would do harm", Kind.TEXT,
           "Needed with a time limit.", max_length=4000),
    Column("ENERGY_LIMIT", "energy_limit", "ELR: what limits its energy", Kind.TEXT, max_length=4000),
    Column("DAILY_MWH", "daily_mwh", "ELR: daily energy limit (MWh)", Kind.NUMBER),
    Column("HOURS", "hours", "ELR: consecutive hours at its obligation", Kind.NUMBER),
    Column("CONTACT", "contact", "Contact", Kind.TEXT, "Name, address, phone, fax and email.", required=True,
           max_length=1000),
)
# fmt: on
NEEDED_BY = {
    "CLR": ("limiting_factor", "measures", "temperature_alone"),
    "ELR": ("energy_limit", "daily_mwh", "hours"),
    "NEITHER": ("condition",),
}


def also_needed(said: Mapping[str, Any]) -> list[str]:
    """The optional questions that the answers so far make necessary."""
    needed = list(NEEDED_BY.get(said["limited"], ()))
    if said["limited"] == "CLR" and said["emergency_hours"] is not None:
        needed.append("emergency_harm")
    if said["limited"] == "CLR" and said["emergency_harm"]:
        needed.append("emergency_hours")
    return needed


def contradictions(said: Mapping[str, Any]) -> Iterator[str]:
    """Once every needed answer is given."""
    if said["obligation_mw"] <= 0:
        yield "Give an ICAP obligation above zero."
    elif said["limited"] == "ELR":
        yield from _elr_contradictions(said)
    if said["limited"] == "CLR":
        yield from _clr_contradictions(said)


def _clr_contradictions(said: Mapping[str, Any]) -> Iterator[str]:
    if said["temperature_alone"] == "Y":
        yield "Temperature alone makes no CLR. Choose NEITHER, and give the curve."
    if said["emergency_hours"] is not None and not 0 < said["emergency_hours"] <= 24:
        yield "Give a time at UOL-E that is above zero and at most 24 hours, or leave it blank."


def _elr_contradictions(said: Mapping[str, Any]) -> Iterator[str]:
    least = said["hours"] * said["obligation_mw"]
    whole_day = 24 * said["obligation_mw"]
    if not ELR_HOURS <= said["hours"] < 24:
        yield f"An ELR holds its obligation for at least {ELR_HOURS} consecutive hours, and not for all 24."
    elif said["daily_mwh"] < least:
        yield f"Those hours at the obligation take {grouped(least)} MWh. The daily energy limit cannot be less."
    elif said["daily_mwh"] >= whole_day:
        yield f"A whole day at the obligation takes {grouped(whole_day)} MWh. An ELR's daily energy limit is less."
