"""Keep a small file from making a grid, or a heap of text, that would not fit in memory."""

from dataclasses import dataclass

from ulr_portal.sheets import codes
from ulr_portal.sheets.findings import Place, UnreadableFileError
from ulr_portal.sheets.limits import MB, Limits


@dataclass
class Extent:
    """The rectangles of a workbook's filled cells, one sheet after the other."""

    limits: Limits
    earlier_cells: int = 0
    deepest: Place = Place("", 0, 0)  # noqa: RUF009
    widest: Place = Place("", 0, 0)  # noqa: RUF009

    @property
    def cells(self) -> int:
        return self.deepest.row * (self.widest.column + 1)

    def reach(self, place: Place) -> None:
        if place.sheet != self.deepest.sheet:
            self.earlier_cells += self.cells
            self.deepest = self.widest = place
        self.deepest = max(self.deepest, place)
        self.widest = place if place.column > self.widest.column else self.widest
        if place.row > self.limits.last_row:
            message = f"Cell {place.cell} is filled, and a sheet may have {self.limits.rows:,} rows."
            fix = "If that cell is a stray, delete its row. Otherwise split the file."
            raise UnreadableFileError(codes.TOO_MANY_ROWS.at(place, message, fix))
        if self.cells + self.earlier_cells > self.limits.cells:
            message = f"Cell {self.widest.cell} is filled, which makes the workbook too large to read."
            fix = "Delete the columns beside the table, and any sheet that is not needed."
            raise UnreadableFileError(codes.STRAY_CELL.at(self.widest, message, fix))


def refuse_unpacked(size: int, limits: Limits) -> None:
    if size > limits.unpacked_mb * MB:
        message = f"The file unpacks to more than {limits.unpacked_mb} MB."
        raise UnreadableFileError(
            codes.FILE_TOO_LARGE.at(None, message, "Copy the table alone into a new workbook.")
        )
