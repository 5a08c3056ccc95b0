"""What a use-limit ticket puts before the reviewer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import Self

from masterfile.rules.resources import Profile, ResourceKind
from masterfile.rules.ulpdt import LimitKey


class Labelled(StrEnum):
    label: str

    def __new__(cls, value: str, label: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_, member.label = value, label
        return member


class Basis(Labelled):
    AIR_PERMIT = "air_permit", "Air permit"
    REGULATION = "regulation", "Other statute, regulation or court order"
    DESIGN = "design", "Design: OEM bulletin, warranty or technical standard"
    STORAGE = "storage", "Limited storage"
    DEMAND_RESPONSE = "demand_response", "Demand response programme"
    APPROVED_CONTRACT = "approved_contract", "Contract approved by a regulator, or pending, by 01/01/2015"
    OTHER_CONTRACT = "other_contract", "Other contract"
    ECONOMIC = "economic", "Economic: wear, staffing or buying allowances"
    INTERMITTENCY = "intermittency", "Intermittent energy source"
    NEW_DOCUMENT = "new_document", "A new kind of document"


class StatedAs(Labelled):
    """The terms of a document whose limit needs translating."""

    EMISSIONS = "emissions", "Emissions or heat input"
    LIFECYCLE = "lifecycle", "Uses over the unit's whole life"
    STARTUP_HOURS = "startup_hours", "Hours spent starting up"
    STORAGE = "storage", "An amount in storage"
    OTHER = "other", "Some other measure or period"


class DocumentKind(Labelled):
    AIR_PERMIT = "air_permit", "Air permit"
    REGULATION = "regulation", "Statute, regulation or court order"
    DESIGN = "design", "Design papers: OEM bulletin, warranty or standard"
    REGULATORY_FILING = "regulatory_filing", "Whole regulatory filing"
    PROGRAMME = "programme", "Demand response programme papers"
    CONTRACT = "contract", "Whole contract"
    APPROVING_ORDER = "approving_order", "Order that approved a contract"
    DISPATCHABILITY = "dispatchability", "Evidence of dispatchability"
    TRANSLATION = "translation", "Translation workings"
    ATTAINABLE_ENERGY = "attainable_energy", "Last year's attainable MWh per day"
    INTERCONNECTION = "interconnection", "Interconnection agreement"
    GENERATOR_AGREEMENT = "generator_agreement", "Participating Generator Agreement, with Schedule 1"
    LOAD_AGREEMENT = "load_agreement", "Participating Load Agreement, with Schedule 1"
    SC_SELECTION_LETTER = "sc_selection_letter", "SC Selection Letter"
    RUNBACK = "runback", "Runback or limiter scheme"
    REQUEST_LETTER = "request_letter", "Request letter"
    ENGINEER_LETTER = "engineer_letter", "Professional engineer's letter"
    OTHER = "other", "Other document"


@dataclass(frozen=True)
class Claim:
    """One limitation, as the SC argues it."""

    key: LimitKey
    dynamic: bool | None = None
    basis: str = ""
    translation: str = ""
    other_reason: str = ""
    stated_as: str = ""
    """Empty when the document states the limit as it is registered."""
    transitions_count: bool | None = None
    counts_turbines: bool | None = None

    @property
    def is_other(self) -> bool:
        return "OTHER" in (self.key.use_limit_type, self.key.granularity)


WARRANTY_BASES = (Basis.DESIGN, Basis.STORAGE)
PROGRAM_KINDS = (ResourceKind.PDR, ResourceKind.RDRR)


def is_demand_response(claim: Claim, profile: Profile) -> bool:
    """Guidebook 2.2.2: one that is backed by storage is still in a program, though its warranty sets the limit."""
    is_backed = profile.kind in PROGRAM_KINDS and claim.basis in WARRANTY_BASES
    return claim.basis == Basis.DEMAND_RESPONSE or is_backed


@dataclass(frozen=True)
class StandingStarts:
    """What an MSG has from earlier tickets."""

    claims: tuple[Claim, ...] = ()
    """Its start limits that this ticket leaves in force."""
    implied_starts: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Evidence:
    kind: str
    pages: str = ""


@dataclass(frozen=True)
class PlanState:
    pending: bool = False
    rows: int = 0
    errors: int = 0


@dataclass(frozen=True)
class Case:
    today: date
    claims: tuple[Claim, ...]
    profiles: Mapping[str, Profile]
    documents: tuple[Evidence, ...] = ()
    plan: PlanState | None = None
    reason: str = ""
    intermittent: bool | None = None
    intermittency_note: str = ""
    turbines: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    roster_errors: int | None = None
    """None while there is no roster."""
    consulted: bool = False
    standing: Mapping[str, StandingStarts] = field(default_factory=dict)

    def profile_of(self, claim: Claim) -> Profile:
        return self.profiles[claim.key.res_id]

    @property
    def demand_response(self) -> bool:
        return any(is_demand_response(claim, self.profile_of(claim)) for claim in self.claims)
