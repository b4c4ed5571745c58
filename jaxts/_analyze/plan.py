"""Which methods suit a table. Each method's declaration says so for itself."""

from typing import Any, NamedTuple

import numpy as np

from jaxts._catalog import declarations
from jaxts._data.series import Series
from jaxts._method.suitability import Overview

_FEWEST_YEARS = 6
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
    by_trend: dict[str, list[str]] = {}
    for one in series:
        by_trend.setdefault(trend or ("ct" if _is_trending(one.values) else "c"), []).append(
            one.name
        )
    groups = [("series", own, names) for own, names in by_trend.items()]
    if len(series) > 1:
        groups.append(("system", "ct" if "ct" in by_trend else "c", [one.name for one in series]))

    steps, further = list[Step](), list[Step]()
    for takes, own, names in groups:
        table = Overview(len(series), longest, period, own)
        for command, method in declarations().items():
            if method.takes == takes and (advice := method.suits(table)):
                (steps if advice.run else further).append(Step(command, names, advice.options))
    return steps, further


def _is_trending(values: np.ndarray) -> bool:
    if len(values) <= 2:
        return False
    return np.corrcoef(values / np.abs(values).max(), np.arange(len(values)))[0, 1] ** 2 > _TRENDING
