"""Tables that stack their series, with a row for each series and date."""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jaxts._data.calendar import Calendar
from jaxts._data.cells import Columns, is_missing, is_text
from jaxts._data.names import as_label, folded, is_remark_name, is_unit_name, snake_case
from jaxts._data.options import require_size
from jaxts._data.time_axis.axis import Axis
from jaxts._errors import InputError
from jaxts._options import reject_unknown

_VALUE_NAMES, _SDMX_VALUE = {"value", "obs_value"}, "obs_value"
# With fewer rows to a date than this, the repeats may be mistakes.
_STACKED = 1.2
_SHORTEST_BLOCK = 11

ValueLabels = Mapping[str, Mapping[Any, str]]
Labels = dict[str, np.ndarray]


class Unstacked(NamedTuple):
    calendar: Calendar
    columns: Columns
    notes: list[str]
    aliases: Mapping[str, str] = {}
    """The name of the series that a column of values became, if it holds only one."""


def unstack(axis: Axis, key: str | None, value_labels: ValueLabels) -> Unstacked:
    """Give each series a column, if ``key`` or the table itself shows that they are stacked."""
    calendar, columns = axis.calendar, dict(axis.columns)
    unchanged = Unstacked(calendar, axis.columns, [])
    if key == "none" and key not in columns:
        return unchanged
    reject_unknown([key] if key else [], columns, "column")
    places = np.unique(calendar.ticks, return_inverse=True)[1]
    repeats = len(places) >= _STACKED * (places.max() + 1)
    labels = _label_columns(columns, key, value_labels if repeats or key else {})
    values = [name for name in columns if name not in labels and not is_remark_name(name)]
    values = [name for name in values if snake_case(name) in _VALUE_NAMES] or values
    is_sdmx = list(map(snake_case, values)) == [_SDMX_VALUE]
    dimensions = list(columns)[: axis.dimensions] if is_sdmx else []
    keys = [key] if key else _find_keys(labels, places, repeats, dimensions)
    if not keys and not axis.has_time:
        _refuse_blocks(labels)
    if not keys:
        return _one_series(unchanged, labels, values, dimensions) if len(values) == 1 else unchanged

    # A column with value labels that names no series holds one.
    values += [x for x in columns if x in labels and x in value_labels and x not in keys]
    by_row = zip(*(labels[name] for name in keys), strict=True)
    codes, series = pd.factorize(np.array([", ".join(parts) for parts in by_row], object))
    if not axis.has_time:
        calendar = Calendar(pd.Series(codes).groupby(codes).cumcount().to_numpy() + 1, "row")
    ticks, places = np.unique(calendar.ticks, return_inverse=True)
    for row in np.flatnonzero(_repeats(places, codes))[:1]:
        raise InputError(
            f"{calendar.place(row)} appears more than once for {series[codes[row]]!r}. Give it one "
            "row, or give --series-column"
        )
    spellings = pd.factorize(np.array([folded(name).strip(". ") for name in series], object))[0]
    if spellings.max() + 1 < len(series) and not _repeats(places, spellings[codes]).any():
        first, second, *_ = series[spellings == np.bincount(spellings).argmax()]
        raise InputError(f"{first!r} and {second!r} seem to name one series. Spell them alike")
    require_size(len(ticks), len(series) * len(values))
    found = []
    for name in values:
        kind = float if columns[name].dtype.kind in "iuf" else object
        table = np.full((len(series), len(ticks)), np.nan, kind)
        table[codes, places] = columns[name]
        suffix = f": {name}" if len(values) > 1 else ""
        found += [(f"{one}{suffix}", own) for one, own in zip(series, table, strict=True)]
    note = f"The series are stacked, and were told apart by {', '.join(map(repr, keys))}."
    note += "" if key else " --series-column overrides that."
    return (
        Unstacked(dataclasses.replace(calendar, ticks=ticks), found, [note]) if found else unchanged
    )


def _label_columns(
    columns: Mapping[str, np.ndarray], key: str | None, named: ValueLabels
) -> Labels:
    """Return as text the columns that could name series."""
    found = {}
    for name, cells in columns.items():
        if name == key or name in named or (is_text(cells) and not is_remark_name(name)):
            codes, distinct = pd.factorize(pd.Series(cells, dtype=object), use_na_sentinel=False)
            texts = [named.get(name, {}).get(x, as_label(x)) for x in distinct]
            if len(set(texts)) < len(texts):
                texts = [f"{text} ({as_label(x)})" for text, x in zip(texts, distinct, strict=True)]
            found[name] = np.array(texts, object)[codes]
    return found


def _find_keys(
    labels: Labels, places: np.ndarray, repeats: bool, dimensions: list[str]
) -> list[str]:
    """Return the fewest columns that tell the series apart, or none if there is but one series.

    A column that is named as units are, or is a dimension of SDMX, parts series even if their dates
    do not overlap.
    """
    varying = {
        name: codes
        for name, texts in labels.items()
        if 0 < (codes := pd.factorize(texts)[0]).max() < len(codes) / 2
    }
    certain = [name for name in varying if name in dimensions or is_unit_name(name)]
    if not repeats and not certain:
        return []

    def groups(names: list[str]) -> np.ndarray:
        found = np.zeros(len(places), int)
        for name in names:
            found = pd.factorize(found * (varying[name].max() + 1) + varying[name])[0]
        return found

    def is_enough(names: list[str]) -> bool:
        own = groups(names)
        return not _repeats(places, own).any() and groups(names + certain).max() == own.max()

    if single := next(([name] for name in varying if is_enough([name])), None):
        return single
    keys = list(varying)
    for name in reversed(varying) if is_enough(keys) else ():
        if is_enough(fewer := [one for one in keys if one != name]):
            keys = fewer
    return keys


def _refuse_blocks(labels: Labels) -> None:
    """Refuse to join undated rows end to end, if a column puts them into long blocks."""
    for name, texts in labels.items():
        codes = pd.factorize(texts)[0]
        are_blocks = codes.any() and (np.diff(codes) >= 0).all()
        if are_blocks and np.bincount(codes).min() >= _SHORTEST_BLOCK and all(texts):
            raise InputError(
                f"the rows have no dates, and column {name!r} could name stacked series. Give it "
                "as --series-column, or give --series-column none to join them"
            )


def _one_series(
    table: Unstacked, labels: Labels, values: list[str], dimensions: list[str]
) -> Unstacked:
    """Name the only series of a file that is laid out for many, and drop its attributes."""
    names = [x for x in labels if snake_case(x) in ("series_id", "key", "geo", "ref_area")]
    is_standard = dimensions or any(snake_case(name) == "series_id" for name in labels)
    names = [x for x in [*names, *dimensions[::-1]] if x in labels and not is_missing(labels[x][0])]
    if not is_standard or not names or len(set(labels[names[0]])) > 1:
        return table
    name, cells = labels[names[0]][0], dict(table.columns)[values[0]]
    return Unstacked(table.calendar, [(name, cells)], [], {values[0]: name})


def _repeats(places: np.ndarray, codes: np.ndarray) -> np.ndarray:
    return pd.Index(places * (codes.max() + 1) + codes).duplicated()
