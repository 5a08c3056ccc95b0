"""What is wrong with a value, before it is tied to a cell."""

from dataclasses import dataclass

from ulr_portal.sheets.findings import Finding, Place, Rule


@dataclass(frozen=True)
class Fault:
    rule: Rule
    message: str
    fix: str
    replacement: str | None = None

    def at(self, place: Place) -> Finding:
        return self.rule.at(place, self.message, self.fix, replacement=self.replacement)
