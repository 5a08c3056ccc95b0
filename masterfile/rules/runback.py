"""Whether an ACC's members could pass its limits, and so need a runback or limiter scheme."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from enum import Enum, auto

from masterfile.rules.resources import Profile
from ulr_portal.sheets.findings import Finding, warning

SOURCE = "BRQ-014, 015"
NO_RUNBACK = warning(
    "acc-no-runback", SOURCE, "The members may pass a limit, and no runback scheme is known to be on file"
)
MUST_FIT = warning(
    "acc-must-fit", "BRQ-116", "The ACC has lost its eligibility, and the members may pass its limits"
)

Lineup = Sequence[Profile]
"""The members as they are registered on one day."""


class Reach(Enum):
    WITHIN = auto()
    BEYOND = auto()
    NOT_KNOWN = auto()


# Without figures, since a sum would tell one SC of another's resource.
CAUSES = {
    Reach.BEYOND: "The members' PMax or PMin adds up to more than the limits allow.",
    Reach.NOT_KNOWN: "A member's PMax or PMin is not registered, so the members may pass the limits.",
}


def reach_of(lineups: Iterable[Lineup], min_mw: Decimal, max_mw: Decimal) -> Reach:
    """The worst of the lineups."""
    reach = Reach.WITHIN
    for lineup in lineups:
        injection = sum(member.pmax for member in lineup if member.pmax is not None)
        # A generator may be off while a battery charges, so a PMin above zero offsets nothing.
        withdrawal = sum(min(member.pmin, Decimal()) for member in lineup if member.pmin is not None)
        if injection > max_mw or withdrawal < min_mw:
            return Reach.BEYOND
        if any(member.pmax is None or member.pmin is None for member in lineup):
            reach = Reach.NOT_KNOWN
    return reach


def check_runback(reach: Reach, has_runback: bool | None) -> Iterator[Finding]:
    """For an ACC that was approved. A GRDT may have made a member larger since."""
    if reach is Reach.WITHIN or has_runback:
        return
    if has_runback is None:
        on_file = "It is not known whether a runback or limiter scheme is in place."
    else:
        on_file = "No runback or limiter scheme is on file."
    yield NO_RUNBACK.at(None, f"{CAUSES[reach]} {on_file}", "Replace the ACC, and attach the scheme.")


def check_fit_without_acc(reach: Reach) -> Iterator[Finding]:
    """BRQ-116: with no ACC to hold them, the members' own limits must fit the interconnection."""
    if reach is not Reach.WITHIN:
        fix = "Without the ACC, they must fit. Send a GRDT with a PMax and a PMin that do."
        yield MUST_FIT.at(None, CAUSES[reach], fix)
