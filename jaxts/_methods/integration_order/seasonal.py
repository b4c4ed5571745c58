"""Deciding on a seasonal difference."""

import dataclasses

from jaxts._data.series import Column, Series, check_series
from jaxts._data.transform import Transform
from jaxts._method import seasons
from jaxts._method.declaration import Context
from jaxts._methods.classical import canova_hansen, ocsb
from jaxts._methods.classical.hegy.fit import fit as fit_hegy
from jaxts._methods.classical.hegy.options import HegyOptions
from jaxts._methods.integration_order.options import IntegrationOrderOptions
from jaxts._methods.integration_order.result import ALL_SEASONAL, OrderTest
from jaxts._runtime.calls import Steps

# One seasonal root calls for a difference by itself from this p-value on. Among many frequencies,
# one too often stays just short of the level for lack of power.
_PLAINLY_STANDS = 0.2

_Decision = tuple[list[OrderTest], int, list[str]]


def decide_on_seasons(
    options: IntegrationOrderOptions, series: Series, period: int, context: Context
) -> Steps[_Decision]:
    """Return the tests of the seasonal roots, the seasonal differences, and any notes."""
    test = {"hegy": _hegy, "canova-hansen": _canova_hansen, "ocsb": _ocsb}[options.seasonal_test]
    return test(options, dataclasses.replace(series, notes=()), period, context)


def _hegy(
    options: IntegrationOrderOptions, series: Series, period: int, context: Context
) -> Steps[_Decision]:
    own = HegyOptions(**options.for_each_test(), trend=options.trend, seasonal=True, period=period)
    found = yield from fit_hegy(own, series, context)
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


def _canova_hansen(
    options: IntegrationOrderOptions, series: Series, period: int, context: Context
) -> Steps[_Decision]:
    """Test the changes, since a root at frequency zero would hide the seasonal ones."""
    changes = check_series(
        Column(series.name, series.values, series.calendar), Transform(difference=1)
    )
    own = canova_hansen.CanovaHansenOptions(period=period, null_draws=options.null_draws)
    found = yield from canova_hansen.fit(own, changes, context)
    figures = found.statistic, found.p_value, found.lags, found.p_value < options.level
    test = OrderTest(1, found.test, ALL_SEASONAL, *figures)
    return [test], int(test.rejected), []


def _ocsb(
    options: IntegrationOrderOptions, series: Series, period: int, context: Context
) -> Steps[_Decision]:
    own = ocsb.OcsbOptions(**options.for_each_test(), period=period)
    found = yield from ocsb.fit(own, series, context)
    figures = found.statistic, found.p_value, found.lags, found.p_value < options.level
    test = OrderTest(0, found.test, ALL_SEASONAL, *figures)
    return [test], int(not test.rejected), list(found.notes)
