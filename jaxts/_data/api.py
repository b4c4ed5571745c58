"""The public function `read`."""

import datetime
from typing import Any, Unpack

import pandas as pd

from jaxts._data.calendar import Calendar
from jaxts._data.options import Reading, read_options
from jaxts._data.series import Column
from jaxts._data.table import read_table
from jaxts._docstrings import documented
from jaxts._errors import InputError
from jaxts._keywords import keywords_of


@documented({}, keywords_of(Reading))
def read(data: Any, **reading: Unpack[Reading]) -> pd.DataFrame:
    """Read a table as the methods would see it.

    Every method takes the same keywords. Each settles something that is otherwise inferred.

    Returns:
        A data frame with a column for each series and the dates as its index. Its ``attrs`` say
        what was ``read``, with any ``notes``.

    >>> import jaxts
    >>> jaxts.read([3.1, 2.7, 2.9, 3.4], start="1979Q3", span="1980..").attrs["read"]
    '2 rows of y; 1980Q1 to 1980Q2, quarterly, from the start given'
    """
    table = read_table(data, reading.get("column"), None, read_options(reading))
    first = table.columns[0]
    if not reading.get("column") and _is_all_text(table.columns):
        raise InputError(
            f"found no column of numbers, only text such as {str(first.cells[-1])[:60]!r}. Give "
            "--separator if the lines were not split"
        )
    frame = pd.DataFrame(
        {one.name: one.cells for one in table.columns}, _as_index(table.columns[0].calendar)
    )
    frame.attrs = {"read": table.description, "notes": table.notes}
    return frame


def _is_all_text(columns: list[Column]) -> bool:
    present = (isinstance(x, str) for one in columns for x in one.cells if x == x)
    return next(present, False) and all(present)


def _as_index(calendar: Calendar) -> pd.Index:
    if calendar.unit == "row":
        return pd.Index(calendar.ticks, name="obs")
    if calendar.clock:
        wall, offsets = calendar.clock.at(calendar.ticks)
        if offsets is None:
            return pd.DatetimeIndex(wall, name="date")
        # An index has one offset, so it keeps the first.
        times = pd.DatetimeIndex(wall - (offsets - offsets[0]).astype("m8[s]"), name="date")
        return times.tz_localize(datetime.timezone(datetime.timedelta(seconds=int(offsets[0]))))
    days = pd.DatetimeIndex(calendar.days(), name="date")
    is_period = calendar.unit in ("year", "quarter", "month")
    return days.to_period(calendar.unit[0].upper()) if is_period else days
