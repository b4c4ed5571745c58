"""Tables in which time runs across, so that each row is a series."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.cells import is_missing, is_number, read_number, whole_numbers
from jaxts._data.names import as_label, is_remark_name
from jaxts._data.options import Layout
from jaxts._data.sheet.rows import HEAD, Row, as_array, is_value
from jaxts._data.sheet.wide import WIDE
from jaxts._data.time_axis.columns import looks_like_dates
from jaxts._data.time_axis.dates import is_date
from jaxts._data.time_axis.parts import join_parts, with_years_filled, year_in
from jaxts._data.time_axis.seasons import read_season
from jaxts._errors import InputError

_FEWEST_DATES, _FEWEST_VALUES = 6, 11
# Time runs the way in which neighbours differ by less than this share of the other way's.
_SMOOTHER = 0.5

Dates = dict[int, Any]
"""The dates in a header, by their places."""
Turned = tuple[pd.DataFrame, list[Row], dict[str, str]]
"""A table with time running down, the lines left out of it, and its `Sheet.aliases`."""


def read_dated_rows(filled: list[Row]) -> Turned | None:
    """Return a table with dates across, turned so that they run down, and the lines left out."""
    middle = filled[len(filled) // 2 :][:HEAD]
    if len(middle) > 2 and all(is_date(row.lead) for row in middle[:-1]):
        return None
    for i, row in enumerate(filled[: min(HEAD, len(filled) - 1)]):
        leads = (read_season(one.lead) for one in filled[i + 1 : i + 5])
        is_grid = (
            year_in(row.cells[row.width - 1]) and sum(bool(x and x.months) for x in leads) == 4
        )
        if dates := _dates_in_two_rows(row, filled[i + 1]):
            return _turned(filled[:i], filled[i + 1], filled[i + 2 :], dates)
        if dates := dates_across(row.cells, 2 if is_grid else _FEWEST_DATES):
            return _turned(filled[:i], row, filled[i + 1 :], dates)
    return None


def dates_across(cells: Sequence[Any], fewest: int = _FEWEST_DATES) -> Dates:
    """Return a row's dates, if it heads a table with a row for each series."""
    # The start of a long row settles that it holds none.
    start = list(itertools.islice((cell for cell in cells if cell != ""), WIDE))
    if len(start) < fewest or (len(cells) > len(start) == WIDE and not dates_across(start)):
        return {}
    filled = {
        j: _heading(cell)
        for j, cell in enumerate(cells)
        if cell != "" and not is_remark_name(str(cell))
    }
    if not (places := [j for j, cell in filled.items() if is_value(cell)]):
        return {}
    later = [j for j in filled if j >= places[0]]
    try:
        headings = dict(zip(later, with_years_filled([filled[j] for j in later]), strict=True))
    except InputError:
        return {}
    dates = {j: cell for j, cell in headings.items() if is_value(cell)}
    if len(dates) < max(fewest, len(filled) / 2) or list(dates) != later[: len(dates)]:
        return {}
    is_varied = len(set(map(str, dates.values()))) > len(dates) / 2
    return dates if is_varied and looks_like_dates(np.array([*dates.values()], object)) else {}


def _heading(cell: Any) -> Any:
    """Return the date in a heading such as "1979 [YR1979]" or "Consumer prices 1979M07"."""
    if not isinstance(cell, str) or " " not in cell or is_date(cell):
        return cell
    last = cell.rpartition(" ")[2]
    return last if is_date(last) else cell.partition(" [")[0]


def _dates_in_two_rows(upper: Row, lower: Row) -> Dates:
    """Return the dates of a header that has the years above their seasons."""
    shown = [j for j, cell in enumerate(upper.cells[:HEAD]) if year_in(cell)]
    if not shown or not all(year_in(x) or x == "" for x in upper.cells[shown[0] :]):
        return {}
    places = [j for j, cell in enumerate(lower.cells) if cell != "" and read_season(cell)]
    if len(places) < _FEWEST_DATES or len(places) < sum(x != "" for x in lower.cells) / 2:
        return {}
    years, seasons = as_array([upper, lower], max(len(upper.cells), len(lower.cells)))[:, places]
    joined = join_parts([("year", years), ("", seasons)])
    return dict(zip(places, joined.cells, strict=True)) if joined else {}


