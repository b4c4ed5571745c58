"""Finding the table in a sheet: its header, the lines above and below it, and which way it runs."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.cells import is_missing, is_number
from jaxts._data.date_columns import is_date_name, looks_like_dates
from jaxts._data.dates import is_date
from jaxts._data.options import require_size
from jaxts._data.text import Row
from jaxts._data.wide import WIDE, wide_frame
from jaxts._errors import InputError
from jaxts._words import counted

_HEAD, _FEWEST_DATES = 60, 6


def arrange(rows: list[Row], name: str) -> tuple[pd.DataFrame, list[str]]:
    """Return the table's cells with time running down, and notes on the lines left out."""
    filled = [i for i, (_, cells) in enumerate(rows) if any(cell != "" for cell in cells)]
    if not filled:
        raise InputError(f"{name} is empty")
    require_size(len(rows), max(len(cells) for _, cells in rows))
    for i in filled[:_HEAD]:
        if dated := _dates_across(rows[i][1]):
            return _transposed(rows, [j for j in filled if j > i], i, dated)

    first, last = _body(rows, filled)
    if first > last:
        raise InputError(f"{name} has no values")
    above, below = [i for i in filled if i < first], [i for i in filled if i > last]
    header = _header(rows, above, _width(rows[first : first + _HEAD]))
    skipped = [i for i in above + below if i != header]
    labels = rows[first if header is None else header]
    body = []
    for i in range(first, last + 1):
        if (header is not None and rows[i][1] == labels[1]) or _is_comment(rows[i][1]):
            skipped.append(i)
        else:
            body.append(rows[i])
    # R writes no label above its row names.
    one_more = (len(x) == len(labels[1]) + 1 and x[-1] != "" for _, x in body)
    if header is not None and len(labels[1]) > 1 and all(one_more):
        labels = labels[0], ["", *labels[1]]
    if (frame := wide_frame([cells for _, cells in body], len(labels[1]))) is None:
        table = np.full((len(body), len(labels[1])), "", object)
        for row, own in zip(table, body, strict=True):
            _require_fit(own, labels, name)
            row[: len(own[1])] = list(own[1])[: len(row)]
        frame = pd.DataFrame(table, dtype=object, copy=False)
    if header is not None:
        frame.columns = pd.Index(list(map(_label, labels[1])))
    return frame, _skipped(rows, skipped)


def _is_value(cell: Any) -> bool:
    return is_number(cell) or is_date(cell)


def _is_comment(cells: Sequence[Any]) -> bool:
    return bool(cells) and str(cells[0]).startswith("#") and not is_missing(cells[0])


def _width(rows: Sequence[Row]) -> int:
    ends = (next((j for j in range(len(x), 0, -1) if x[j - 1] != ""), 0) for _, x in rows)
    return max(ends, default=0)


