"""How large an upload may be. Each limit is an environment variable."""

import os
from dataclasses import dataclass, fields, replace
from typing import Self

MB = 1024 * 1024


@dataclass(frozen=True)
class Limits:
    template_mb: int = 25
    rows: int = 250_000
    unpacked_mb: int = 500
    document_mb: int = 100
    hourly_rows: int = 1_000_000

    @classmethod
    def configured(cls) -> Self:
        """The defaults, overridden by ULR_MAX_TEMPLATE_MB, ULR_MAX_ROWS and so on."""
        given = {field.name: os.environ.get(f"ULR_MAX_{field.name.upper()}") for field in fields(cls)}
        return cls(**{name: int(value) for name, value in given.items() if value})

    def for_hourly_data(self) -> Self:
        return replace(self, template_mb=self.document_mb, rows=self.hourly_rows)

    @property
    def last_row(self) -> int:
        """The lowest sheet row that is read: the data rows, with room for titles and headers."""
        return self.rows + 100

    @property
    def cells(self) -> int:
        """The largest rectangle of cells that is held in memory."""
        return max(self.last_row * 26, 1_000_000)
