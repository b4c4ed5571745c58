"""Reading dates, and naming periods as 1899, 1979Q3 or 2005-01."""

import dataclasses
import datetime
import re
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from jaxts._errors import InputError

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_YEAR = r"(?P<year>\d{4})"
_SPELLINGS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        _YEAR + r"(\.0)?",
        _YEAR + r"[- ]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[- ]?" + _YEAR,
        _YEAR + r"(-|[- ]?m)(?P<month>\d\d?)",
        rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*[- ]" + _YEAR,
        _YEAR + r"[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)([ t]\d\d:\d\d.*)?",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\." + _YEAR,
    )
]
_EPOCH = np.datetime64("1970-01-01")

Unit = Literal["row", "year", "quarter", "month", "day", "weekday"]


@dataclasses.dataclass(frozen=True)
class Calendar:
    """When each row of a table falls, counted in ``unit``; neighbours lie ``step`` apart."""

    ticks: np.ndarray
    unit: Unit
    step: int = 1

    @classmethod
    def undated(cls, count: int) -> "Calendar":
        return cls(np.arange(1, count + 1), "row")

    @property
    def period(self) -> int | None:
        """Seasons in a year, if the dates show two or more."""
        seasons, rest = divmod({"quarter": 4, "month": 12}.get(self.unit, 0), self.step)
        return seasons if seasons > 1 and not rest else None

    def select(self, rows: Any) -> "Calendar":
        return dataclasses.replace(self, ticks=self.ticks[rows])

    def label(self, row: int, later: int = 0) -> str:
        """The date of a row, or of the period that comes ``later`` steps after it."""
        tick = int(self.ticks[row]) + later * self.step
        if self.unit == "quarter":
            return f"{tick // 4}Q{tick % 4 + 1}"
        if self.unit == "month":
            return f"{tick // 12}-{tick % 12 + 1:02}"
        if self.unit == "day":
            return str(_EPOCH + np.timedelta64(tick, "D"))
        return str(np.busday_offset(_EPOCH, tick)) if self.unit == "weekday" else str(tick)

    def place(self, row: int, later: int = 0) -> str:
        """The same, as a message names it."""
        return ("observation " if self.unit == "row" else "") + self.label(row, later)


def read_date(cell: Any) -> datetime.date | None:
    """A day in the period that ``cell`` names, or None."""
    if cell is pd.NaT:
        return None
    if isinstance(cell, pd.Period | datetime.date):
        if isinstance(cell, pd.Period) and cell.freqstr[0] in "QY":
            return datetime.date(cell.qyear, 3 * cell.quarter - 2, 1)
        return datetime.date(cell.year, cell.month, cell.day)
    text = str(cell).strip().lower()
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(text):
            parts = match.groupdict()
            month = int(parts.get("month", 3 * int(parts.get("quarter", 1)) - 2))
            month = _MONTHS.index(parts["name"]) + 1 if "name" in parts else month
            try:
                return datetime.date(int(parts["year"]), month, int(parts.get("day", 1)))
            except ValueError:
                return None
    return None


def read_calendar(cells: Sequence[Any], name: str) -> Calendar:
    """The calendar of a date column, with its frequency inferred."""
    dates = [read_date(cell) for cell in cells]
    if None in dates:
        row = dates.index(None)
        raise InputError(
            f"cannot read {str(cells[row])!r} in data row {row + 1} of {name} as a date. "
            "Write dates as 1979, 1979Q3, 1979-07 or 1979-07-01"
        )
    days = np.array(dates, "datetime64[D]")
    months = days.astype("datetime64[M]").astype(int) + 1970 * 12
    if len(np.unique(months)) == len(np.unique(days)):
        step = _usual_step(months)
        if step % 12 == 0:
            return Calendar(months // 12, "year", step // 12)
        return Calendar(months // 3, "quarter") if step == 3 else Calendar(months, "month", step)
    ticks = days.astype(int)
    if _usual_step(ticks) == 1 and np.is_busday(days).all():
        return Calendar(np.busday_count(_EPOCH, days), "weekday")
    return Calendar(ticks, "day", _usual_step(ticks))


def _usual_step(ticks: np.ndarray) -> int:
    steps, counts = np.unique(np.diff(np.unique(ticks)), return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else 1
