"""The fit of a classical test that needs the series' period."""

import dataclasses
from collections.abc import Callable
from typing import Any

from jaxts._data.series import Series
from jaxts._method import seasons
from jaxts._method.classical import ClassicalResult, MakeTest, fit_statistic
from jaxts._method.declaration import Context
from jaxts._method.rule import Shape
from jaxts._runtime.calls import Steps

Fit = Callable[[Any, Series, Context], Steps[ClassicalResult]]


def seasonal_fit(rule: MakeTest, *checks: Callable[[Series, int], None]) -> Fit:
    """Return the fit that reads the period from the dates, and refuses an exact pattern.

    Each of the further ``checks`` is given the series and its period.
    """

    def fit(options: Any, series: Series, context: Context) -> Steps[ClassicalResult]:
        period = seasons.period_of(series, options.period)
        options = dataclasses.replace(options, period=period)
        rule(options, Shape(len(series.values)))  # A series that is too short is told so first.
        seasons.refuse_exact_pattern(series, period, 0)
        for check in checks:
            check(series, period)
        return fit_statistic(rule, options, series, context)

    return fit
