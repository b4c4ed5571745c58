"""Finding the dates and the series in whatever the user passed."""

import collections
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jaxts._data.calendar import Calendar
from jaxts._data.cells import is_missing, is_text, read_columns
from jaxts._data.date_columns import Columns, take_dates
from jaxts._data.dates import read_period
from jaxts._data.files import Sheet, read_file
from jaxts._data.long import unstack
from jaxts._data.options import ReadOptions, require_size
from jaxts._data.series import Column
from jaxts._errors import InputError, about
from jaxts._options import reject_unknown

_NAMES_SHOWN = 8


class Table(NamedTuple):
    columns: list[Column]
    """The columns that were chosen, or else all the numeric ones."""
    regressors: list[Column]
    description: str
    """What was read, in one line."""
    notes: list[str]
    """Sentences on what was skipped or guessed."""


def read_table(
    data: Any, column: str | Sequence[str] | None, regressors: Any, options: ReadOptions
) -> Table:
    """Find the dates and the series in a file, a pandas object or an array.

    ``regressors`` are the names of columns, or data of their own with the same rows.
    """
    if isinstance(data, Table):
        return data._replace(columns=_pick(data.columns, column) or data.columns)
    frame, notes, separator = _as_sheet(data, options)
    if frame.empty:
        raise InputError("the data have no values")
    require_size(*frame.shape)
    calendar, rows, columns, origin, more = take_dates(frame.index, _named_cells(frame), options)
    kept = ((name, cells) for name, cells in columns if name or not all(map(is_missing, cells)))
    columns = [(name, cells[rows]) for name, cells in kept]
    if not columns or not len(rows):
        raise InputError("the data have no column of values")
    names, renamed = _distinct_names(columns)
    if regressors is not None and not all(isinstance(name, str) for name in _listed(regressors)):
        beside = [(name, cells[rows]) for name, cells in _beside(frame, regressors)]
        names, renamed = _distinct_names([*zip(names, columns, strict=True), *beside])
        columns, regressors = columns + beside, names[len(columns) :]
    columns = [(name, cells) for name, (_, cells) in zip(names, columns, strict=True)]
    calendar, columns, stacked = unstack(calendar, columns, options.series_column)

    order = _order(calendar, options)
    calendar = calendar.select(order)
    found = [Column(name, cells[order], calendar) for name, cells in columns]
    extra, chosen, skipped = _pick(found, regressors), _pick(found, column), []
    if not chosen:
        taken = {one.name for one in extra}
        if not (rest := [one for one in found if one.name not in taken]):
            raise InputError("every column is a regressor, which leaves no series to analyse")
        texts = {one.name: is_text(one.cells) for one in rest}
        skipped = [name for name, text in texts.items() if text]
        chosen = [one for one in rest if not texts[one.name]] or rest[:1]
    used, doubts = read_columns(chosen + extra, found, options.decimal, separator)
    span = f"{calendar.label(0)} to {calendar.label(-1)}, {calendar.frequency}"
    if origin:
        span += f", from {origin}"
    description = f"{len(order):,} rows of {listing([one.name for one in chosen])}; {span}"
    notes += more + renamed + stacked + doubts
    if skipped:
        notes.append(f"Skipped as text: {listing(skipped)}.")
    return Table(used[: len(chosen)], used[len(chosen) :], description, notes)


def listing(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _distinct_names(columns: Sequence[tuple[str, Any]]) -> tuple[list[str], list[str]]:
    """Return a different name for each column, and a note if some had to be numbered."""
    seen, names = collections.Counter[str](), []
    for i, (name, _) in enumerate(columns):
        name = name or ("y" if len(columns) == 1 else f"y{i + 1}")
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    repeated = [name for name, count in seen.items() if count > 1]
    note = f"Several columns are called {listing(repeated)}, so they were numbered."
    return names, [note] if repeated else []


def _order(calendar: Calendar, options: ReadOptions) -> np.ndarray:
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


def _pick(found: list[Column], names: Any) -> list[Column]:
    by_name = {one.name: one for one in found}
    wanted = [] if names is None else list(dict.fromkeys(map(str, _listed(names))))
    reject_unknown([name for name in wanted if name not in by_name], by_name, "column of values")
    return [by_name[name] for name in wanted]


def _beside(frame: pd.DataFrame, regressors: Any) -> list[tuple[str, np.ndarray]]:
    """Align the regressors with ``frame``: by label if both have labels, else by position."""
    with about("the regressors"):
        extra = _as_sheet(regressors, ReadOptions()).frame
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


def _named_cells(frame: pd.DataFrame) -> Columns:
    return [(_name(label), cells.to_numpy()) for label, cells in frame.items()]


def _as_sheet(data: Any, options: ReadOptions) -> Sheet:
    if isinstance(data, str | os.PathLike):
        return read_file(data, options)
    return Sheet(_as_frame(data), [])


def _as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.Series | pd.DataFrame):
        return pd.DataFrame(data)
    try:
        return pd.DataFrame(data if isinstance(data, dict) else np.asarray(data), copy=False)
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
