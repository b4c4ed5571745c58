"""Testing for seasonal unit roots, and then downwards from the most differences to none."""

import dataclasses

import numpy as np

from jaxts._data.series import Column, Series, check_series
from jaxts._data.transform import Transform
from jaxts._errors import about
from jaxts._method import seasons
from jaxts._method.classical import fit_statistic
from jaxts._method.declaration import Context
from jaxts._method.result import describe
from jaxts._methods.classical.dickey_fuller import Adf, AdfOptions
from jaxts._methods.integration_order.options import IntegrationOrderOptions
from jaxts._methods.integration_order.result import IntegrationOrderResult, OrderTest
from jaxts._methods.integration_order.seasonal import decide_on_seasons
from jaxts._runtime.calls import Steps

_TOP = (
    "Even the first test kept its unit root, so more differences may be needed, or the series may "
    "be too short to tell."
)


def fit(
    options: IntegrationOrderOptions, series: Series, context: Context
) -> Steps[IntegrationOrderResult]:
    (period, notes), tests, seasonal = _period(options, series), list[OrderTest](), 0
    if period:
        tests, seasonal, remarks = yield from decide_on_seasons(options, series, period, context)
        notes += remarks
    needed = options.max_differences
    while needed:
        transform = Transform(difference=needed - 1, seasonal_difference=seasonal, period=period)
        trend = "c" if transform.name and options.trend == "ct" else options.trend
        tested, own = (
            _differenced(series, transform),
            AdfOptions(**options.for_each_test(), trend=trend),
        )
        with about(transform.name and f"its {transform.name}"):
            found = yield from fit_statistic(Adf.of, own, tested, context)
        rejected = found.p_value < options.level
        figures = found.statistic, found.p_value, found.lags, rejected
        tests.append(OrderTest(needed - 1, "adf", "0", *figures))
        if not rejected:
            break
        needed -= 1
    notes += [*found.notes, *([_TOP] if needed == options.max_differences else [])]
    return IntegrationOrderResult(
        **describe(series, list(dict.fromkeys(notes))),
        rows=found.rows,
        differences=needed,
        seasonal_differences=seasonal,
        tests=tests,
        trend=options.trend,
        level=options.level,
        max_differences=options.max_differences,
        period=period,
        null_draws=options.null_draws,
        seed=context.seed,
    )


def _period(options: IntegrationOrderOptions, series: Series) -> tuple[int | None, list[str]]:
    """Return the seasons to test, or None with a note if there are too few years."""
    if options.period:
        return seasons.period_of(series, options.period), []
    period = series.calendar.period
    if period and len(series.values) < seasons.FEWEST_YEARS * period:
        return None, ["There are too few years to test for seasonal unit roots."]
    return period, []


def _differenced(series: Series, transform: Transform) -> Series:
    """Return the series after the transform's differences, and with no fixed seasonal pattern."""
    found = check_series(Column(series.name, series.values, series.calendar), transform)
    values, lost = found.values, len(series.values) - len(found.values)
    if (period := transform.period) and not transform.seasonal_difference:
        # The pattern is taken from the changes, so that a trend is no part of it.
        steps = np.array([np.diff(values)[season::period].mean() for season in range(period)])
        pattern = np.roll(np.cumsum(steps - steps.mean()), 1)
        values = values - np.resize(pattern - pattern.mean(), len(values))
    lengths = tuple(length - lost for length in series.table_lengths)
    return dataclasses.replace(found, values=values, table_lengths=lengths)