def _body(rows: list[Row], filled: list[int]) -> tuple[int, int]:
    """Return the first and last rows of data, which begin as the rows in the middle do."""
    middle = [rows[i][1] for i in filled[len(filled) // 2 :][:_HEAD]]
    starts = [next((j for j, x in enumerate(cells) if _is_value(x)), None) for cells in middle]
    if not (known := [j for j in starts if j is not None]):
        return filled[0] + 1, filled[-1]
    key = max(set(known), key=known.count)

    def is_data(i: int) -> bool:
        cells = [cell for cell in rows[i][1][: key + _HEAD] if cell != ""]
        lead = rows[i][1][key] if key < len(rows[i][1]) else ""
        if lead != "" and (_is_value(lead) or is_missing(lead)):
            return True
        # A mistyped date or a missing one must be refused, and not be taken for a title or a total.
        dated = lead == "" or re.match(r"\W*\d", str(lead))
        numbers = sum(map(is_number, cells))
        return bool(dated and numbers and numbers >= len(cells) - key - (lead != ""))

    first = next((i for i in filled if is_data(i)), filled[0])
    # A date or a number among the titles has a header after it.
    for i in [i for i in filled[:_HEAD] if i > first][:10]:
        if not is_data(i) and any(map(is_date_name, rows[i][1])) and _width([rows[i]]) > 1:
            if all(_width([rows[j]]) < 2 for j in filled[:_HEAD] if j < i and is_data(j)):
                first = i + 1
            break
    return first, next((i for i in reversed(filled) if is_data(i)), filled[-1])


def _header(rows: list[Row], above: list[int], width: int) -> int | None:
    """Return the line that names a date column, or else the lowest of the fullest lines."""

    def merit(i: int) -> tuple[bool, int, int]:
        cells = rows[i][1][:width]
        names_dates = any(map(is_date_name, cells)) and _width([rows[i]]) >= width
        return names_dates, sum(x != "" for x in cells[1:] or cells), i

    best = max(above, key=merit, default=None)
    return best if best is not None and merit(best)[1] else None


def _require_fit(row: Row, labels: Row, name: str) -> None:
    (number, cells), (first, names) = row, labels
    short = any(x != "" for x in cells) and any(x != "" for x in names[len(cells) :])
    if short or any(cell != "" for cell in cells[len(names) :]):
        raise InputError(
            f"line {number} of {name} has {counted(len(cells), 'cell')} but line {first} "
            f"has {len(names)}. Mend that line, or give --separator"
        )


def _dates_across(cells: Sequence[Any]) -> list[int]:
    """Return where a row holds dates, if it heads a table with a row for each series."""
    # The start of a long row settles that it holds none.
    start = list(itertools.islice((cell for cell in cells if cell != ""), WIDE))
    if len(cells) > len(start) == WIDE and not _dates_across(start):
        return []
    filled = [j for j, cell in enumerate(cells) if cell != ""]
    # The World Bank writes 1979 [YR1979].
    dated = [j for j in filled if _is_value(_heading(cells[j]))]
    few = len(dated) < max(_FEWEST_DATES, len(filled) / 2)
    if few or dated != filled[filled.index(dated[0]) :][: len(dated)]:
        return []
    return dated if looks_like_dates(np.array([_heading(cells[j]) for j in dated], object)) else []


def _heading(cell: Any) -> Any:
    return cell.partition(" [")[0] if isinstance(cell, str) else cell


def _transposed(
    rows: list[Row], later: list[int], header: int, dated: list[int]
) -> tuple[pd.DataFrame, list[str]]:
    cells = np.full((len(later), len(rows[header][1])), "", object)
    for row, i in zip(cells, later, strict=True):
        row[: len(rows[i][1])] = list(rows[i][1])[: len(row)]
    used = np.array([any(map(is_number, row[dated])) for row in cells], bool)
    labels = [[_label(x) for x in column] for column in cells[used, : dated[0]].T]
    varying = [column for column in labels if len(set(column)) > 1] or labels[:1]
    distinct = [column for column in varying if len(set(column)) == len(column)][:1] or varying
    names = [", ".join(parts) for parts in zip(*distinct, strict=True)] or [""] * int(used.sum())
    dates = np.array([_heading(rows[header][1][j]) for j in dated], object)
    table = np.column_stack([dates, cells[used][:, dated].T])
    above = [i for i in range(header) if any(cell != "" for cell in rows[i][1])]
    notes = ["The dates run across, so each row was read as a series."]
    skipped = _skipped(rows, above + np.array(later, int)[~used].tolist())
    return pd.DataFrame(table, columns=["date", *names], dtype=object), notes + skipped


def _label(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _skipped(rows: list[Row], places: list[int]) -> list[str]:
    if not places:
        return []
    numbers = sorted(rows[i][0] for i in places)
    noun = "lines" if len(numbers) > 1 else "line"
    more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
    return [f"Skipped as titles or notes: {noun} {', '.join(map(str, numbers[:8]))}{more}."]
