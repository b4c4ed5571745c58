"""Which methods fit a table."""

from typing import Any, NamedTuple

import numpy as np

from jaxts._data.series import Series

# Beyond so many series, the slower methods are left to be run by hand.
_WITH_BREAKS, _IN_DETAIL, _IN_A_VEC, _IN_A_SYSTEM = 20, 12, 6, 12
_SEASONAL_SAMPLERS = {4: 4, 12: 1}
_LONGEST_WITH_BREAKS, _FEWEST_YEARS = 2000, 6
# The share of a series' variance that a line has to explain.
_TRENDING = 2 / 3


class Step(NamedTuple):
    command: str
    columns: list[str]
    options: dict[str, Any]


def make_plan(series: list[Series], trend: str | None) -> tuple[list[Step], list[Step]]:
    """The steps to run, and further ones that the data would suit."""
    steps, further, count, period = (
        list[Step](),
        list[Step](),
        len(series),
        series[0].calendar.period,
    )
    trends = [trend or ("ct" if _is_trending(one.values) else "c") for one in series]
    longest = max(len(one.values) for one in series)
    seasons = period is not None and longest >= _FEWEST_YEARS * period

    def add(run: bool, command: str, columns: list[str], **options: Any) -> None:
        (steps if run else further).append(Step(command, columns, options))

    for own in dict.fromkeys(trends):
        names = [one.name for one, chosen in zip(series, trends, strict=True) if chosen == own]
        breaks = count <= _WITH_BREAKS and longest <= _LONGEST_WITH_BREAKS
        add(True, "unit-root", names, trend=own, **{} if breaks else {"max_breaks": 0})
        add(True, "classical adf", names, trend=own)
        add(True, "classical kpss", names, trend=own)
        add(breaks and count <= _IN_DETAIL, "classical zivot-andrews", names)
        add(count <= _IN_DETAIL, "fbst-unit-root", names, trend=own)
        if seasons:
            sampled = count <= _SEASONAL_SAMPLERS.get(period or 0, 2)
            add(
                sampled,
                "seasonal-unit-root",
                names,
                trend=own,
                **{"max_lags": 2} if period == 12 else {},
            )
            add(count <= _IN_DETAIL, "classical hegy", names, trend=own, seasonal=True)
            add(count <= _IN_DETAIL, "periodic-unit-root", names, trend=own)
            add(count <= _IN_DETAIL, "classical boswijk-franses", names, trend=own)
        add(count <= _IN_DETAIL and longest <= _LONGEST_WITH_BREAKS, "forecast", names)

    names = [one.name for one in series]
    if 1 < count <= _IN_A_SYSTEM:
        terms = {"trend": "c" if "ct" in trends else "rc"} | ({"seasonal": True} if seasons else {})
        add(True, "classical johansen", names, **terms)
        add(True, "fbst-rank", names, **terms)
        if count <= _IN_A_VEC:
            add(True, "vec", names, **terms)
            add(False, "common-cycles", names, **terms)
        if seasons and period == 4 and count <= 4:
            add(False, "seasonal-cointegration", names)
    return steps, further


def _is_trending(values: np.ndarray) -> bool:
    return (
        len(values) > 2
        and np.corrcoef(values / np.abs(values).max(), np.arange(len(values)))[0, 1] ** 2
        > _TRENDING
    )
