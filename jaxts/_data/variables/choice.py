"""Naming a table's columns, and choosing those to analyse."""

import collections
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.cells import Columns, is_text
from jaxts._data.names import is_flag_name, listing
from jaxts._data.series import Column
from jaxts._errors import InputError
from jaxts._options import reject_unknown


def named_cells(frame: pd.DataFrame) -> Columns:
    """Return the frame's columns. One that has only a number has an empty name."""

    def name(label: Any) -> str:
        unnamed = isinstance(label, int | np.integer) or str(label).startswith("Unnamed: ")
        return "" if unnamed else str(label).strip()

    return [(name(label), cells.to_numpy()) for label, cells in frame.items()]


def with_distinct_names(columns: Columns) -> tuple[Columns, list[str]]:
    """Give each column a different name, and return a note if some had to be numbered."""
    seen, found = collections.Counter[str](), []
    for i, (name, cells) in enumerate(columns):
        name = name or ("y" if len(columns) == 1 else f"y{i + 1}")
        seen[name] += 1
        found.append((name if seen[name] == 1 else f"{name} ({seen[name]})", cells))
    repeated = [name for name, count in seen.items() if count > 1]
    note = f"Several columns are called {listing(repeated)}, so they were numbered."
    return found, [note] if repeated else []


def pick(found: list[Column], names: Any, aliases: Mapping[str, str] | None = None) -> list[Column]:
    by_name = {one.name: one for one in found}
    given = [] if names is None else map(str, listed(names))
    wanted = list(dict.fromkeys((aliases or {}).get(name, name) for name in given))
    reject_unknown([name for name in wanted if name not in by_name], by_name, "column of values")
    return [by_name[name] for name in wanted]


def all_series(found: list[Column], regressors: list[Column]) -> tuple[list[Column], list[str]]:
    """Return the columns that are no regressors, text or flags, and a note on the last two."""
    taken = {one.name for one in regressors}
    if not (rest := [one for one in found if one.name not in taken]):
        raise InputError("every column is a regressor, which leaves no series to analyse")
    skipped = {one.name: None for one in rest if is_flag_name(one.name) or is_text(one.cells)}
    chosen = [one for one in rest if one.name not in skipped] or rest[:1]
    note = f"Skipped as text or flags: {listing(list(skipped))}. --column picks any column."
    return chosen, [note] if skipped else []


def listed(value: Any) -> Sequence[Any]:
    return value if isinstance(value, Sequence) and not isinstance(value, str) else [value]
