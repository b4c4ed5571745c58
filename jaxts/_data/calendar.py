"""When the rows of a table fall, and naming periods as 1899, 1979Q3 or 2005-01."""

import dataclasses
import functools
from typing import Any, Literal, NamedTuple

import numpy as np

DAY = 86_400
"""The seconds in a day."""
MONDAY_TO_FRIDAY, EVERY_DAY = "1111100", "1111111"
LONGEST_CLOSURE = 8
"""Markets shut for up to so many working days, as in China at the New Year."""

_EPOCH = np.datetime64("1970-01-01")
_FREQUENCIES = {
    ("year", 1): "annual",
    ("month", 6): "half-yearly",
    ("quarter", 1): "quarterly",
    ("month", 1): "monthly",
    ("week", 1): "weekly, with 52 weeks to a year",
    ("day", 7): "weekly",
    ("day", 1): "daily",
    ("hour", 1): "hourly",
    ("minute", 1): "every minute",
    ("second", 1): "every second",
}
_DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

Unit = Literal["row", "year", "quarter", "month", "week", "day", "weekday", "second"]


class Clock(NamedTuple):
    """The wall clock, as a function of ticks that count seconds while a market is open."""

    starts: np.ndarray
    """The ticks from which each of the other entries holds."""
    leads: np.ndarray
    """How far the wall clock is ahead of the tick."""
    offsets: np.ndarray | None
    """How far the wall clock is ahead of UTC, if that is known."""

    def at(self, ticks: Any) -> tuple[Any, Any]:
        """Return the wall clock's times, and their offsets or None."""
        place = (np.searchsorted(self.starts, ticks, "right") - 1).clip(0)
        times = np.asarray(ticks + self.leads[place]).astype("datetime64[s]")
        return times, None if self.offsets is None else self.offsets[place]


