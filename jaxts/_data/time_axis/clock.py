"""Times within a day: their zones, changes of the clocks, and the hours when a market is shut."""

import contextlib
import datetime
import re
import zoneinfo
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.calendar import DAY, Calendar, Clock, usual_step, weekday_of, working_week
from jaxts._data.options import Holidays, ReadOptions
from jaxts._data.time_axis.holidays import closures
from jaxts._data.time_axis.timeline import Timeline
from jaxts._errors import InputError

_TIME = re.compile(
    r"[ t_](\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt)?"
    r"(?:([+-][01]\d)(?::?([0-5]\d))?(?![\d:]))?",
    re.ASCII | re.IGNORECASE,
)
# Each stands for the zones whose clocks change on the same days and at the same hour.
_USUAL_ZONES = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki"),
    *("America/New_York", "Australia/Sydney", "Pacific/Auckland"),
)
_HOUR, _STEPS_AHEAD = 3600, 300
_CLOSED_AT_NIGHT = (
    "The hours between one day's last value and the next day's first were taken for a closed "
    "market, and so for no gaps. If they are gaps, give --holidays none."
)


def read_times(
    cells: Sequence[Any], days: np.ndarray, codes: np.ndarray, options: ReadOptions
) -> Timeline | None:
    """Return the calendar of rows that are not whole days apart, or else None.

    ``cells`` are the distinct dates, which fall on ``days``, and ``codes`` gives each row's.
    """
    if not any(map(_time_of, cells[:2])):
        return None
    seconds, given = zip(*(_time_of(cell) or (0, None) for cell in cells), strict=True)
    wall = (days.astype(int) * DAY + np.array(seconds))[codes]
    offsets = None if None in given else np.array(given)[codes]
    instants = wall if offsets is None else wall - offsets
    steps, step = np.diff(np.unique(instants)), usual_step(instants)
    if step > 7 * DAY or (step > _HOUR and abs((step + DAY // 2) % DAY - DAY // 2) <= _HOUR):
        return None
    # Daily series that are stacked may each have an hour of their own.
    if 5 * np.sum(steps == step) <= 3 * len(steps):
        return None
    if offsets is None and any(x is not None for x in given):
        raise InputError("some times have a time zone and others have none. Give all or none one")
    notes, zone = list[str](), getattr(cells[0], "tzinfo", None)
    if offsets is None and options.timezone:
        instants = _instants(wall, zone := _zone(options.timezone))
    elif offsets is None:
        instants, notes = _across_clock_changes(wall, step)
    times, first, places = np.unique(instants, return_index=True, return_inverse=True)
    shut, ahead = _nights(wall[first], np.diff(times) > step, step, options.holidays)
    ticks = times[0] + np.append(0, np.where(shut, step, np.diff(times)).cumsum())
    clock = _clock(ticks, times, wall[first], ahead, step, None if shut.any() else zone)
    if offsets is None and not options.timezone:
        clock = clock._replace(offsets=None)
    calendar = Calendar(ticks[places], "second", step, clock=clock)
    return Timeline(calendar, np.arange(len(codes)), notes + [_CLOSED_AT_NIGHT] * int(shut.any()))


def _time_of(cell: Any) -> tuple[int, int | None] | None:
    """Return the seconds since midnight and the offset from UTC, if the cell has a time."""
    if isinstance(cell, datetime.datetime):
        offset = cell.utcoffset()
        seconds = cell.hour * _HOUR + cell.minute * 60 + cell.second
        return seconds, None if offset is None else int(offset.total_seconds())
    if not (match := _TIME.search(str(cell))):
        return None
    hour, minute, second, half, utc, hours, minutes = match.groups()
    hour = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    lead = 0 if utc else None
    if hours:
        lead = int(hours) * _HOUR + int(hours[0] + (minutes or "0")) * 60
    return hour * _HOUR + int(minute) * 60 + int(second or 0), lead


def _zone(name: str) -> datetime.tzinfo:
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"timezone should be a name such as Europe/Oslo; got {name!r}") from None


def _instants(wall: np.ndarray, zone: datetime.tzinfo) -> np.ndarray:
    """Return the times in UTC. The order of the rows tells an hour from its repeat."""
    order = -1 if np.median(np.diff(wall)) < 0 else 1
    try:
        local = pd.DatetimeIndex(wall[::order].astype("datetime64[s]")).tz_localize(zone, "infer")
    except Exception as error:  # Its class depends on the version of pandas.
        raise InputError(f"the times do not fit the clocks of {zone}: {error}") from None
    return local.tz_convert(None).to_numpy("datetime64[s]").astype(int)[::order]


def _across_clock_changes(wall: np.ndarray, step: int) -> tuple[np.ndarray, list[str]]:
    """Return the times in the usual zone that spaces them best, if any beats having none."""

    def unevenness(times: np.ndarray) -> int:
        return int(np.sum(np.abs(np.diff(times)) != step))

    best = wall
    for name in _USUAL_ZONES if unevenness(wall) else ():
        with contextlib.suppress(InputError):
            best = min(best, _instants(wall, _zone(name)), key=unevenness)
    if best is wall:
        return wall, []
    day = (wall[1:][np.diff(wall - best) != 0][0] // DAY).astype("datetime64[D]")
    return best, [
        f"The times were read as local ones, since the clocks change on {day}. If they do not, "
        "give --timezone UTC."
    ]


def _clock(
    ticks: np.ndarray,
    instants: np.ndarray,
    wall: np.ndarray,
    ahead: np.ndarray,
    step: int,
    zone: datetime.tzinfo | None,
) -> Clock:
    """Return what turns the ticks back into times, and those after them into the times ahead."""
    later = step * np.arange(1, len(ahead) + 1)
    offsets_ahead = np.full(len(ahead), wall[-1] - instants[-1])
    if zone:
        utc = pd.DatetimeIndex((instants[-1] + later).astype("datetime64[s]"), tz="UTC")
        ahead = utc.tz_convert(zone).tz_localize(None).to_numpy("datetime64[s]").astype(int)
        offsets_ahead = ahead - instants[-1] - later
    starts = np.append(ticks, ticks[-1] + later)
    table = np.array([np.append(wall, ahead) - starts, np.append(wall - instants, offsets_ahead)])
    changes = np.append(True, np.diff(table).any(axis=0))
    return Clock(starts[changes], *table[:, changes])


def _nights(
    wall: np.ndarray, is_long: np.ndarray, step: int, holidays: Holidays | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return which steps span a closed market, and the wall clock's times after the last."""
    days, hours = np.divmod(wall, DAY)
    is_overnight, opened = np.diff(days) > 0, np.unique(days).astype("datetime64[D]")
    shut = is_long & is_overnight
    if holidays == "none" or shut.sum() < max(0.9 * is_overnight.sum(), 2):
        return np.zeros_like(shut), wall[-1] + step * np.arange(1, _STEPS_AHEAD)
    week = working_week(opened)
    closed, regular = closures(opened, week, holidays == "all")
    next_days = np.busday_offset(days[:-1].astype("datetime64[D]"), 1, "backward", week, closed)
    shut &= next_days.astype(int) == days[1:]
    opening, closing = (int(np.bincount(x[is_overnight]).argmax()) for x in (hours[1:], hours[:-1]))
    coming = days[-1] + np.arange(7 * _STEPS_AHEAD * step // max(closing - opening, step) + 14)
    ahead = coming[regular[weekday_of(coming)], None] * DAY + np.arange(opening, closing + 1, step)
    return shut, ahead[ahead > wall[-1]][:_STEPS_AHEAD]
