"""The ULPDT as a workbook to fill in."""

from collections.abc import Iterable, Sequence

from masterfile.rules.resources import KnownResource
from masterfile.rules.ulpdt import ULPDT
from ulr_portal.sheets.book import Cell
from ulr_portal.sheets.writing import Writer
from ulr_portal.wording import listed


def ulpdt_workbook(rows: Iterable[Sequence[Cell]] = (), resources: Sequence[KnownResource] = ()) -> bytes:
    """Blank, or filled with rows. The resources feed the dropdowns. It has no row to delete."""
    sc_ids = sorted({tenure.sc_id for resource in resources for tenure in resource.tenures})
    configs = sorted({config.config_id for resource in resources for config in resource.profile.configs})
    choices = {"sc_id": sc_ids, "res_id": [r.profile.res_id for r in resources], "config_id": configs}
    ranges = {
        field: f"Lists!${letter}$2:${letter}${len(values) + 1}"
        for letter, (field, values) in zip("ABC", choices.items(), strict=True)
        if values
    }
    writer = Writer()
    writer.table(ULPDT, rows, ranges)
    writer.listing(
        "How to fill it in",
        ["Column", "Needed", "What to enter"],
        ([c.name, "Yes" if c in ULPDT.needed else "No", c.help] for c in ULPDT.columns),
        widths=[22, 10, 100],
    )
    if resources:
        writer.listing(
            "Your resources",
            ["Resource", "Name", "SC", "Fuel", "PMin (MW)", "PMax (MW)", "Configurations"],
            (_resource_row(resource) for resource in resources),
            widths=[24, 40, 10, 14, 12, 12, 40],
        )
        length = max(map(len, choices.values()))
        columns = (values + [""] * (length - len(values)) for values in choices.values())
        writer.listing("Lists", ["SCs", "Resources", "Configurations"], zip(*columns, strict=True))
    return writer.finish()


def _resource_row(resource: KnownResource) -> list[Cell]:
    profile = resource.profile
    configs = listed(config.config_id for config in profile.configs)
    sc_id = resource.tenures[-1].sc_id if resource.tenures else ""
    return [profile.res_id, profile.name, sc_id, profile.fuel, profile.pmin, profile.pmax, configs]
