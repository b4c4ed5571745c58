"""Which of a table's columns hold its dates."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jaxts._data.calendar import Calendar
from jaxts._data.cells import is_missing, is_number, read_number
from jaxts._data.dates import is_date, read_calendar, read_date, read_period
from jaxts._data.options import ReadOptions
from jaxts._errors import InputError
from jaxts._options import reject_unknown

Columns = list[tuple[str, np.ndarray]]

_UNIT_NAMES = {"year", "quarter", "qtr", "month", "period", "time"}
_DATE_NAMES = _UNIT_NAMES | {"date", "dates", "time_period", "observation_date", "ref_date"}
_ROW_NAMES = {"", "t", "obs", "index", "time", "period"}
_LIKE_A_DATE = re.compile(r"\d{4}[:-]\d|\d[/.-]\d+[/.-]\d|[a-z]{3}.*\d{2}|\d.*[a-z]{3}", re.I)
_WITH_YEAR = re.compile(r"\d{4}|\d[-/.]\d+[-/.]")
_SAMPLE = 2000


class Dated(NamedTuple):
    calendar: Calendar
    rows: np.ndarray
    """The positions of the table's rows that the calendar covers."""
    columns: Columns
    """The columns that hold no dates."""
    origin: str
    notes: list[str]


def is_date_name(cell: Any) -> bool:
    return str(cell).lower() in _DATE_NAMES


def take_dates(index: pd.Index, columns: Columns, options: ReadOptions) -> Dated:
    rows, calendar = np.arange(len(index)), Calendar.undated(len(index))
    name, first = columns[0]
    if len(columns) > 1 and name.lower() in _ROW_NAMES and _counts_rows(first):
        columns = columns[1:]
        if name:
            calendar = Calendar(np.array([read_number(cell) for cell in first], int), "row")

    used = _date_places(columns, options.date_column)
    others = [one for i, one in enumerate(columns) if i not in used]
    if options.start:
        return Dated(_from_start(options, len(rows)), rows, others, "the start given", [])
    if used:
        # Blank rows say nothing here: the dates show whether a period is missing.
        blank = np.flatnonzero(pd.isna(own := columns[used[0]][1]) | (own.astype(str) == ""))
        empty = [row for row in blank if all(is_missing(cells[row]) for _, cells in columns)]
        rows = np.setdiff1d(rows, empty).astype(int)
        parts = {columns[i][0]: pd.Index(columns[i][1][rows]).to_list() for i in used}
        cells, origin = _date_cells(parts)
    elif isinstance(index, pd.PeriodIndex) or looks_like_dates(index.to_numpy()):
        cells, origin = index.to_list(), "the index"
    else:
        return Dated(calendar, rows, others, "", [])
    if not cells:
        return Dated(calendar.select(rows), rows, others, origin, [])
    calendar, notes = read_calendar(cells, origin, options.date_order)
    return Dated(calendar, rows, others, origin, notes)


def looks_like_dates(cells: np.ndarray) -> bool:
    """Return whether a column is meant as dates, even in a spelling that cannot be read."""
    if cells.dtype.kind == "M":
        return True
    present = [cell for cell in cells[:_SAMPLE] if not is_missing(cell)]
    values = np.array([read_number(str(cell).replace(",", ".")) for cell in present], float)
    if len(values) and np.isfinite(values).all():
        # Years may have a season after the point, or be packed as in 197907 and 19790701.
        scale = next((x for x in (10**4, 100) if values.min() >= 1000 * x), 1)
        years = np.floor(values / scale)
        packed = scale == 1 or all(read_date(int(x)) for x in values)
        ordered = (np.diff(years) >= 0).all() or (np.diff(years) <= 0).all()
        in_range = years.min() >= 1000 and years.max() < 3000
        return bool(ordered and packed and in_range and _steps_by_one(np.unique(years)))
    dated = [
        is_date(cell) or (read_number(cell) is None and bool(_LIKE_A_DATE.search(str(cell))))
        for cell in present
    ]
    return 2 * sum(dated) > len(dated) and len(set(map(str, present))) > 1


def _date_places(columns: Columns, wanted: str | None) -> list[int]:
    names = [name for name, _ in columns]
    if wanted == "none" and wanted not in names:
        return []
    if wanted:
        reject_unknown([wanted], names, "column")
        return [names.index(wanted)]
    if named := [i for i, name in enumerate(names) if is_date_name(name)]:
        return named
    # Numbers are taken for dates only in the first column, and a spelling that is unknown only
    # last.
    firsts = [pd.Index(cells[:1])[0] for _, cells in columns]
    spelt = [i for i, cell in enumerate(firsts) if not isinstance(cell, float) and is_date(cell)]
    places = [0, *spelt] if is_number(firsts[0]) else [*spelt, 0]
    return [i for i in places[:3] if len(columns) > 1 and looks_like_dates(columns[i][1])][:1]


def _from_start(options: ReadOptions, count: int) -> Calendar:
    day, months = read_period(options.start or "", "start", options.date_order)
    if not months:
        raise InputError(
            f"start should show the frequency, as 1979, 1979Q3 and 1979-07 do; got "
            f"{options.start!r}"
        )
    steps = day.astype("datetime64[M]") + np.arange(count + 1) * np.timedelta64(months, "M")
    return Calendar.of(steps.astype("datetime64[D]")).select(slice(count))


def _date_cells(parts: dict[str, list[Any]]) -> tuple[list[Any], str]:
    """Return the dates that some date columns hold between them, and how to name their source."""
    years = next((cells for name, cells in parts.items() if name.lower() == "year"), None)
    finer = [name for name in parts if name.lower() != "year"]
    whole = [name for name in finer if any(_WITH_YEAR.search(str(x)) for x in parts[name][:1])]
    for name in sorted(finer, key=str.lower) if years and not whole else ():
        seasons = list(map(_bare, parts[name]))
        letter = name[0].upper() if name.lower() in ("month", "quarter", "qtr") else seasons[0][:1]
        if letter in ("M", "Q"):
            # Spreadsheets often show a year only beside its first season.
            shown = pd.Series([None if is_missing(x) else _bare(x) for x in years or ()]).ffill()
            spelt = (letter + x if x.isdigit() else x for x in seasons)
            cells = [f"{year} {x}".replace("Q0", "Q") for year, x in zip(shown, spelt, strict=True)]
            return cells, f"the year and {name} columns"
    name = [*whole, *parts][0]
    dates = [_bare(x) if isinstance(x, float) else x for x in parts[name]]
    return dates, f"column {name!r}" if name else "the first column"


def _bare(cell: Any) -> str:
    return str(cell).upper().removesuffix(".0")


def _counts_rows(cells: np.ndarray) -> bool:
    if not 0 <= (read_number(cells[0]) or 0) <= len(cells) + 1000:
        return False
    values = np.array([read_number(cell) for cell in cells], float)
    whole = np.isfinite(values).all() and (values == np.round(values)).all()
    return bool(whole and 0 <= values.min() < 1000 and _steps_by_one(values))


def _steps_by_one(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return len(steps) > 0 and bool(max(np.mean(steps == 1), np.mean(steps == -1)) > 0.8)
