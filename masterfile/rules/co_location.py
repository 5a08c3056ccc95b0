"""Aggregate capability constraints (ACCs) and hybrid flags, from the Hybrid Resources Phase 1 requirements."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from masterfile.rules.resources import LABELS, Profile, ResourceKind
from ulr_portal.sheets.findings import Finding, error, warning
from ulr_portal.wording import grouped, listed

ID_TAKEN = error("acc-id-taken", "BRQ-016", "Another ACC has the ID")
BAD_LIMITS = error("acc-limits", "BRQ-041", "The maximum is not above zero, or the minimum is above zero")
BAD_DATES = error("acc-dates", "BRQ-016", "It starts in the past, or ends before it starts")
TOO_FEW = error("acc-too-few", "BRQ-041", "Fewer than two resources")
OTHER_AREA = error("acc-other-area", "BRQ-041", "A member is in another balancing area")
OTHER_PNODE = error("acc-other-pnode", "BRQ-040", "A member delivers at another pnode than the ACC's")
MOVED = warning("acc-member-moved", "BRQ-040", "A member of an approved ACC has been given another pnode")
IN_ANOTHER = error("acc-in-another", "BRQ-042", "A member is in another ACC on some of the days")
BARRED = error(
    "acc-barred", "BRQ-040", "A member is of a barred kind, is AS-certified or has virtual bidding"
)
HAS_ADDER = error("acc-opportunity-cost", "BRQ-040", "A member has an opportunity cost, or seeks one")
UNCONFIRMED = error("acc-unconfirmed", "BRQ-032", "Another SC has not confirmed its member")
NOT_KNOWN = warning("acc-not-known", "Portal", "A value that a rule needs is not registered")
SUM_ABOVE = warning(
    "acc-sum-above-max", "BRQ-060, 170", "The members' PMin or NQC adds up to more than the maximum"
)
LOOSENS = error("acc-loosened", "BRQ-130, 132", "An override would loosen a limit")
BAD_HYBRID = error(
    "hybrid-flag",
    "BRQ-201, 202",
    "VER_NGR_FF on a resource that is no NGR, Q without the ISO's forecast, or Y without a forecast selection",
)

BARRING_FLAGS = ("as_certified", "virtual_bidding", "pseudo_tie", "pumped_storage", "metered_subsystem")


@dataclass(frozen=True)
class Terms:
    acc_id: str
    poi: str
    balancing_area: str
    max_mw: Decimal
    min_mw: Decimal
    first_day: date
    last_day: date
    members: tuple[str, ...]
    replaces: str = ""
    pnode: str = ""


@dataclass(frozen=True)
class Member:
    profile: Profile
    other_acc: str = ""
    has_adder: bool = False


def check_terms(terms: Terms, is_taken: bool, today: date) -> Iterator[Finding]:
    if is_taken:
        yield ID_TAKEN.at(None, f"The ID {terms.acc_id} is taken.", "Choose another.")
    if not terms.min_mw <= 0 < terms.max_mw:
        yield BAD_LIMITS.at(
            None,
            "Injection is positive, and withdrawal negative.",
            "Use a maximum above zero, and a minimum of zero or less.",
        )
    if not today <= terms.first_day <= terms.last_day:
        yield BAD_DATES.at(
            None, "The ACC starts in the past, or ends before it starts.", "Correct its dates."
        )
    if len(terms.members) < 2:
        yield TOO_FEW.at(None, "An ACC has at least two resources.", "Name another.")


def bars(profile: Profile, balancing_area: str) -> Iterator[Finding]:
    """What its own characteristics keep a resource out for."""
    name = profile.res_id
    if profile.balancing_area not in ("", balancing_area):
        yield OTHER_AREA.at(
            None,
            f"{name} is in the balancing area {profile.balancing_area}.",
            f"Members must be in {balancing_area}.",
        )
    reasons = [LABELS[flag] for flag in BARRING_FLAGS if getattr(profile, flag)]
    if reasons := reasons + [ResourceKind(profile.kind).label] * (
        profile.kind in (ResourceKind.MSG, ResourceKind.PDR)
    ):
        yield BARRED.at(
            None,
            f"{name} cannot be co-located as it is registered: {listed(reasons)}.",
            "Change that, or leave it out.",
        )


def _is_elsewhere(profile: Profile, pnode: str) -> bool:
    """False while either pnode is not known."""
    return bool(profile.pnode and pnode) and profile.pnode.upper() != pnode.upper()


def check_pnode(profile: Profile, pnode: str) -> Iterator[Finding]:
    """BRQ-040: a member's point of delivery is the pnode of its ACC."""
    if _is_elsewhere(profile, pnode):
        message = f"{profile.res_id} delivers at the pnode {profile.pnode}, and the ACC is at {pnode}."
        yield OTHER_PNODE.at(None, message, "Correct the ACC's pnode, or the resource's with a GRDT.")


