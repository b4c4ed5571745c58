"""Which methods suit a table. Each method's declaration says so for itself."""

from typing import Any, NamedTuple

import numpy as np

from jaxts._catalog import declarations
from jaxts._data.series import Series
from jaxts._method.suitability import Overview

FIRST_LOOK = "explore"
_FEWEST_YEARS, _MOST_EXPLORED = 6, 20
# The share of a series' variance that a line has to explain.
_TRENDING = 2 / 3


class Step(NamedTuple):
    command: str
    columns: list[str]
    options: dict[str, Any]


def make_plan(series: list[Series], trend: str | None) -> tuple[list[Step], list[Step]]:
    """Return the steps to run, and further ones that would suit the data but take longer."""
    longest, period = max(len(one.values) for one in series), series[0].calendar.period
    if period and longest < _FEWEST_YEARS * period:
        period = None
    by_trend: dict[str, list[Series]] = {}
    for one in series:
        by_trend.setdefault(trend or ("ct" if _is_trending(one) else "c"), []).append(one)
    groups = [("series", own, members) for own, members in by_trend.items()]
    groups.append(("system", "ct" if "ct" in by_trend else "c", series))

    steps, further = list[Step](), list[Step]()
    for takes, own, members in groups:
        table = Overview(len(series), longest, period, own)
        for command, method in declarations().items():
            names = [one.name for one in members if method.gaps or not has_gaps(one)]
            is_enough = len(names) > (takes == "system")
            if method.takes == takes and is_enough and (advice := method.suits(table)):
                # Nothing else can analyse a series with gaps, so that is never left to the user.
                is_run = advice.run or (method.gaps and all(map(has_gaps, members)))
                (steps if is_run else further).append(Step(command, names, advice.options))
    # The first look needs no trend, so one step serves all the series.
    if whole := [one.name for one in series if not has_gaps(one)]:
        (steps if len(series) <= _MOST_EXPLORED else further).append(Step(FIRST_LOOK, whole, {}))
    return steps, further


def has_gaps(series: Series) -> bool:
    return bool(np.isnan(series.values).any())


def _is_trending(series: Series) -> bool:
    """Return whether a line explains most of the variance that the seasonal means leave."""
    time, period = np.flatnonzero(~np.isnan(series.values)), series.calendar.period or 1
    if len(time) <= 2 * period:
        period = 1
    columns = np.column_stack([time, series.values[time] / np.nanmax(np.abs(series.values))])
    for season in np.unique(time % period):
        columns[time % period == season] -= columns[time % period == season].mean(axis=0)
    (times, cross), (_, squares) = columns.T @ columns
    return len(time) > 2 and cross**2 > _TRENDING * times * squares
