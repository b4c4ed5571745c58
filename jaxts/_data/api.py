"""`read`."""

from collections.abc import Sequence
from typing import Any, Unpack

import pandas as pd

from jaxts._data.calendar import Calendar
from jaxts._data.options import Reading, read_options
from jaxts._data.table import read_table


def read(
    data: Any, *, column: str | Sequence[str] | None = None, **reading: Unpack[Reading]
) -> pd.DataFrame:
    """The table that a method would see. Its ``attrs`` say what was ``read``, with any ``notes``.

    Every method takes the same keywords. Each settles something that is otherwise inferred.

    Args:
        data: A text, workbook or Stata file's name, a pandas object, an array or a list.
        column: The name or names of the columns to keep; by default all numeric ones.
        sheet: A workbook's sheet, by name or by number from 1.
        separator: One character, "tab" or "space".
        decimal: "." or ",". The other one is then the thousands mark.
        encoding: Such as "cp1250".
        date_column: The name of the column of dates, or "none" to read every column as a series.
        date_order: "dmy", "mdy" or "ymd", for dates such as 01/02/1979.
        series_column: The column that names the series, if they are stacked.
        start: The date of the first row, such as "1955Q1", in place of any others.
        span: The first and last dates to keep, as "1960Q1..1980Q4" or a pair. Either may be empty.

    >>> import jaxts
    >>> jaxts.read([3.1, 2.7, 2.9, 3.4], start="1979Q3", span="1980..").attrs["read"]
    '2 rows of y; 1980Q1 to 1980Q2, quarterly, from the start given'
    """
    table = read_table(data, column, None, read_options(reading))
    frame = pd.DataFrame(
        {one.name: one.cells for one in table.columns}, _as_index(table.columns[0].calendar)
    )
    frame.attrs = {"read": table.description, "notes": table.notes}
    return frame


def _as_index(calendar: Calendar) -> pd.Index:
    if calendar.unit == "row":
        return pd.Index(calendar.ticks, name="obs")
    days = pd.DatetimeIndex(calendar.days(), name="date")
    return days if calendar.unit in ("day", "weekday") else days.to_period(calendar.unit[0].upper())
