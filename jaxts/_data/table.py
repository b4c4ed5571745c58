"""Finding the dates and the series in whatever the user passed."""

import dataclasses
import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.cells import is_missing, read_number
from jaxts._data.dates import Calendar, read_calendar, read_date
from jaxts._data.files import read_frame
from jaxts._errors import InputError, about
from jaxts._options import reject_unknown

_DATE_NAMES = {
    "date",
    "dates",
    "year",
    "quarter",
    "month",
    "period",
    "time",
    "time_period",
    "observation_date",
}
_ROW_NAMES = {"", "t", "obs", "index", "time", "period"}
_LIKE_A_DATE = re.compile(r"\d{4}[:-]\d|\d[/.-]\d+[/.-]\d|[a-z]{3}.*\d{2}|\d.*[a-z]{3}", re.I)


@dataclasses.dataclass(frozen=True)
class Column:
    """One series as it was given, oldest first, before any check of its values."""

    name: str
    cells: np.ndarray
    calendar: Calendar


def read_table(
    data: Any, column: str | Sequence[str] | None, regressors: Any = None
) -> tuple[list[Column], list[Column], list[str]]:
    """The chosen columns or all numeric ones, the regressors, and notes on what was left out.

    ``regressors`` are the names of columns, or data of their own with the same rows.
    """
    frame = _as_frame(data)
    if frame.empty:
        raise InputError("the data have no values")
    calendar, rows, columns = _take_dates(frame.index, _named_cells(frame))
    order = np.argsort(calendar.ticks, kind="stable")
    rows, calendar = rows[order], calendar.select(order)
    if len(repeats := np.flatnonzero(np.diff(calendar.ticks) == 0)):
        raise InputError(
            f"{calendar.place(repeats[0])} appears more than once. Give each date one row"
        )

    columns = [(name, cells) for name, cells in columns if name or not all(map(is_missing, cells))]
    found = [
        Column(name or ("y" if len(columns) == 1 else f"y{i + 1}"), cells[rows], calendar)
        for i, (name, cells) in enumerate(columns)
    ]
    if not found or not len(rows):
        raise InputError("the data have no column of values")
    if regressors is None or all(isinstance(name, str) for name in _listed(regressors)):
        extra = _pick(found, regressors)
    else:
        extra = [Column(name, cells[rows], calendar) for name, cells in _beside(frame, regressors)]
    if chosen := _pick(found, column):
        return chosen, extra, []
    found = [one for one in found if one.name not in [regressor.name for regressor in extra]]
    if not found:
        raise InputError("every column is a regressor, which leaves no series to analyse")
    numeric = [one for one in found if not _is_text(one.cells)] or found[:1]
    skipped = [one.name for one in found if all(one is not kept for kept in numeric)]
    return numeric, extra, [f"Skipped as text: {', '.join(skipped)}."] if skipped else []


def _pick(found: list[Column], names: Any) -> list[Column]:
    wanted = [] if names is None else list(dict.fromkeys(map(str, _listed(names))))
    reject_unknown(wanted, [one.name for one in found], "column of values")
    return [one for name in wanted for one in found if one.name == name]


def _beside(frame: pd.DataFrame, regressors: Any) -> list[tuple[str, np.ndarray]]:
    """Regressors row for row with ``frame``: by label if both have labels, else by position."""
    with about("the regressors"):
        extra = _as_frame(regressors)
    labelled = not any(isinstance(one.index, pd.RangeIndex) for one in (frame, extra))
    if labelled and not extra.index.equals(frame.index):
        if not extra.index.is_unique or not frame.index.isin(extra.index).any():
            raise InputError("the regressors' index should hold the data's dates, each once")
        extra = extra.reindex(frame.index)
    if len(extra) != len(frame):
        raise InputError(
            f"the regressors should have the data's {len(frame)} rows; got {len(extra)}"
        )
    return [(name or f"x{i + 1}", cells) for i, (name, cells) in enumerate(_named_cells(extra))]


def _named_cells(frame: pd.DataFrame) -> list[tuple[str, np.ndarray]]:
    return [(_name(label), frame.iloc[:, i].to_numpy()) for i, label in enumerate(frame.columns)]


def _as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, str | os.PathLike):
        return read_frame(data)
    if isinstance(data, pd.Series | pd.DataFrame):
        return pd.DataFrame(data)
    try:
        return pd.DataFrame(data if isinstance(data, dict) else np.asarray(data))
    except (ValueError, TypeError):
        raise InputError(
            "the data should be a file name, a pandas object, or an array or list with time "
            f"along its first axis and at most two axes; got {type(data).__name__}"
        ) from None