def check_moved(profile: Profile, pnode: str) -> Iterator[Finding]:
    """The same rule, once the ACC has been approved."""
    for fault in check_pnode(profile, pnode):
        yield MOVED.at(None, fault.message, "Correct its pnode with a GRDT, or replace the ACC.")


def check_member(member: Member, terms: Terms) -> Iterator[Finding]:
    """For the member's own SC and the ISO alone."""
    profile, name = member.profile, member.profile.res_id
    yield from bars(profile, terms.balancing_area)
    yield from check_pnode(profile, terms.pnode)
    if member.other_acc:
        yield IN_ANOTHER.at(
            None,
            f"{name} is in {member.other_acc} on some of these days.",
            "Replace that ACC, or start later.",
        )
    if member.has_adder:
        yield HAS_ADDER.at(
            None, f"{name} has an opportunity cost on some of these days.", "Withdraw its adders first."
        )
    if unknown := [
        LABELS[n]
        for n in ("balancing_area", "pnode", *BARRING_FLAGS, "pmin", "nqc")
        if getattr(profile, n) in (None, "")
    ]:
        yield NOT_KNOWN.at(None, f"Not known of {name}: {listed(unknown)}.", "Register it with a GRDT.")


def check_sums(profiles: Sequence[Profile], max_mw: Decimal, with_figures: bool) -> Iterator[Finding]:
    """A sum would tell one SC of another's resource, so only those who may see every member get it."""
    for name, label, fix in (
        ("pmin", "PMin", "They cannot all run at once."),
        ("nqc", "NQC", "The ISO will reduce it."),
    ):
        if (total := Decimal(sum(getattr(profile, name) or 0 for profile in profiles))) > max_mw:
            figure = f"{grouped(total)} MW, " * with_figures
            yield SUM_ABOVE.at(
                None, f"The members' {label} adds up to {figure}more than {grouped(max_mw)} MW.", fix
            )


def check_override(
    registered: tuple[Decimal, Decimal], min_mw: Decimal, max_mw: Decimal
) -> Iterator[Finding]:
    low, high = registered
    if not low <= min_mw <= 0 <= max_mw <= high or (min_mw, max_mw) == registered:
        fix = f"Use a maximum from 0 to {grouped(high)} MW and a minimum from {grouped(low)} to 0 MW."
        yield LOOSENS.at(None, "An override must tighten a limit, and loosen none.", fix)


@dataclass(frozen=True)
class ScheduleCheck:
    min_mw: Decimal
    max_mw: Decimal
    net_mw: Decimal
    allowed: dict[str, Decimal]

    @property
    def passes(self) -> bool:
        return self.min_mw <= self.net_mw <= self.max_mw


def check_schedule(schedules: Mapping[str, Decimal], min_mw: Decimal, max_mw: Decimal) -> ScheduleCheck:
    """BRQ-104: members net, and only those in the binding direction are cut, pro rata and rounded toward zero."""
    net = sum(schedules.values(), Decimal())
    excess = net - min(max(net, min_mw), max_mw)
    binding = {name: mw for name, mw in schedules.items() if mw * excess > 0}
    total = sum(binding.values(), Decimal())
    cut = {
        name: (mw * (total - excess) / total).quantize(Decimal("0.001"), "ROUND_DOWN")
        for name, mw in binding.items()
    }
    return ScheduleCheck(min_mw, max_mw, net, {**schedules, **cut})


def hybrid_fault(profile: Profile) -> tuple[str, str] | None:
    """The message and the fix."""
    if profile.ver_ngr and not profile.counts_as_ngr:
        return f"{profile.res_id} is no NGR, so it has no VER_NGR_FF.", "Leave it blank."
    if profile.ver_ngr == "Q" and profile.forecast != "ISO":
        return "VER_NGR_FF = Q needs the ISO's forecast.", "Set FORECAST_SELECTION_FF to ISO."
    if profile.ver_ngr == "Y" and not profile.forecast:
        return "VER_NGR_FF = Y needs a forecast selection.", "Set FORECAST_SELECTION_FF to ISO or SC."
    return None
