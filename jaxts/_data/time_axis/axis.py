"""When a table's rows fall: by its dates, its index or a counter, or as the user says."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from jaxts._data.calendar import Calendar
from jaxts._data.cells import Columns, is_missing, read_number
from jaxts._data.names import date_part
from jaxts._data.options import ReadOptions
from jaxts._data.time_axis.columns import find_dates, looks_like_dates
from jaxts._data.time_axis.dates import read_period
from jaxts._data.time_axis.numbers import as_timestamps, find_counter, number_durations
from jaxts._data.time_axis.sequence import read_calendar
from jaxts._errors import InputError
from jaxts._options import reject_unknown

_FIRST_COLUMNS = 10


class Axis(NamedTuple):
    calendar: Calendar
    rows: np.ndarray
    """The positions of the table's rows that the calendar covers."""
    columns: Columns
    """The columns that hold no dates, with all their rows."""
    origin: str = ""
    """Where the dates or the rows' numbers came from. It is empty if they were only counted."""
    notes: tuple[str, ...] = ()
    dimensions: int = 0
    """So many of the ``columns`` stood before the dates."""
    has_time: bool = True
    """It is false if nothing in the table says when a row falls."""


def find_axis(index: pd.Index, columns: Columns, options: ReadOptions) -> Axis:
    """Return the calendar of the rows, and the columns that are left."""
    axis = Axis(Calendar.undated(len(index)), np.arange(len(index)), columns, has_time=False)
    names, wanted, found = [name for name, _ in columns], options.date_column, None
    rows, filled = _without_blank_rows(columns)
    if wanted == "none" and wanted not in names:
        wanted = None
    else:
        reject_unknown([wanted] if wanted else [], names, "column")
        found = find_dates(filled, wanted)
    if found is None:
        axis = _numbered(axis, wanted, rows)
        return axis if options.start else _from_index(axis, index, options)

    axis = axis._replace(columns=[one for i, one in enumerate(columns) if i not in found.places])
    if options.start:
        return _numbered(axis, None, rows)
    axis = axis._replace(origin=found.name, dimensions=min(found.places), has_time=True)
    name, main = filled[found.places[0]]
    if main.dtype.kind == "m":
        return axis._replace(calendar=number_durations(main), rows=rows)
    cells, notes = found.cells, list[str]()
    if wanted or date_part(name) in ("date", "time", "day"):
        cells, notes = as_timestamps(cells, found.name) or (cells, notes)
    calendar, covered, more = read_calendar(cells, found.name, options)
    axis = axis._replace(calendar=calendar, rows=rows[covered], notes=(*notes, *more))
    return _without_echoes(axis)


def _without_blank_rows(columns: Columns) -> tuple[np.ndarray, Columns]:
    """Leave out the blank rows, since dates show by themselves whether a period is missing."""
    first = columns[0][1]
    blank = np.flatnonzero(pd.isna(first) | (first.astype(str) == ""))
    empty = [row for row in blank if all(is_missing(cells[row]) for _, cells in columns)]
    if len(empty) in (0, len(first)):
        return np.arange(len(first)), columns
    rows = np.setdiff1d(np.arange(len(first)), empty)
    return rows, [(name, cells[rows]) for name, cells in columns]


def _numbered(axis: Axis, wanted: str | None, rows: np.ndarray) -> Axis:
    """Take out a column that counts these rows. If it has a name or repeats, it numbers them."""
    filled = (
        axis.columns if len(rows) == len(axis.rows) else [(x, y[rows]) for x, y in axis.columns]
    )
    if not (counter := find_counter(filled, wanted)):
        return axis
    (place, numbers), name = counter, axis.columns[counter[0]][0]
    axis = axis._replace(columns=axis.columns[:place] + axis.columns[place + 1 :])
    if len(np.unique(numbers)) < len(numbers):
        origin = f"column {name!r}" if name else "a counter"
        axis = axis._replace(origin=origin, dimensions=place)
    if not name and not axis.origin:
        return axis
    return axis._replace(calendar=Calendar(numbers, "row"), rows=rows, has_time=True)


