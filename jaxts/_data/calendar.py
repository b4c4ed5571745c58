"""When the rows of a table fall, and naming periods as 1899, 1979Q3 or 2005-01."""

import dataclasses
from typing import Any, Literal

import numpy as np

_EPOCH = np.datetime64("1970-01-01")
_FREQUENCIES = {
    ("year", 1): "annual",
    ("month", 6): "half-yearly",
    ("quarter", 1): "quarterly",
    ("month", 1): "monthly",
    ("day", 7): "weekly",
    ("day", 1): "daily",
    ("weekday", 1): "on weekdays",
}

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

    @classmethod
    def of(cls, days: np.ndarray) -> "Calendar":
        """Build the calendar from a day in each period, inferring the frequency."""
        months = days.astype("datetime64[M]").astype(int) + 1970 * 12
        if len(np.unique(months)) == len(np.unique(days)):
            step = _usual_step(months)
            if step % 12 == 0:
                return cls(months // 12, "year", step // 12)
            return cls(months // 3, "quarter") if step == 3 else cls(months, "month", step)
        ticks = days.astype(int)
        if _usual_step(ticks) == 1 and np.is_busday(days).all():
            return cls(np.busday_count(_EPOCH, days), "weekday")
        return cls(ticks, "day", _usual_step(ticks))

    def days(self) -> np.ndarray:
        """Return the first day of each period."""
        if self.unit == "weekday":
            return np.busday_offset(_EPOCH, self.ticks)
        if self.unit == "day":
            return self.ticks.astype("datetime64[D]")
        months = self.ticks * {"year": 12, "quarter": 3}.get(self.unit, 1) - 1970 * 12
        return months.astype("datetime64[M]").astype("datetime64[D]")

    def is_even(self) -> bool:
        """Return whether the dates are evenly spaced, but for a short gap here and there."""
        steps = np.diff(np.unique(self.ticks))
        no_long_gap = np.all(steps <= 3 * self.step)
        return bool(no_long_gap and np.sum(steps == self.step) >= 0.9 * len(steps))

    @property
    def frequency(self) -> str:
        if self.unit == "row":
            return "undated"
        return _FREQUENCIES.get((self.unit, self.step), f"every {self.step} {self.unit}s")

    @property
    def period(self) -> int | None:
        """The number of seasons in a year, or None unless the dates show two or more."""
        seasons, rest = divmod({"quarter": 4, "month": 12}.get(self.unit, 0), self.step)
        return seasons if seasons > 1 and not rest else None

    def select(self, rows: Any) -> "Calendar":
        return dataclasses.replace(self, ticks=self.ticks[rows])

    def label(self, row: int, later: int = 0) -> str:
        """Return the date of a row, or of the period that comes ``later`` steps after it."""
        tick = int(self.ticks[row]) + later * self.step
        if self.unit == "quarter":
            return f"{tick // 4}Q{tick % 4 + 1}"
        if self.unit == "month":
            return f"{tick // 12}-{tick % 12 + 1:02}"
        if self.unit == "day":
            return str(_EPOCH + np.timedelta64(tick, "D"))
        return str(np.busday_offset(_EPOCH, tick)) if self.unit == "weekday" else str(tick)

    def place(self, row: int, later: int = 0) -> str:
        """Return the `label` as a message names it, with "observation" before a row's number."""
        return ("observation " if self.unit == "row" else "") + self.label(row, later)


def _usual_step(ticks: np.ndarray) -> int:
    steps, counts = np.unique(np.diff(np.unique(ticks)), return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else 1