@dataclasses.dataclass(frozen=True)
class Calendar:
    """When each row of a table falls, counted in ``unit``; neighbours lie ``step`` apart."""

    ticks: np.ndarray
    unit: Unit
    step: int = 1
    week: str = MONDAY_TO_FRIDAY
    """For the unit "weekday", a 1 for each working day from Monday on."""
    holidays: np.ndarray | None = None
    """For that unit, the days since 1970 that are not counted although the week has them."""
    clock: Clock | None = None
    """It is there for the unit "second"."""

    @classmethod
    def undated(cls, count: int) -> "Calendar":
        return cls(np.arange(1, count + 1), "row")

    @classmethod
    def of(cls, days: np.ndarray) -> "Calendar":
        """Build the calendar from a day in each period, inferring the frequency."""
        months, distinct = days.astype("datetime64[M]").astype(int) + 1970 * 12, np.unique(days)
        if len(np.unique(months)) == len(distinct):
            step = usual_step(months)
            if step % 12 == 0:
                return cls(months // 12, "year", step // 12)
            return cls(months // 3, "quarter") if step == 3 else cls(months, "month", step)
        ticks, years = days.astype(int), days.astype("datetime64[Y]")
        step, (weeks, rest) = usual_step(ticks), np.divmod((days - years).astype(int), 7)
        # Stata's weeks start on 1 January, and the last one of a year has eight or nine days.
        if step == 7 and not rest.any() and weeks.max() < 52 and np.ptp(years.astype(int)):
            return cls((years.astype(int) + 1970) * 52 + weeks, "week")
        week = working_week(distinct)
        return cls(ticks, "day", step) if week == EVERY_DAY else cls.of_working_days(days, week)

    @classmethod
    def of_working_days(
        cls, days: np.ndarray, week: str, holidays: np.ndarray | None = None
    ) -> "Calendar":
        empty = cls(np.zeros(0, int), "weekday", 1, week, holidays)
        origin, open_days = empty._working_days
        return dataclasses.replace(empty, ticks=np.busday_count(origin, days, busdaycal=open_days))

    def days(self) -> np.ndarray:
        """Return the first day of each period."""
        return self._days(self.ticks)

    def is_even(self) -> bool:
        """Return whether the dates are evenly spaced, but for a short gap here and there."""
        steps = np.diff(np.unique(self.ticks))
        longest = LONGEST_CLOSURE + 1 if self.unit == "weekday" else 3 * self.step
        return bool(np.all(steps <= longest) and np.sum(steps == self.step) >= 0.9 * len(steps))

    @property
    def frequency(self) -> str:
        unit, step = str(self.unit), self.step
        if unit == "row":
            return "undated"
        if unit == "weekday":
            names = [name for name, x in zip(_DAY_NAMES, self.week, strict=True) if x == "1"]
            usual = {MONDAY_TO_FRIDAY: "on weekdays", EVERY_DAY: "daily"}
            return usual.get(self.week, f"on {', '.join(names)}")
        if unit == "second" and step % 60 == 0:
            unit, step = ("minute", step // 60) if step % 3600 else ("hour", step // 3600)
        return _FREQUENCIES.get((unit, step), f"every {step} {unit}s")

    @property
    def period(self) -> int | None:
        """The number of seasons in a year, or None unless the dates show from two to twelve."""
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
        if self.unit == "week":
            return f"{tick // 52}w{tick % 52 + 1}"
        if self.clock:
            time, offset = self.clock.at(tick)
            text = str(time).replace("T", " ").removesuffix(":00" * (self.step % 60 == 0))
            if offset is None:
                return text
            hours, minutes = divmod(abs(int(offset)) // 60, 60)
            return f"{text}{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}"
        return str(self._days(np.array(tick)) if self.unit in ("day", "weekday") else tick)

    def row_of(self, label: str) -> int:
        """Return the row that has this `label`."""
        return next(row for row in range(len(self.ticks)) if self.label(row) == label)

    def place(self, row: int, later: int = 0) -> str:
        """Return the `label` as a message names it, with "observation" before a row's number."""
        return ("observation " if self.unit == "row" else "") + self.label(row, later)

    def _days(self, ticks: np.ndarray) -> np.ndarray:
        if self.unit == "weekday":
            origin, open_days = self._working_days
            return np.busday_offset(origin, ticks, busdaycal=open_days)
        if self.unit == "week":
            years = (ticks // 52 - 1970).astype("datetime64[Y]")
            return years + (ticks % 52 * 7).astype("timedelta64[D]")
        if self.clock:
            return self.clock.at(ticks)[0].astype("datetime64[D]")
        if self.unit == "day":
            return ticks.astype("datetime64[D]")
        months = ticks * {"year": 12, "quarter": 3}.get(self.unit, 1) - 1970 * 12
        return months.astype("datetime64[M]").astype("datetime64[D]")

    @functools.cached_property
    def _working_days(self) -> tuple[np.datetime64, np.busdaycalendar]:
        """The working day whose tick is zero, and NumPy's calendar of them all."""
        holidays = np.zeros(0, int) if self.holidays is None else self.holidays
        open_days = np.busdaycalendar(self.week, holidays.astype("datetime64[D]"))
        return np.busday_offset(_EPOCH, 0, "forward", busdaycal=open_days), open_days

    def __getstate__(self) -> dict[str, Any]:
        """Leave out NumPy's calendar, which cannot be pickled or copied."""
        return {name: value for name, value in vars(self).items() if name[0] != "_"}


def weekday_of(days: np.ndarray) -> np.ndarray:
    """Return 0 for a Monday, and so on."""
    return (days.astype(int) + 3) % 7


def working_week(distinct: np.ndarray) -> str:
    """Return the `Calendar.week` of sorted days. It has all seven unless they show fewer."""
    counts, step = np.bincount(weekday_of(distinct), minlength=7), usual_step(distinct.astype(int))
    if np.ptp(distinct.astype(int)) < 14:
        return MONDAY_TO_FRIDAY if step == 1 and not counts[5:].any() else EVERY_DAY
    if step >= 6 or np.sum(2 * counts > counts.max()) < 2:
        return EVERY_DAY
    return "".join("1" if count else "0" for count in counts)


def usual_step(ticks: np.ndarray) -> int:
    steps, counts = np.unique(np.diff(np.unique(ticks)), return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else 1
