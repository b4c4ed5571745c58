"""Rows of a wide table, whose numbers are kept in arrays to save time and memory."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.cells import is_missing, is_sign_of_a_gap

WIDE = 100
"""A row is wide if it has more cells than this."""
# So many cells at the start of a row may be dates or names.
_LABELS = 5


class WideRow(Sequence[Any]):
    """A few cells of text and then numbers, among which a missing one reads as an empty cell."""

    def __init__(self, labels: list[Any], numbers: np.ndarray) -> None:
        self.labels, self.numbers = labels, numbers

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "WideRow | None":
        """Return the row, or None if it is narrow or holds other text than marks of a gap."""
        if isinstance(cells, WideRow):
            return cells
        if len(cells) <= WIDE:
            return None
        labels, rest = [cell.strip() for cell in cells[:_LABELS]], cells[_LABELS:]
        with contextlib.suppress(ValueError):
            return cls(labels, np.array(rest, float))
        gaps = {cell for cell in set(rest) if _is_plain_gap(cell)}
        with contextlib.suppress(ValueError):
            return cls(labels, np.array([math.nan if x in gaps else x for x in rest], float))
        return None

    @classmethod
    def of_line(cls, line: str, separator: str) -> "WideRow | None":
        """Return the row of a wide line with only numbers and empty cells. This is quicker."""
        *labels, rest = line.rstrip("\r\n").split(separator, _LABELS)
        if len(rest) < WIDE or '"' in line or separator.isspace():
            return None
        empty, filled = 2 * separator, f"{separator}nan{separator}"
        if empty in (framed := f"{separator}{rest}{separator}"):
            rest = framed.replace(empty, filled).replace(empty, filled)[1:-1]
        import pyarrow as pa
        from pyarrow import compute

        try:  # Arrow rounds as exactly as Python does, in a third of the time.
            cells = compute.split_pattern(pa.array([rest]), separator).values
            numbers = cells.cast(pa.float64()).to_numpy()
        except ValueError:
            return None
        row = cls([cell.strip() for cell in labels], numbers)
        return row if len(row) > WIDE else None

    def __len__(self) -> int:
        return _LABELS + len(self.numbers)

    def __iter__(self) -> Iterator[Any]:
        yield from self.labels
        yield from ("" if math.isnan(x) else float(x) for x in self.numbers)

    def __getitem__(self, index: Any) -> Any:
        places = range(len(self))[index]
        if isinstance(places, range):
            return [self[place] for place in places]
        if places < _LABELS:
            return self.labels[places]
        return "" if math.isnan(number := self.numbers[places - _LABELS]) else float(number)


def _is_plain_gap(cell: str) -> bool:
    """Return whether a cell is missing, in a way that calls for no note."""
    return not cell[-1:].isdigit() and is_missing(cell) and not is_sign_of_a_gap(cell)


def wide_frame(rows: list[Sequence[Any]], width: int) -> pd.DataFrame | None:
    """Return the rows with their numbers in one block, if each can be a `WideRow` of that width."""
    if not any(isinstance(row, WideRow) for row in rows):
        return None
    wide = [one for one in map(WideRow.of, rows) if one is not None and len(one) == width]
    if len(wide) < len(rows):
        return None
    labels = pd.DataFrame([row.labels for row in wide], dtype=object)
    numbers = pd.DataFrame(np.stack([row.numbers for row in wide], axis=1).T, copy=False)
    return pd.concat([labels, numbers], axis=1, ignore_index=True)
