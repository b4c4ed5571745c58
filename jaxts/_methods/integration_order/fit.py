"""Testing downwards, from the most differences to none."""

import dataclasses
from typing import Any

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
from jaxts._methods.integration_order.result import IntegrationOrderResult, OrderTest
from jaxts._runtime.calls import Steps
from jaxts._words import counted


def fit(
    options: IntegrationOrderOptions, series: Series, context: Context
) -> Steps[IntegrationOrderResult]:
    (period, notes), level = _period(options, series), options.level
    tests, roots = list[OrderTest](), options.max_differences
    while roots:
        taken = roots - 1
        with about(f"after {counted(taken, 'difference')}" if taken else None):
            found, own = yield from _test(options, series, taken, period, context)
        tests += own[:1]
        if not own[0].rejected:
            break
        roots -= 1
    # The last series has at most one root at frequency zero, so its seasonal tests are valid.
    standing = [one.frequency for one in own[1:] if not one.rejected]
    notes += found.notes
    kept = ["0", *standing] if roots else standing
    if standing and len(kept) < len(own):
        notes.append(
            f"The tests leave {seasons.describe_roots(kept, period or 1)}. A seasonal difference "
            f"removes more than {seasons.filter_text(kept, period or 1)} would."
        )
    if roots == options.max_differences:
        notes.append(
            "Even the first test kept its unit root, so more differences may be needed, or the "
            "series may be too short to tell."
        )
    return IntegrationOrderResult(
        **describe(series, notes),
        rows=found.rows,
        differences=max(roots - bool(standing), 0),
        seasonal_differences=int(bool(standing)),
        tests=tests + own[1:],
        trend=options.trend,
        level=level,
        max_differences=options.max_differences,
        period=period,
        seed=context.seed,
    )


def _period(options: IntegrationOrderOptions, series: Series) -> tuple[int | None, list[str]]:
    """Return the seasons to test, or None with a note if there are too few years."""
    if options.period:
        return seasons.period_of(series, options.period), []
    period, shortest = series.calendar.period, len(series.values) - options.max_differences + 1
    if period and shortest < seasons.FEWEST_YEARS * period:
        return None, ["There are too few years to test for seasonal unit roots."]
    return period, []


def _test(
    options: IntegrationOrderOptions,
    series: Series,
    taken: int,
    period: int | None,
    context: Context,
) -> Steps[tuple[Any, list[OrderTest]]]:
    """Test the series after so many differences. Frequency zero comes first."""
    differenced = dataclasses.replace(
        check_series(
            Column(series.name, series.values, series.calendar), Transform(difference=taken)
        ),
        table_lengths=tuple(length - taken for length in series.table_lengths),
    )
    given: dict[str, Any] = {x: getattr(options, x) for x in ("lags", "max_lags", "criterion")}
    given["trend"] = options.trend[:1] if taken else options.trend
    found: Any
    if period:
        seasonal = HegyOptions(**given, seasonal=True, period=period)
        found = yield from fit_hegy(seasonal, differenced, context)
        each = [("hegy", key, x, found.p_values[key]) for key, x in found.statistics.items()]
    else:
        found = yield from fit_statistic(Adf.of, AdfOptions(**given), differenced, context)
        each = [("adf", "0", found.statistic, found.p_value)]
    return found, [OrderTest(taken, *one, found.lags, one[-1] < options.level) for one in each]
