"""Which of a table's columns hold its dates."""

import datetime
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jaxts._data.cells import Columns, is_missing, is_number, read_number, whole_numbers
from jaxts._data.names import as_label, date_part, is_date_name, key_of
from jaxts._data.time_axis.dates import is_date, read_date
from jaxts._data.time_axis.numbers import as_timestamps, find_counter, steps_by_one
from jaxts._data.time_axis.parts import join_parts, with_years_filled
from jaxts._errors import attempt

_LIKE_A_DATE = re.compile(r"\d{4}[:-]\d|\d[/.-]\d+[/.-]\d|[a-z]{3}.*\d{2}|\d.*[a-z]{3}", re.I)
_MONTH_FIRST = re.compile(r"^(0[1-9]|1[012])\.([12]\d{3})$")
_WITH_YEAR = re.compile(r"\d{4}|\d[-/.]\d+[-/.]")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.I)
_SAMPLE, _FIRST_COLUMNS = 2000, 10


class DateColumn(NamedTuple):
    places: list[int]
    """The columns that hold dates or parts of them. The first is the main one."""
    cells: list[Any]
    """The dates that they hold between them."""
    name: str
    """How a message names them."""


def find_dates(columns: Columns, wanted: str | None) -> DateColumn | None:
    """Return the dates in the ``wanted`` column, or else in those that seem to hold them."""
    names, counter = [name for name, _ in columns], find_counter(columns, wanted)
    if wanted:
        return None if counter else _in_column(columns, [names.index(wanted)])
    named = [i for i, name in enumerate(names) if is_date_name(name)]
    finer = [i for i in named if date_part(names[i]) != "year"]
    whole = [i for i in finer if _WITH_YEAR.search(str(columns[i][1][0]))]
    if not whole and (joined := join_parts(columns)):
        name = f"columns {' and '.join(str(i + 1) for i in joined.places)}"
        if all(names[i] for i in joined.places):
            name = f"the {' and '.join(names[i] for i in joined.places)} columns"
        return DateColumn([*joined.places, *named], joined.cells, name)
    # A column that is called time may only count the rows, or give the time of day.
    named = [i for i in named if not counter or i != counter[0]]
    if len(named) == 1 and _TIME_OF_DAY.fullmatch(str(columns[named[0]][1][0])):
        named = _unnamed_dates(columns) or named
    places = [*whole, *named] or _unnamed_dates(columns)
    return _in_column(columns, places) if places else None


def looks_like_dates(cells: np.ndarray, *, surely: bool = False) -> bool:
    """Return whether a column is meant as dates. Unless ``surely``, they may be hard to read."""
    if cells.dtype.kind in "Mm":
        return True
    present = [cell for cell in cells[:_SAMPLE] if not is_missing(cell)]
    # As a number, 07.1979 would pass for a value.
    texts = (_MONTH_FIRST.sub(r"\2\1", str(cell).replace(",", ".")) for cell in present)
    values = np.array(list(map(read_number, texts)), float)
    if len(values) and np.isfinite(values).all():
        return _are_years(values)
    dated = [
        is_date(cell)
        or bool(not surely and read_number(cell) is None and _LIKE_A_DATE.search(str(cell)[:60]))
        for cell in present
    ]
    return 2 * sum(dated) > len(dated) and len(set(map(str, present))) > 1


def _are_years(values: np.ndarray) -> bool:
    """Years may have a season after the point, or be packed as in 197907 and 19790701."""
    scale = next((x for x in (10**4, 100) if values.min() >= 1000 * x), 1)
    years = np.floor(values / scale)
    if years.min() < 1000 or years.max() >= 3000:
        return False
    # Stacked series start again, but seldom.
    steps = np.sign(np.diff(years))
    is_ordered = min(np.sum(steps > 0), np.sum(steps < 0)) <= np.count_nonzero(steps) / 9
    is_packed = scale == 1 or all(read_date(int(x)) for x in values)
    is_one_year = scale > 1 and len(values) > 5 and np.ptp(years) == 0 < np.ptp(values)
    return bool(is_ordered and is_packed and (is_one_year or steps_by_one(np.unique(years))))


def _in_column(columns: Columns, places: list[int]) -> DateColumn:
    """Return the dates in the first of these columns, with the time of day from any other."""
    name = columns[places[0]][0]
    cells: list[Any] = pd.Index(columns[places[0]][1]).to_list()
    cells = with_years_filled([as_label(x) if isinstance(x, float) else x for x in cells])
    for place, (label, times) in enumerate(columns[:_FIRST_COLUMNS]):
        hours = whole_numbers(times) if date_part(label) == "hour" else None
        if hours is not None and hours.max() <= 24 and len(set(map(str, cells))) < len(cells):
            times = np.array([f"{hour}:00" for hour in hours])
        if place != places[0] and all(_TIME_OF_DAY.fullmatch(str(x)) for x in times):
            days = (x.date() if isinstance(x, datetime.datetime) and x == x else x for x in cells)
            cells = [f"{day} {time}" for day, time in zip(days, times, strict=True)]
            places = [*places, place]
            break
    return DateColumn(places, cells, f"column {name!r}" if name else "the first column")


def _unnamed_dates(columns: Columns) -> list[int]:
    """Return a column that looks like dates, though its name does not settle that.

    Numbers are taken for dates only in the first column or under a name for dates, and a spelling
    that is unknown only last, and only if no label comes twice.
    """
    if len(columns) < 2:
        return []
    for place, (name, cells) in enumerate(columns[:_FIRST_COLUMNS]):
        if date_part(name) or name == "ds":
            is_date_word = date_part(name) == "date" and key_of(name) != "data"
            if is_date_word and attempt(as_timestamps, pd.Index(cells).to_list(), name) is not None:
                return [place]
            if looks_like_dates(cells, surely=True):
                return [place]
    if typed := [i for i, (_, cells) in enumerate(columns) if cells.dtype.kind in "Mm"]:
        return typed[:1]
    texts = (i for i, (_, cells) in enumerate(columns) if cells.dtype.kind in "OUT")
    spelt = [i for i in texts if not isinstance(x := columns[i][1][0], float) and is_date(x)]
    for place in ([0, *spelt] if is_number(columns[0][1][0]) else [*spelt, 0])[:3]:
        cells = np.array(with_years_filled(list(columns[place][1][:_SAMPLE])), object)
        if looks_like_dates(cells, surely=len(set(map(str, cells))) < len(cells) / 2):
            return [place]
    return []
