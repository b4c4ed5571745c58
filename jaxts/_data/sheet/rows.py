"""The lines of a text file or a worksheet, before any is known to be part of a table."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from jaxts._data.cells import is_missing, is_number
from jaxts._data.options import require_size
from jaxts._data.time_axis.dates import is_date

HEAD = 60
"""So many rows, or cells of a row, are enough to show what the rest are like."""


class Row(NamedTuple):
    number: int
    cells: Sequence[Any]

    @property
    def lead(self) -> Any:
        return self.cells[0] if self.cells else ""

    @property
    def width(self) -> int:
        """The number of cells up to the last that is not empty."""
        return next((j for j in range(len(self.cells), 0, -1) if self.cells[j - 1] != ""), 0)

    @property
    def is_blank(self) -> bool:
        return self.lead == "" and not any(cell != "" for cell in self.cells)

    @property
    def is_comment(self) -> bool:
        return str(self.lead).startswith("#") and not is_missing(self.lead)


def is_value(cell: Any) -> bool:
    return is_number(cell) or is_date(cell)


def as_array(rows: Sequence[Row], width: int) -> np.ndarray:
    """Return the rows' cells, cut or padded to one width."""
    require_size(max(len(rows), width), min(len(rows), width))
    table = np.full((len(rows), width), "", object)
    for own, (_, cells) in zip(table, rows, strict=True):
        own[: len(cells)] = list(cells)[:width]
    return table


def skipped_note(rows: Iterable[Row]) -> list[str]:
    if not (numbers := sorted(row.number for row in rows)):
        return []
    noun = "lines" if len(numbers) > 1 else "line"
    more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
    shown = ", ".join(map(str, numbers[:8]))
    return [f"Skipped as titles or notes: {noun} {shown}{more}. --lines says where the table is."]
