"""Days on which a market is shut, which are no gaps."""

import dataclasses

import numpy as np

from jaxts._data.calendar import EVERY_DAY, LONGEST_CLOSURE, Calendar, weekday_of, working_week
from jaxts._data.options import Holidays
from jaxts._data.time_axis.timeline import Timeline
from jaxts._words import counted

# If more of the working days than this share have no value, they are not holidays.
_MOST_HOLIDAYS = 0.15
_DAYS_AHEAD = 800


def close_holidays(
    calendar: Calendar, values: list[np.ndarray], wanted: Holidays | None
) -> Timeline | None:
    """Return the calendar without its holidays, or None if it has none.

    The rows are in order, and ``values`` holds a column for each series.
    """
    if wanted == "none" or calendar.unit not in ("day", "weekday") or len(calendar.ticks) < 3:
        return None
    if calendar.step == 7:
        return _weeks_aligned(calendar)
    days, is_open = calendar.days(), _has_values(values, every=wanted == "all")
    if calendar.step != 1 or is_open.sum() < 3:
        return None
    week = working_week(opened := days[is_open])
    closed, regular = closures(opened, week, wanted == "all")
    if not len(closed) and week == (calendar.week if calendar.unit == "weekday" else EVERY_DAY):
        return None
    if regular.sum() < 2:  # The series is weekly or rarer, in a table of days.
        return None
    holidays = np.concatenate([closed, _closures_ahead(opened, closed, week, regular)])
    rows = np.flatnonzero(np.is_busday(days, week, holidays))
    found, notes = Calendar.of_working_days(days[rows], week, holidays.astype(int)), []
    if len(unusual := closed[regular[weekday_of(closed)]]):
        notes.append(
            f"Counted {counted(len(unusual), 'holiday')}, the first on {unusual[0]}: working days "
            "with no value, which are no gaps. If they are gaps, give --holidays none."
        )
    elif len(rows) < len(days):
        notes.append("Left out the days of the week that are empty. --holidays none keeps them.")
    return Timeline(found, rows, notes)


def closures(opened: np.ndarray, week: str, every: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the days of the ``week`` that are closed, and which weekdays are open as a rule."""
    span = np.arange(opened[0], opened[-1] + np.timedelta64(1, "D"))
    absent = np.setdiff1d(span[np.is_busday(span, week)], opened)
    seen = np.bincount(weekday_of(opened), minlength=7)
    regular = 2 * seen > seen.max() if len(span) > 28 else np.array(list(week)) == "1"
    if every:
        return absent, regular
    is_usual, runs = regular[weekday_of(absent)], np.searchsorted(opened, absent)
    is_short = np.bincount(runs, is_usual)[runs] <= LONGEST_CLOSURE
    are_few = np.sum(is_usual & is_short) <= max(_MOST_HOLIDAYS * len(opened), LONGEST_CLOSURE)
    # What is measured on every day of the week has no holidays.
    is_market = not regular.all()
    return absent[~is_usual | (is_short & are_few & is_market)], regular


def _closures_ahead(
    opened: np.ndarray, closed: np.ndarray, week: str, regular: np.ndarray
) -> np.ndarray:
    """Return the coming days that are seldom open, or whose date has always been a holiday."""

    def date_in_year(days: np.ndarray) -> np.ndarray:
        months = days.astype("datetime64[M]")
        return months.astype(int) % 12 * 31 + (days - months).astype(int)

    ahead = opened[-1] + np.arange(1, _DAYS_AHEAD).astype("timedelta64[D]")
    times = np.bincount(date_in_year(closed[regular[weekday_of(closed)]]), minlength=12 * 31)
    times[date_in_year(opened)] = 0
    is_shut = (times[date_in_year(ahead)] > 1) | ~regular[weekday_of(ahead)]
    return ahead[is_shut & np.is_busday(ahead, week)]


def _has_values(values: list[np.ndarray], every: bool) -> np.ndarray:
    """Return the rows in which some series has a value, or else ``every`` one that is under way."""
    some, lacking = np.zeros((2, len(values[0])), bool)
    for cells in values:
        present = cells == cells
        some |= present
        if every:
            begun, unfinished = np.cumsum(present) > 0, np.cumsum(present[::-1])[::-1] > 0
            lacking |= begun & unfinished & ~present
    return some & ~lacking


def _weeks_aligned(calendar: Calendar) -> Timeline | None:
    """Move the few weekly dates that a holiday has shifted onto the usual day of the week."""
    ticks = calendar.ticks
    shifts = (ticks - np.bincount(ticks % 7).argmax() + 3) % 7 - 3
    moved = np.flatnonzero(shifts)
    if not 0 < len(moved) <= _MOST_HOLIDAYS * len(ticks) or not np.diff(ticks - shifts).all():
        return None
    note = (
        f"Moved {counted(len(moved), 'date')}, such as {calendar.label(moved[0])}, to the usual "
        "day of the week. To refuse them, give --holidays none."
    )
    aligned = dataclasses.replace(calendar, ticks=ticks - shifts)
    return Timeline(aligned, np.arange(len(ticks)), [note])
