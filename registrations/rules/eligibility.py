"""The three criteria of guidebook 2.0. The portal assesses; a person decides."""

from dataclasses import dataclass

from masterfile.rules.resources import LONG_START_MINUTES, Profile, ResourceKind
from masterfile.rules.ulpdt import Granularity
from registrations.rules.case import Basis, Case, Claim, DocumentKind
from registrations.rules.evidence import (
    BASES,
    INTERMITTENT_FUELS,
    LAST_CONTRACT_DAY,
    Outcome,
    lacks_translation,
    needs_of,
)
from ulr_portal.wording import grouped, listed

CRITERIA = "Guidebook 2.0"
Judged = tuple[Outcome, str, str]
"""Outcome, reason and source."""


@dataclass(frozen=True)
class Criterion:
    name: str
    outcome: Outcome
    reason: str
    source: str


@dataclass(frozen=True)
class Assessment:
    claim: Claim
    criteria: tuple[Criterion, ...]

    @property
    def outcome(self) -> Outcome:
        return max((criterion.outcome for criterion in self.criteria), key=list(Outcome).index)

    @property
    def failures(self) -> list[str]:
        return [criterion.reason for criterion in self.criteria if criterion.outcome is Outcome.FAILS]


def basis_qualifies(claim: Claim, profile: Profile, case: Case) -> Judged:
    rule = BASES.get(claim.basis)
    if rule is None:
        return Outcome.JUDGEMENT, "No basis is given yet.", CRITERIA
    if claim.basis == Basis.APPROVED_CONTRACT and case.today > LAST_CONTRACT_DAY:
        return Outcome.FAILS, "No contract has qualified since 11/01/2021.", rule.source
    if rule.outcome is not Outcome.MEETS:
        return rule.outcome, rule.reason, rule.source
    needs = (need for need in needs_of(claim, profile, case.documents) if need.source == rule.source)
    missing = [need.words for need in needs if not need.is_met(case.documents)]
    if missing := missing + ["the translation"] * lacks_translation(claim, case.documents):
        return Outcome.JUDGEMENT, f"{rule.reason} The ticket lacks {listed(missing)}.", rule.source
    if claim.is_other:
        return (
            Outcome.JUDGEMENT,
            f"{rule.reason} OTHER calls for a consultation on the values.",
            "Guidebook 2.2",
        )
    return Outcome.MEETS, rule.reason, rule.source


def market_cannot_see_it(claim: Claim, profile: Profile, case: Case) -> Judged:
    minutes = profile.longest_startup
    if claim.key.granularity != Granularity.DAILY:
        return Outcome.MEETS, "The limit is not daily, so it reaches past the market's horizon.", CRITERIA
    if minutes is None:
        return Outcome.JUDGEMENT, "The limit is DAILY, and the start-up time is not known.", CRITERIA
    starts = f"The limit is DAILY, and the longest start-up takes {grouped(minutes)} minutes"
    if minutes > LONG_START_MINUTES:
        return Outcome.FAILS, f"{starts}, so the day-ahead market already respects it.", CRITERIA
    return Outcome.MEETS, f"{starts}, which is {LONG_START_MINUTES} or less.", CRITERIA


def picks_its_own_hours(claim: Claim, profile: Profile, case: Case) -> Judged:
    fuel, shown = profile.fuel, any(d.kind == DocumentKind.DISPATCHABILITY for d in case.documents)
    if fuel == "WATER" and profile.has_storage is False:
        return Outcome.FAILS, "Run-of-river hydro with no storage cannot choose its hours.", CRITERIA
    if fuel in INTERMITTENT_FUELS and not shown:
        return Outcome.JUDGEMENT, f"{fuel} needs evidence of dispatchability, and none is attached.", CRITERIA
    if fuel == "WATER" and profile.has_storage:
        return Outcome.MEETS, "The plant has storage, and evidence of dispatchability is attached.", CRITERIA
    if fuel == "WATER":
        return Outcome.JUDGEMENT, "Whether the plant has storage is not known. Read its evidence.", CRITERIA
    if fuel in INTERMITTENT_FUELS:
        return (
            Outcome.JUDGEMENT,
            f"{fuel} is taken as intermittent, unless its evidence shows otherwise.",
            CRITERIA,
        )
    if case.intermittent:
        return Outcome.JUDGEMENT, "The SC states that it depends on an intermittent source.", CRITERIA
    if not fuel and profile.kind in (ResourceKind.GENERATOR, ResourceKind.MSG):
        return Outcome.JUDGEMENT, "The fuel is not known.", CRITERIA
    return Outcome.MEETS, "It does not depend on an intermittent source.", CRITERIA


TESTS = {
    "The limit and its basis qualify": basis_qualifies,
    "The market cannot already see it": market_cannot_see_it,
    "The resource picks its own hours": picks_its_own_hours,
}


def assess(case: Case) -> list[Assessment]:
    return [
        Assessment(
            claim,
            tuple(
                Criterion(name, *test(claim, case.profile_of(claim), case)) for name, test in TESTS.items()
            ),
        )
        for claim in case.claims
    ]


def objections(assessment: Assessment, case: Case) -> list[str]:
    """What a reviewer must give a reason for approving against."""
    unconsulted = assessment.claim.is_other and not case.consulted
    return assessment.failures + ["OTHER has had no consultation report."] * unconsulted
