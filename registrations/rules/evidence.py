"""Which bases qualify, and the evidence that each basis and fuel calls for (guidebook 2.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from masterfile.rules.resources import INTERMITTENT_FUELS, Profile, ResourceKind
from masterfile.rules.ulpdt import LimitType
from registrations.rules.case import WARRANTY_BASES, Basis, Claim, DocumentKind, Evidence, is_demand_response

LAST_CONTRACT_DAY = date(2021, 10, 31)
TABLE = "Guidebook Table 2-1"


class Outcome(StrEnum):
    """From best to worst."""

    MEETS = "meets"
    JUDGEMENT = "needs_judgement"
    FAILS = "fails"

    @property
    def label(self) -> str:
        return self.value.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Need:
    kind: DocumentKind
    source: str
    with_pages: bool = False

    @property
    def words(self) -> str:
        return f'"{self.kind.label}"{" with its page references" if self.with_pages else ""}'

    def is_met(self, documents: Sequence[Evidence]) -> bool:
        return any(d.kind == self.kind and (d.pages or not self.with_pages) for d in documents)


@dataclass(frozen=True)
class BasisRule:
    outcome: Outcome
    source: str
    reason: str
    documents: tuple[DocumentKind, ...] = ()
    with_pages: bool = False


# fmt: off
BASES: dict[str, BasisRule] = {
    Basis.AIR_PERMIT: BasisRule(
        Outcome.MEETS, "Guidebook 2.2.1", "An air permit qualifies.", (DocumentKind.AIR_PERMIT,), True),
    Basis.REGULATION: BasisRule(
        Outcome.MEETS, TABLE, "A statute, regulation or court order qualifies.", (DocumentKind.REGULATION,), True),
    Basis.DESIGN: BasisRule(
        Outcome.MEETS, "Guidebook 2.2.3, 2.2.6", "A design limit qualifies.", (DocumentKind.DESIGN,)),
    Basis.STORAGE: BasisRule(
        Outcome.MEETS, "Guidebook 2.2.4", "Limited storage qualifies.", (DocumentKind.DESIGN,)),
    Basis.DEMAND_RESPONSE: BasisRule(
        Outcome.MEETS, "Guidebook 2.2.2", "A demand response programme's limit qualifies.",
        (DocumentKind.PROGRAMME, DocumentKind.CONTRACT)),
    Basis.APPROVED_CONTRACT: BasisRule(
        Outcome.MEETS, "Guidebook 2.2.5", "A regulator-approved contract qualifies until 10/31/2021.",
        (DocumentKind.CONTRACT, DocumentKind.APPROVING_ORDER)),
    Basis.OTHER_CONTRACT: BasisRule(Outcome.FAILS, TABLE, "Any other contract does not qualify."),
    Basis.ECONOMIC: BasisRule(Outcome.FAILS, TABLE, "An economic reason does not qualify."),
    Basis.INTERMITTENCY: BasisRule(Outcome.FAILS, TABLE, "An intermittent source is no use limit."),
    Basis.NEW_DOCUMENT: BasisRule(
        Outcome.JUDGEMENT, "Guidebook 2.2.7", "A new kind of document is for the ISO to judge.",
        (DocumentKind.OTHER,), True),
}
# fmt: on


def needs_of(claim: Claim, profile: Profile, documents: Sequence[Evidence]) -> Iterator[Need]:
    if rule := BASES.get(claim.basis):
        with_pages = rule.with_pages or _needs_pages(claim, profile)
        filing = Need(DocumentKind.REGULATORY_FILING, rule.source)
        if _is_storage_by_filing(claim) and not any(d.kind == DocumentKind.DESIGN for d in documents):
            yield filing
        else:
            yield from (Need(kind, rule.source, with_pages) for kind in rule.documents)
    if claim.basis != Basis.DEMAND_RESPONSE and is_demand_response(claim, profile):
        programme = BASES[Basis.DEMAND_RESPONSE]
        yield from (Need(kind, programme.source) for kind in programme.documents)
    if profile.fuel in INTERMITTENT_FUELS:
        yield Need(DocumentKind.DISPATCHABILITY, "Guidebook 2.0")


def lacks_translation(claim: Claim, documents: Sequence[Evidence]) -> bool:
    """An OTHER limitation is one that could not be translated."""
    needed = not claim.is_other and (bool(claim.stated_as) or claim.basis == Basis.STORAGE)
    return needed and not claim.translation and not any(d.kind == DocumentKind.TRANSLATION for d in documents)


def _needs_pages(claim: Claim, profile: Profile) -> bool:
    """Guidebook 2.2.3: a non-generating resource names the section and page, and so does a battery's warranty."""
    is_non_generating = profile.kind in (ResourceKind.LESR, ResourceKind.DDR) or bool(profile.is_ngr)
    return is_non_generating or (claim.basis in WARRANTY_BASES and is_demand_response(claim, profile))


def _is_storage_by_filing(claim: Claim) -> bool:
    return claim.basis == Basis.STORAGE and claim.key.use_limit_type == LimitType.OTHER
