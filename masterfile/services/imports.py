"""Load resources from a file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from django.db import transaction

from masterfile.models import Assignment
from masterfile.records import resource_keys, standings
from masterfile.rules.capability_list import CAPABILITY_LIST, read_capability_list
from masterfile.rules.grdt import Grdt, read_grdt, tabs_of
from masterfile.rules.grdt_columns import NOT_IMPORTED
from masterfile.rules.grdt_limits import implied_starts_stay_as_approved, limits_keep_their_standing
from masterfile.rules.grdt_rules import check_grdt
from masterfile.rules.resources import Profile
from masterfile.services.resources import Edit, add_resources, revise, setting
from ulr_portal.accounts.models import SC, Role, User
from ulr_portal.accounts.services import ensure_sc
from ulr_portal.sheets.containers import read_book
from ulr_portal.sheets.findings import Finding, UnreadableFileError, has_errors
from ulr_portal.trade_dates import today
from ulr_portal.wording import counted


@dataclass(frozen=True)
class ImportResult:
    findings: list[Finding] = field(default_factory=list)
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    child_units: int = 0
    with_other_sc: int = 0

    @property
    def ok(self) -> bool:
        return not has_errors(self.findings)

    @property
    def summary(self) -> str:
        total = counted(self.added + self.changed + self.unchanged, "resource")
        parts = [f"{total}: {self.added:,} added, {self.changed:,} changed, {self.unchanged:,} unchanged."]
        if self.child_units:
            parts.append(f"Passed over {counted(self.child_units, 'child unit')}.")
        if self.with_other_sc:
            parts.append(f"{self.with_other_sc:,} stayed with another SC; move a resource in Set-up.")
        return " ".join(parts)


def import_resources(actor: User | None, data: bytes, sc_id: str) -> ImportResult:
    """Safe to repeat. A file with an error changes nothing. No actor means the command line."""
    if actor:
        actor.must_be(Role.ADMINISTRATOR, "import resources")
    try:
        book = read_book(data, "Resources")
    except UnreadableFileError as problem:
        return ImportResult([problem.finding])
    if tabs_of(book):
        grdt = read_grdt(book)
        findings = [*check_grdt(grdt, {}), *_against_limits(grdt), *_left_out(grdt, sc_id.strip().upper())]
        return _load(
            actor, {name: entry.applied_to for name, entry in grdt.entries.items()}, sc_id, "a GRDT", findings
        )
    listing = read_capability_list(book)
    edits = {res_id: setting(fields) for res_id, fields in listing.resources.items()}
    return _load(
        actor, edits, sc_id, f"the generating {CAPABILITY_LIST.name}", listing.findings, listing.child_units
    )


def _against_limits(grdt: Grdt) -> Iterator[Finding]:
    """An import is held to the approved limits as an SC's own GRDT is."""
    known = standings(list(SC.objects.values_list("pk", flat=True)), today())
    for res_id, entry in grdt.entries.items():
        standing = known.get(res_id)
        if standing and standing.profile:
            profile = entry.applied_to(standing.profile)
            yield from implied_starts_stay_as_approved(entry, profile, standing)
            yield from limits_keep_their_standing(entry, profile, standing)


def _left_out(grdt: Grdt, sc_id: str) -> Iterator[Finding]:
    for res_id, entry in grdt.entries.items():
        if entry.given.get("sc_id") not in (None, sc_id):
            yield NOT_IMPORTED.at(
                entry.first.at("sc_id"),
                f"If {res_id} is new, it goes to {sc_id}.",
                "Import each SC's resources separately.",
            )
        if entry.given.get("use_limit"):
            yield NOT_IMPORTED.at(
                entry.first.at("use_limit"),
                f"The flag of {res_id} is not imported.",
                "Status comes from an approved ticket.",
            )


@transaction.atomic
def _load(
    actor: User | None,
    edits: Mapping[str, Edit],
    sc_id: str,
    source: str,
    findings: list[Finding],
    child_units: int = 0,
) -> ImportResult:
    if has_errors(findings):
        return ImportResult(findings)
    sc, known = ensure_sc(sc_id), resource_keys(edits)
    new = [edit(Profile(res_id)) for res_id, edit in edits.items() if res_id not in known]
    add_resources(actor, new, sc, source)
    changed = revise(actor, {key: edits[res_id] for res_id, key in known.items()}, today(), source)
    own = set(Assignment.objects.from_day(today()).filter(sc=sc).values_list("resource", flat=True))
    return ImportResult(
        findings, len(new), changed, len(known) - changed, child_units, len(set(known.values()) - own)
    )
