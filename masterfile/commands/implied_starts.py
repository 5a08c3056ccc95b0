"""`ulr-portal implied-starts`: derive every start and transition from a GRDT."""

from collections.abc import Sequence
from pathlib import Path

from masterfile.rules.grdt import Grdt, read_grdt
from masterfile.rules.grdt_rules import check_grdt
from masterfile.rules.implied_starts import moves_of
from ulr_portal.sheets.containers import read_path
from ulr_portal.sheets.findings import UnreadableFileError
from ulr_portal.sheets.reports import file_command, report


def main(argv: Sequence[str]) -> int:
    parser = file_command("implied-starts", "Check a GRDT, and derive the implied starts of its transitions.")
    parser.add_argument("grdt", metavar="GRDT", type=Path)
    options = parser.parse_args(argv)
    grdt = grdt_at(options.grdt)
    moves = {res_id: moves_of(profile) for res_id, profile in grdt.profiles().items()}
    lines = []
    for res_id, derived in moves.items():
        lines.append(res_id if derived else f"{res_id}: no implied starts to derive")
        lines += (
            f"  {m.source or 'offline'} -> {m.target or 'offline'}: {m.implied_starts}" for m in derived
        )
    result = {
        "resources": {res_id: [move.as_dict() for move in derived] for res_id, derived in moves.items()}
    }
    return report(options.format, check_grdt(grdt, {}), lambda: result, lines)


def grdt_at(path: Path) -> Grdt:
    try:
        return read_grdt(read_path(path, "GRDT"))
    except UnreadableFileError as problem:
        return Grdt({}, [problem.finding])
