"""Tables that stack their series, with a row for each series and date."""

import numpy as np
import pandas as pd

from jaxts._data.calendar import Calendar
from jaxts._data.cells import is_text
from jaxts._data.date_columns import Columns
from jaxts._data.options import require_size
from jaxts._errors import InputError
from jaxts._options import reject_unknown

_VALUE_NAMES = {"value", "obs_value"}


def unstack(
    calendar: Calendar, columns: Columns, key: str | None
) -> tuple[Calendar, Columns, list[str]]:
    """Give each series a column, if ``key`` is set or a column names them and dates repeat."""
    ticks, places = np.unique(calendar.ticks, return_inverse=True)
    if key:
        reject_unknown([key], [name for name, _ in columns], "column")
        if calendar.unit == "row":
            raise InputError("series_column needs a date column, to line the series up")
    elif len(places) < 1.2 * len(ticks):
        return calendar, columns, []
    labels = [
        (name, pd.Series(cells).map(_label).to_numpy(str))
        for name, cells in columns
        if name == key or is_text(cells)
    ]
    varying = [one for one in labels if one[0] == key or (not key and len(set(one[1])) > 1)]
    keys = [one for one in varying if not _repeats(places, one[1]).any()][:1] or varying
    values = [one for one in columns if one[0] not in dict(labels)]
    if not keys or not values:
        return calendar, columns, []
    by_row = zip(*(cells for _, cells in keys), strict=True)
    names = np.array([", ".join(parts) for parts in by_row])
    for row in np.flatnonzero(_repeats(places, names))[:1]:
        raise InputError(
            f"{calendar.place(row)} appears more than once for {str(names[row])!r}. Give it one row"
        )

    values = [one for one in values if one[0].lower() in _VALUE_NAMES] or values
    codes, series = pd.factorize(names)
    require_size(len(ticks), len(series) * len(values))
    found = []
    for name, cells in values:
        kind = object if cells.dtype == object else float
        table = np.full((len(series), len(ticks)), np.nan, kind)
        table[codes, places] = cells
        suffix = f": {name}" if len(values) > 1 else ""
        found += [(f"{one}{suffix}", own) for one, own in zip(series, table, strict=True)]
    key_names = ", ".join(repr(name) for name, _ in keys)
    note = f"The series are stacked, and were told apart by {key_names}."
    return Calendar(ticks, calendar.unit, calendar.step), found, [note]


def _label(cell: object) -> str:
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _repeats(places: np.ndarray, names: np.ndarray) -> np.ndarray:
    return pd.MultiIndex.from_arrays([places, names]).duplicated()
