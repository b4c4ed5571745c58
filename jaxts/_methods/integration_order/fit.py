"""Testing for seasonal unit roots, and then downwards from the most differences to none."""

import dataclasses
from typing import Any

import numpy as np

from jaxts._data.series import Column, Series, check_series
from jaxts._data.transform import Transform
from jaxts._errors import about
from jaxts._method import seasons
from jaxts._method.classical import fit_statistic
from jaxts._method.declaration import Context
from jaxts._method.result import describe
from jaxts._methods.classical.dickey_fuller import Adf, AdfOptions
from jaxts._methods.classical.hegy.fit import fit as fit_hegy
from jaxts._methods.classical.hegy.options import HegyOptions
from jaxts._methods.integration_order.options import IntegrationOrderOptions
from jaxts._methods.integration_order.result import ALL_SEASONAL, IntegrationOrderResult, OrderTest
from jaxts._runtime.calls import Steps

# One seasonal root calls for a difference by itself from this p-value on. Among many frequencies,
# one too often stays just short of the level for lack of power.
_PLAINLY_STANDS = 0.2
_TOP = (
    "Even the first test kept its unit root, so more differences may be needed, or the series may "
    "be too short to tell."
)


def fit(
    options: IntegrationOrderOptions, series: Series, context: Context
) -> Steps[IntegrationOrderResult]:
    (period, notes), tests, seasonal = _period(options, series), list[OrderTest](), 0
    if period:
        tests, seasonal, remarks = yield from _test_seasons(options, series, period, context)
        notes += remarks
    needed = options.max_differences
    while needed:
        transform = Transform(difference=needed - 1, seasonal_difference=seasonal, period=period)
        trend = "c" if transform.name and options.trend == "ct" else options.trend
        tested, own = _differenced(series, transform), AdfOptions(**_shared(options), trend=trend)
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


def _shared(options: IntegrationOrderOptions) -> dict[str, Any]:
    """Return the options that both kinds of test take."""
    criterion = options.criterion or (options.default_criterion if options.lags is None else None)
    given = {name: getattr(options, name) for name in ("lags", "max_lags", "null_draws")}
    return given | {"criterion": criterion}


def _test_seasons(
    options: IntegrationOrderOptions, series: Series, period: int, context: Context
) -> Steps[tuple[list[OrderTest], int, list[str]]]:
    """Return the HEGY tests of the seasonal roots, the seasonal differences, and any notes."""
    own = HegyOptions(**_shared(options), trend=options.trend, seasonal=True, period=period)
    found = yield from fit_hegy(own, dataclasses.replace(series, notes=()), context)
    each = [(ALL_SEASONAL, found.seasonal_statistic, found.seasonal_p_value)]
    each += [(key, x, found.p_values[key]) for key, x in found.statistics.items() if key != "0"]
    joint, *single = tests = [
        OrderTest(0, "hegy", *one, found.lags, one[-1] < options.level) for one in each
    ]
    standing, notes = [one for one in single if not one.rejected], list(found.notes)
    is_needed = not joint.rejected or any(one.p_value > _PLAINLY_STANDS for one in standing)
    if 0 < len(standing) < len(single):
        keys = [one.frequency for one in standing]
        notes.append(
            f"Of the seasonal roots, the tests leave {seasons.describe_roots(keys, period)}. "
            + (
                "A seasonal difference removes the others too."
                if is_needed
                else "That may be for lack of power, so no seasonal difference was taken."
            )
        )
    return tests, int(is_needed), notes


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
