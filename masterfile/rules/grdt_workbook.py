"""The Master File's resources as a GRDT."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from masterfile.rules.grdt_columns import MSG_CONFIG, RESOURCE, STARTUP, TABS, TRANSITION
from masterfile.rules.grdt_rules import Standing
from masterfile.rules.implied_starts import moves_of
from masterfile.rules.resources import ResourceKind
from ulr_portal.sheets.columns import Layout
from ulr_portal.sheets.writing import Writer


def grdt_workbook(standings: Sequence[Standing]) -> bytes:
    rows: dict[Layout, list[list[Any]]] = {tab: [] for tab in TABS}
    for standing in standings:
        for tab, values in _rows(standing):
            cells = (values.get(field) for field in tab.by_field)
            rows[tab].append(["NY"[cell] if isinstance(cell, bool) else cell for cell in cells])
    writer = Writer()
    for tab in TABS:
        writer.table(tab, rows[tab])
    return writer.finish()


def _rows(standing: Standing) -> Iterator[tuple[Layout, Mapping[str, Any]]]:
    profile = standing.profile
    assert profile, "only registered resources are written"
    own, is_msg = {"res_id": profile.res_id}, profile.kind == ResourceKind.MSG
    kind = (ResourceKind.GENERATOR if is_msg else profile.kind).upper()
    yield (
        RESOURCE,
        vars(profile)
        | {"sc_id": standing.sc_id, "use_limit": standing.flagged, "is_msg": is_msg, "kind": kind},
    )
    yield from ((STARTUP, own | vars(startup)) for startup in profile.startups)
    yield from ((MSG_CONFIG, own | vars(config)) for config in profile.configs)
    derived = {(move.source, move.target): move.implied_starts for move in moves_of(profile)}
    for source, target in profile.transitions:
        yield (
            TRANSITION,
            own | {"source": source, "target": target, "implied_starts": derived.get((source, target))},
        )