def _turned(above: list[Row], header: Row, later: list[Row], dates: Dates) -> Turned:
    cells, places = as_array(later, len(header.cells)), list(dates)
    used = np.array([any(map(is_number, row[places])) for row in cells], bool)
    labels = [list(map(as_label, column)) for column in cells[used, : places[0]].T]
    packed = list[str]()
    # Eurostat packs the labels into one cell, under a heading such as freq,unit,geo\time.
    if len(labels) == 1 and {x.count(",") for x in labels[0]} == {str(header.lead).count(",")}:
        packed = labels[0]
        parts = list(map(list, zip(*(label.split(",") for label in packed), strict=True)))
        labels = [one for one in parts if len(set(one)) > 1] or parts[-1:]
    table = np.column_stack([np.array([*dates.values()], object), cells[used][:, places].T])
    names = _names(labels, int(used.sum()))
    frame = pd.DataFrame(table, columns=["date", *names], dtype=object)
    return (
        frame,
        [*above, *itertools.compress(later, ~used)],
        dict(zip(packed, names, strict=False)),
    )


def _names(labels: list[list[str]], count: int) -> list[str]:
    """Name each row by the first column of labels that tells them apart, or by all that vary."""
    if distinct := [column for column in labels if len(set(column)) == count > 1][:1]:
        return distinct[0]
    whole = list(map(_filled_down, labels))
    varying = [one for one in whole if len(set(one)) > 1] or list(filter(any, whole))[:1]
    return [", ".join(parts) for parts in zip(*varying, strict=True)] or [""] * count


def _filled_down(labels: list[str]) -> list[str]:
    """Repeat the label of a merged cell, which holds it only in its first row."""
    filled = labels[:1]
    for label in labels[1:]:
        filled.append(label or filled[-1])
    return filled


def read_undated_rows(
    header: Row | None, body: list[Row], layout: Layout | None
) -> pd.DataFrame | None:
    """Return a table that has a row for each series and no dates, turned, or else None."""
    leads = list(body[0].cells[:HEAD])
    labels = next((j for j, x in enumerate(leads) if is_value(x) or is_missing(x)), len(leads))
    if header is None and len(body) > 1 and _is_numbered(body[0].cells[labels:]):
        header, body = body[0], body[1:]
    body = [row for row in body if not row.is_blank]
    if header and labels:  # Columns of numbers may describe the series too.
        starts = range(labels, min(labels + _FEWEST_VALUES, len(header.cells) - _FEWEST_VALUES))
        labels = next((j for j in starts if _is_numbered(header.cells[j:])), labels)
    if layout != "rows" and not _run_across(header, body, labels):
        return None
    cells = as_array(body, max(row.width for row in body))
    names = _names([list(map(as_label, column)) for column in cells[:, :labels].T], len(cells))
    return pd.DataFrame(cells[:, labels:].T, columns=names, dtype=object)


def _is_numbered(names: Sequence[Any]) -> bool:
    """Return whether names count up under one prefix, as V2, V3, V4 do."""
    matches = [re.fullmatch(r"(\D*)(\d{1,9})", as_label(name)) for name in names[:HEAD]]
    if len(matches) < 3 or not all(matches) or len({x[1] for x in matches if x}) > 1:
        return False
    numbers = whole_numbers(np.array([x[2] for x in matches if x], object))
    return numbers is not None and bool(np.all(np.diff(numbers) == 1))


def _usual_change(values: np.ndarray, axis: int) -> float:
    changes = np.abs(np.diff(np.where(np.abs(values) < 1e300, values, np.nan), axis=axis))
    return np.nan if np.isnan(changes).all() else float(np.nanmedian(changes))


def _run_across(header: Row | None, body: list[Row], labels: int) -> bool:
    """Return whether the rows are the series, and refuse a table that could run either way."""
    count = max(row.width for row in body[:HEAD]) - labels
    if count < _FEWEST_VALUES or (header and not _is_numbered(header.cells[labels:])):
        return False
    if not labels:
        return header is None and len(body) < 4 and count > 2 * _FEWEST_VALUES
    cells = as_array(body[:HEAD], min(labels + count, 4 * HEAD))
    names = list(map(tuple, cells[:, :labels]))
    is_timed = any(
        looks_like_dates(x, surely=True) for x in cells.T[: labels + 1] if len(body) > 5
    ) or all(
        (season := read_season(row[0])) and season.months == 1 and str(row[0]).isalpha()
        for row in names
    )
    if is_timed or len(set(names)) < len(names):
        return False
    if len(body) < _FEWEST_VALUES:
        return True
    values = np.array([[read_number(x) for x in row] for row in cells[:, labels:]], float)
    down, across = (_usual_change(values, axis) for axis in (0, 1))
    lengths = np.diff([row.width for row in body[:HEAD]])
    if across < _SMOOTHER * down or (lengths > 0).any() & (lengths < 0).any():
        return True
    if down < _SMOOTHER * across:
        return False
    raise InputError(
        "the table has no dates, and its series could be its rows or its columns. Say which with "
        "--layout rows or --layout columns"
    )
