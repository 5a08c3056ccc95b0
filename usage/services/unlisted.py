"""Record the hours that a file leaves out as off, or take that back. The caller holds the resource's lock."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ulr_portal.sheets.findings import Finding
from usage.models import Upload
from usage.rules.units import Unit
from usage.rules.unlisted import Unlisted, first_runs, kept_running
from usage.services.hours import OFF_MARK, OWN, hours_on_file, store_hours, take_hours


@dataclass
class Settled:
    """What an upload's answer changed, over all of its resources."""

    recorded_off: int = 0
    gaps_again: int = 0
    findings: list[Finding] = field(default_factory=list)

    @property
    def hours(self) -> int:
        return self.recorded_off + self.gaps_again


def was_answered_off(upload: Upload) -> bool:
    """Whether the same file has been loaded with its unlisted hours as off."""
    same = Upload.objects.filter(sc=upload.sc_id, file__sha256=upload.file.sha256)
    return same.filter(unlisted_hours=Unlisted.OFF, outcome="applied").exists()


def record_off(upload: Upload, key: int, units: Mapping[str, Unit], settled: Settled) -> None:
    """Only where nothing is on file: an hour that is left out never replaces one that was sent."""
    for name, unit in units.items():
        off_hours = unit.off_hours()
        hours_before = [span.start - 1 for span in unit.off_spans]
        on_file = hours_on_file(key, name if unit.is_cems else OWN, [*off_hours, *hours_before])
        new = {at: hour for at, hour in off_hours.items() if at not in on_file}
        store_hours(key, {_source(upload, name, unit): new})
        settled.recorded_off += len(new)
        running = [at for at in off_hours if at in on_file and on_file[at].run_time]
        settled.findings += kept_running(name, unit, running)
        settled.findings += first_runs(name, unit, on_file)


def take_back_off(upload: Upload, key: int, units: Mapping[str, Unit], settled: Settled) -> None:
    for name, unit in units.items():
        settled.gaps_again += len(take_hours(key, _source(upload, name, unit)))


def _source(upload: Upload, name: str, unit: Unit) -> str:
    """The hours are kept under their file's fingerprint, so that its answer can be changed."""
    owner = name if unit.is_cems else OWN
    return f"{owner}{OFF_MARK}{upload.file.sha256[:12]}"
