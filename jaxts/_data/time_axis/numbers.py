"""Time as plain numbers: counters, a spreadsheet's day numbers, Unix time and durations."""

from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.calendar import DAY, Calendar, usual_step
from jaxts._data.cells import Columns, is_text, read_number, whole_numbers
from jaxts._data.names import is_unit_name, key_of
from jaxts._errors import InputError

_ROW_NAMES = {"", "t", "obs", "index", "time", "period", "id"}
_COUNTER_NAMES = {*_ROW_NAMES, "ds", "step", "time_idx", "timestep", "date"} - {"", "id"}
_SPREADSHEET_EPOCH = np.datetime64("1899-12-30")
# Stata and R count days from 1960 and 1970, and have not reached this number.
_SURELY_A_SPREADSHEET = 30_000
_FIRST_COLUMNS, _SHORTEST_RUN = 6, 13


def find_counter(columns: Columns, wanted: str | None) -> tuple[int, np.ndarray] | None:
    """Return the column that numbers the rows, or those of each stacked series, and its numbers."""
    if len(names := [name for name, _ in columns]) < 2:
        return None
    for place in [names.index(wanted)] if wanted else range(min(len(names), _FIRST_COLUMNS)):
        name, cells = columns[place]
        if (numbers := whole_numbers(cells)) is None:
            continue
        if not 0 <= numbers.min() < 1000 or not steps_by_one(distinct := np.unique(numbers)):
            continue
        others = [one for i, one in enumerate(columns[:_FIRST_COLUMNS]) if i != place]
        if len(distinct) == len(numbers):
            is_named = (place == 0 and key_of(name) in _ROW_NAMES) or key_of(name) == "ds"
            is_counter = bool(wanted or is_named) and steps_by_one(numbers)
        else:
            is_named = key_of(name) in _COUNTER_NAMES and len(distinct) >= _SHORTEST_RUN
            is_counter = bool(wanted or is_named) or _has_units(numbers, others)
        if is_counter:
            return place, numbers
    return None


def steps_by_one(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return len(steps) > 0 and bool(max(np.mean(steps == 1), np.mean(steps == -1)) > 0.8)


def _has_units(numbers: np.ndarray, others: Columns) -> bool:
    """Return whether the numbers count the rows of each unit that another column names."""
    for name, cells in others if len(others) > 1 else ():
        units, distinct = pd.factorize(pd.Series(cells, dtype=object))
        is_long = len(numbers) >= len(distinct) * (2 if is_unit_name(name) else _SHORTEST_RUN)
        is_single = not pd.MultiIndex.from_arrays([units, numbers]).has_duplicates
        if is_long and is_single and steps_by_one(numbers[units.argsort(kind="stable")]):
            return is_unit_name(name) or is_text(cells) or bool(np.all(np.diff(units) >= 0))
    return False


def as_timestamps(cells: list[Any], name: str) -> tuple[list[Any], list[str]] | None:
    """Return the dates that day numbers or Unix times stand for, and a note, or else None."""
    if read_number(str(cells[0]).replace(",", ".")) is None:
        return None
    values = np.array([read_number(str(x).replace(",", ".")) for x in cells], float)
    low, high = values.min(), values.max()
    if low >= 3000 and high < 80_000:
        origin, seconds, kind = _SPREADSHEET_EPOCH, values * DAY, "a spreadsheet's day numbers"
    elif (low >= 1e8 and high < 1.9e9) or (low >= 2.1e11 and high < 5e12):
        # Larger seconds and smaller milliseconds could be dates with hours, as in 2011030112.
        seconds = values if high < 5e9 else values / 1000
        origin, kind = np.datetime64("1970-01-01"), "Unix times"
    else:
        return None
    times = pd.DatetimeIndex(origin + seconds.round().astype("timedelta64[s]"))
    is_aligned = times.is_month_start.all() or times.is_month_end.all()
    if high < _SURELY_A_SPREADSHEET and not is_aligned:
        raise InputError(
            f"the numbers in {name} may count days from 1900, 1960 or 1970. Write them as dates, "
            "or give --start or --date-column none"
        )
    return times.to_list(), [
        f"The numbers in {name} were read as {kind}, so {cells[0]} is {times[0].date()}. If they "
        "are not, give --start or --date-column none."
    ]


def number_durations(durations: np.ndarray) -> Calendar:
    """Number the rows by the steps that have passed since the first."""
    if np.isnat(durations).any():
        raise InputError(f"the time of data row {np.isnat(durations).argmax() + 1} is missing")
    passed = durations.astype(np.int64) - durations.min().astype(np.int64)
    steps, rest = np.divmod(passed, usual_step(passed))
    if rest.any():
        raise InputError(f"the times are unevenly spaced at data row {(rest > 0).argmax() + 1}")
    return Calendar(steps + 1, "row")