def _from_index(axis: Axis, index: pd.Index, options: ReadOptions) -> Axis:
    if isinstance(index, pd.DatetimeIndex):
        passed = index - index.min()
        # A calendar has no fractions of a second.
        index = passed if passed.floor("s").nunique() < passed.nunique() else index
    if isinstance(index, pd.TimedeltaIndex):
        return Axis(number_durations(index.to_numpy()), axis.rows, axis.columns, "the index")
    if isinstance(index, pd.PeriodIndex) or looks_like_dates(index.to_numpy()):
        calendar, rows, notes = read_calendar(index.to_list(), "the index", options)
        return Axis(calendar, rows, axis.columns, "the index", tuple(notes))
    return axis


def from_start(counted: Calendar, options: ReadOptions) -> Calendar:
    """Date the rows in turn from the start that the user gives, unless their numbers repeat."""
    day, months = read_period(options.start or "", "start", options.date_order)
    if not months:
        raise InputError(
            f"start should show the frequency, as 1979, 1979Q3 and 1979-07 do; got "
            f"{options.start!r}"
        )
    if (count := len(counted.ticks)) > len(np.unique(counted.ticks)):
        return counted
    steps = day.astype("datetime64[M]") + np.arange(count + 1) * np.timedelta64(months, "M")
    return Calendar.of(steps.astype("datetime64[D]")).select(slice(count))


def _without_echoes(axis: Axis) -> Axis:
    """Take out the columns that give the time again: as a counter, a decimal year or a part."""
    days, kept, echoes = pd.DatetimeIndex(axis.calendar.days()), [], []
    parts = {"year": days.year, "quarter": days.quarter, "month": days.month, "day": days.day}
    counter = find_counter(axis.columns[:2], None) if axis.dimensions else None
    if counter and counter[0] == 0 and len(np.unique(counter[1])) == len(counter[1]):
        axis = axis._replace(columns=axis.columns[1:], dimensions=axis.dimensions - 1)
    for place, (name, cells) in enumerate(axis.columns):
        expected = parts.get(date_part(name) or "year") if place < _FIRST_COLUMNS else None
        if expected is not None and expected.nunique() > 1:
            values = (read_number(str(cell).replace(",", ".")) for cell in cells[axis.rows])
            if all(x and 0 <= x - y < 1 for x, y in zip(values, expected, strict=True)):
                echoes.append(repr(name) if name else "a column with no name")
                continue
        kept.append((name, cells))
    if not echoes or not kept:
        return axis
    note = f"Skipped as further dates: {', '.join(echoes)}. --date-column none keeps them."
    return axis._replace(columns=kept, notes=(*axis.notes, note))


def order_rows(calendar: Calendar, options: ReadOptions) -> np.ndarray:
    """Return the rows within the span, oldest first."""
    order = np.argsort(calendar.ticks, kind="stable")
    for end, text in enumerate(options.span or ()):
        if text and calendar.unit == "row":
            if not text.isdecimal():
                raise InputError(
                    f"the data have no dates, so span counts observations; got {text!r}"
                )
            ticks = calendar.ticks[order]
            order = order[ticks <= float(text) if end else ticks >= float(text)]
        elif text:
            first, months = read_period(text, "span", options.date_order, calendar.period)
            days = calendar.days()[order]
            after = first + np.timedelta64(1, "D")
            if months:
                after = first.astype("datetime64[M]") + np.timedelta64(months, "M")
            order = order[days < after if end else days >= first]
    if not len(order):
        whole = calendar.select(np.argsort(calendar.ticks))
        raise InputError(
            f"the span holds none of the data, which run from {whole.label(0)} to {whole.label(-1)}"
        )
    for row in order[np.flatnonzero(np.diff(calendar.ticks[order]) == 0)][:1]:
        raise InputError(
            f"{calendar.place(row)} appears more than once. Give each date one row, or name the "
            "column that tells stacked series apart with --series-column"
        )
    return order