def _name(label: Any) -> str:
    unnamed = isinstance(label, int | np.integer) or str(label).startswith("Unnamed: ")
    return "" if unnamed else str(label).strip()


def _listed(value: Any) -> Sequence[Any]:
    return value if isinstance(value, Sequence) and not isinstance(value, str) else [value]


_Columns = list[tuple[str, np.ndarray]]


def _take_dates(index: pd.Index, columns: _Columns) -> tuple[Calendar, np.ndarray, _Columns]:
    """The calendar, the rows that it covers, and the columns that are not part of it."""
    rows = np.arange(len(index))
    calendar = Calendar.undated(len(index))
    name, first = columns[0]
    if len(columns) > 1 and name.lower() in _ROW_NAMES and _counts_rows(first):
        columns = columns[1:]
        if name:
            calendar = Calendar(np.array([read_number(cell) for cell in first], int), "row")

    used = [i for i, (name, _) in enumerate(columns) if name.lower() in _DATE_NAMES]
    if not used and len(columns) > 1 and _looks_like_dates(columns[0][1]):
        used = [0]
    if used:
        # Blank rows say nothing here: the dates show whether a period is missing.
        rows = np.array([r for r in rows if not all(is_missing(c[r]) for _, c in columns)], int)
        parts = {columns[i][0]: pd.Index(columns[i][1][rows]).to_list() for i in used}
        calendar = read_calendar(*_date_cells(parts))
    elif isinstance(index, pd.PeriodIndex) or _looks_like_dates(index.to_numpy()):
        calendar = read_calendar(index.to_list(), "the index")
    return calendar, rows, [one for i, one in enumerate(columns) if i not in used]


def _date_cells(parts: dict[str, list[Any]]) -> tuple[list[Any], str]:
    """The dates that some date columns hold between them, and how to name their source."""
    years = next((cells for name, cells in parts.items() if name.lower() == "year"), None)
    finer = [name for name in parts if name.lower() != "year"]
    whole = [name for name in finer if any(map(read_date, parts[name][:1]))]
    for name in sorted(finer, key=str.lower) if years and not whole else ():
        if name.lower() in ("month", "quarter"):
            letter = name[0].upper()
            pairs = zip(years or (), parts[name], strict=True)
            cells = [f"{_bare(year)}{letter}{_bare(n).lstrip(letter)}" for year, n in pairs]
            return cells, f"the year and {name} columns"
    name = [*whole, *parts][0]
    return parts[name], f"column {name!r}" if name else "the first column"


def _bare(cell: Any) -> str:
    return str(cell).upper().removesuffix(".0")


def _counts_rows(cells: np.ndarray) -> bool:
    values = np.array([read_number(cell) for cell in cells], float)
    whole = np.isfinite(values).all() and (values == np.round(values)).all()
    return bool(whole and 0 <= values.min() < 1000 and _steps_by_one(values))


def _steps_by_one(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return len(steps) > 0 and bool(max(np.mean(steps == 1), np.mean(steps == -1)) > 0.8)


def _looks_like_dates(cells: np.ndarray) -> bool:
    """Whether a column is meant as dates, even in a spelling that cannot be read."""
    if cells.dtype.kind == "M":
        return True
    present = [cell for cell in cells if not is_missing(cell)]
    values = np.array([read_number(cell) for cell in present], float)
    if len(values) and np.isfinite(values).all():
        years = np.floor(values)
        ordered = (np.diff(years) >= 0).all() or (np.diff(years) <= 0).all()
        in_range = years.min() >= 1000 and years.max() < 3000
        return bool(ordered and in_range and _steps_by_one(np.unique(years)))
    dated = [
        read_number(cell) is None and bool(read_date(cell) or _LIKE_A_DATE.search(str(cell)))
        for cell in present
    ]
    return 2 * sum(dated) > len(dated) and len(set(map(str, present))) > 1


def _is_text(cells: np.ndarray) -> bool:
    """Whether no cell is a number or a mistyped one. A stray word does not make a column text."""
    if cells.dtype.kind in "iuf":
        return False
    present = [str(cell) for cell in cells if not is_missing(cell)]
    return bool(present) and not any(
        re.fullmatch(r"[^a-z]*\d[^a-z]*(e.?\d+)?", c, re.I) for c in present
    )
