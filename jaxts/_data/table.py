"""The reader's pipeline: find the table, then its time axis, and then its series."""

import dataclasses
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jaxts._data.cells import Columns, is_missing
from jaxts._data.names import listing
from jaxts._data.options import ReadOptions, require_size
from jaxts._data.series import Column
from jaxts._data.sheet.files import read_file
from jaxts._data.sheet.frame import Sheet
from jaxts._data.sheet.grid import unfold_grid
from jaxts._data.sheet.objects import read_object
from jaxts._data.time_axis.axis import Axis, find_axis, from_start, order_rows
from jaxts._data.time_axis.holidays import close_holidays
from jaxts._data.variables import choice
from jaxts._data.variables.missing import blank_codes, stated_codes
from jaxts._data.variables.numbers import read_columns
from jaxts._data.variables.stacked import unstack
from jaxts._errors import InputError, about


class Table(NamedTuple):
    columns: list[Column]
    """The columns that were chosen, or else all the numeric ones."""
    regressors: list[Column]
    description: str
    """What was read, in one line."""
    notes: list[str]
    """Sentences on what was skipped or guessed."""


def read_table(
    data: Any,
    column: str | Sequence[str] | None,
    regressors: Any,
    options: ReadOptions,
    is_system: bool = False,
) -> Table:
    """Find the dates and the series in a file, a table of some library, or an array.

    ``regressors`` are the names of columns, or data of their own with the same rows.
    """
    if isinstance(data, Table):
        return data._replace(columns=choice.pick(data.columns, column) or data.columns)
    sheet = find_table(data, options)
    # Whoever names one of a grid's columns means the table as it stands.
    names = {str(x) for x in (*choice.listed(column), options.date_column) if x is not None}
    if options.layout == "grid" or names.isdisjoint(map(str, sheet.frame.columns)):
        sheet = unfold_grid(sheet, options, is_system)
    axis = find_axis(sheet.frame.index, choice.named_cells(sheet.frame), options)
    return find_series(sheet, axis, column, regressors, options)


def find_table(data: Any, options: ReadOptions) -> Sheet:
    if isinstance(data, str | os.PathLike):
        sheet = read_file(data, options)
    elif options.lines or options.layout == "rows":
        raise InputError("lines and layout rows are for files. Cut or transpose the data instead")
    else:
        sheet = read_object(data)
    if sheet.frame.empty:
        raise InputError("the data have no values")
    require_size(*sheet.frame.shape)
    return sheet


def find_series(
    sheet: Sheet, axis: Axis, column: Any, regressors: Any, options: ReadOptions
) -> Table:
    kept = (
        (name, cells) for name, cells in axis.columns if name or not all(map(is_missing, cells))
    )
    columns, renamed = choice.with_distinct_names([(x, cells[axis.rows]) for x, cells in kept])
    if not columns or not len(axis.rows):
        raise InputError("the data have no column of values")
    if regressors is not None and not all(isinstance(x, str) for x in choice.listed(regressors)):
        beside = [(name, cells[axis.rows]) for name, cells in _beside(sheet.frame, regressors)]
        columns, renamed = choice.with_distinct_names(columns + beside)
        regressors = [name for name, _ in columns[-len(beside) :]]
    key = options.series_column or sheet.series_column
    calendar, columns, stacked, aliases = unstack(
        axis._replace(columns=columns), key, sheet.value_labels
    )
    calendar = from_start(calendar, options) if options.start else calendar

    order = order_rows(calendar, options)
    calendar = calendar.select(order)
    found = [Column(name, cells[order], calendar) for name, cells in columns]
    aliases = {**sheet.aliases, **aliases}
    extra, chosen = (choice.pick(found, names, aliases) for names in (regressors, column))
    chosen, skipped = (chosen, []) if chosen else choice.all_series(found, extra)
    read, doubts = read_columns(chosen + extra, found, options, sheet.separator)
    used, codes = blank_codes(read, options.missing, stated_codes(sheet.remarks))
    if sheet.is_padded or any(one is not own for one, own in zip(read, used, strict=True)):
        used = _without_empty_ends(used)
    notes = [*sheet.notes, *axis.notes, *renamed, *stacked, *doubts, *codes, *skipped]
    values = [one.cells for one in used[: len(chosen)]]
    if trading := close_holidays(used[0].calendar, values, options.holidays):
        used = [Column(one.name, one.cells[trading.rows], trading.calendar) for one in used]
        notes += trading.notes
    origin = "the start given" if options.start else axis.origin
    return Table(
        used[: len(chosen)], used[len(chosen) :], _describe(used[: len(chosen)], origin), notes
    )


def _without_empty_ends(columns: list[Column]) -> list[Column]:
    filled = np.flatnonzero(np.any([one.cells == one.cells for one in columns], axis=0))
    rows = slice(filled[0], filled[-1] + 1) if len(filled) else slice(None)
    calendar = columns[0].calendar.select(rows)
    return [dataclasses.replace(one, cells=one.cells[rows], calendar=calendar) for one in columns]


def _describe(columns: list[Column], origin: str) -> str:
    calendar, names = columns[0].calendar, listing([one.name for one in columns])
    span = f"{calendar.label(0)} to {calendar.label(-1)}, {calendar.frequency}"
    return f"{len(calendar.ticks):,} rows of {names}; {span}" + f", from {origin}" * bool(origin)


def _beside(frame: pd.DataFrame, regressors: Any) -> Columns:
    """Align the regressors with ``frame``: by label if both have labels, else by position."""
    with about("the regressors"):
        extra = find_table(regressors, ReadOptions()).frame
    labelled = not any(isinstance(one.index, pd.RangeIndex) for one in (frame, extra))
    if labelled and not extra.index.equals(frame.index):
        if not extra.index.is_unique or not frame.index.isin(extra.index).any():
            raise InputError("the regressors' index should hold the data's dates, each once")
        extra = extra.reindex(frame.index)
    if len(extra) != len(frame):
        raise InputError(
            f"the regressors should have the data's {len(frame)} rows; got {len(extra)}"
        )
    return [
        (name or f"x{i + 1}", cells) for i, (name, cells) in enumerate(choice.named_cells(extra))
    ]
