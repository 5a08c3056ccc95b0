"""Load resources from a file."""

from dataclasses import dataclass, field

from django.db import transaction

from masterfile.models import Assignment
from masterfile.records import resource_keys
from masterfile.rules.capability_list import CAPABILITY_LIST, read_capability_list
from masterfile.rules.resources import Profile
from masterfile.services.resources import add_resources, revise, setting
from ulr_portal.accounts.models import Role, User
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
        listing = read_capability_list(read_book(data, CAPABILITY_LIST.name))
    except UnreadableFileError as problem:
        return ImportResult([problem.finding])
    if has_errors(listing.findings):
        return ImportResult(listing.findings)
    source = "the generating capability list"
    with transaction.atomic():
        sc = ensure_sc(sc_id)
        known = resource_keys(listing.resources)
        new = [
            Profile(res_id, **fields) for res_id, fields in listing.resources.items() if res_id not in known
        ]
        add_resources(actor, new, sc, source)
        edits = {key: setting(listing.resources[res_id]) for res_id, key in known.items()}
        changed = revise(actor, edits, today(), source)
        own = set(Assignment.objects.from_day(today()).filter(sc=sc).values_list("resource", flat=True))
    return ImportResult(
        listing.findings,
        len(new),
        changed,
        len(known) - changed,
        listing.child_units,
        len(edits.keys() - own),
    )
