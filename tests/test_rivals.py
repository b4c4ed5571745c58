"""The newer classical tests, the order of integration, and the false discovery rate."""

import numpy as np
import pandas as pd
import pytest
from arch.unitroot.critical_values.dfgls import dfgls_cv_approx
from scipy.signal import lfilter
from statsmodels.stats.multitest import multipletests

import jaxts
import rivals_oracle as oracle
from jaxts._method.null_source import find_nulls
from jaxts._method.rule import Shape
from jaxts._runtime.runner import Runner
from jaxts._study.tests import read_test
from montecarlo import assert_rate

LEVELS = [0.01, 0.05, 0.1]
# Elliott, Rothenberg and Stock (1996, table 1).
POINT_OPTIMAL = {"c": [1.99, 3.26, 4.48], "ct": [3.96, 5.62, 6.89]}
# Ng and Perron (2001, table 1), for MZt, MZa, MSB and MPT.
M_TESTS = {
    "c": [[-2.58, -1.98, -1.62], [-13.8, -8.1, -5.7], [0.174, 0.233, 0.275], [1.78, 3.17, 4.45]],
    "ct": [[-3.42, -2.91, -2.62], [-23.8, -17.3, -14.2], [0.143, 0.168, 0.185], [4.03, 5.48, 6.67]],
}


def nulls_of(length, **entry):
    test, runner = read_test(entry, 1), Runner.on(None, False)
    with runner.scope():
        return find_nulls(test.rule_at(Shape(length))[0], test.options, 0, runner)[0]


def assert_levels(null, critical_values, *draws):
    """The published values come from so many ``draws``."""
    assert_rate(list(map(null.p_value, critical_values)), LEVELS, len(null.draws), *draws)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_limits_of_the_point_optimal_test_and_the_m_tests(trend):
    """In the limit MZt has the law of DF-GLS, and MPT that of the point-optimal test."""
    (point_optimal,) = nulls_of(10**5, name="ers", trend=trend)
    mzt, *_, mpt = m_tests = nulls_of(10**5, name="ng-perron", trend=trend)
    assert_levels(point_optimal, POINT_OPTIMAL[trend], 20_000)
    assert_levels(mpt, POINT_OPTIMAL[trend], 20_000)
    assert_levels(mzt, dfgls_cv_approx[trend][:, 0])
    # Ng and Perron's own table is rougher, as its gap from the other paper's shows.
    roughness = np.max(np.abs(np.divide(POINT_OPTIMAL["c"], M_TESTS["c"][-1]) - 1))
    found = [list(null.critical_values().values()) for null in m_tests]
    np.testing.assert_allclose(found, M_TESTS[trend], rtol=roughness)


@pytest.mark.parametrize(
    ("breaks", "published"),
    [
        pytest.param(1, [-4.239, -3.566, -3.211], marks=pytest.mark.slow),
        pytest.param(2, [-4.545, -3.842, -3.504], marks=pytest.mark.experiment),
    ],
)
def test_the_critical_values_of_lee_and_strazicich(breaks, published):
    """They are those of model A at 100 values, from 5,000 series in 2013 and 2,000 in 2003."""
    (null,) = nulls_of(100, name="lee-strazicich", breaks=breaks, lags=0)
    assert_levels(null, published, 5000 if breaks == 1 else 2000)


def test_series_of_different_lengths_get_the_plain_statistics():
    nile = jaxts.example("nile")["volume"]
    table = pd.DataFrame({"whole": nile, "part": nile[30:]})
    each = zip(table, jaxts.classical.ng_perron(table), jaxts.classical.ers(table), strict=True)
    for name, m_tests, point_optimal in each:
        y = table[name].dropna().to_numpy()
        assert m_tests.lags == oracle.maic(y - y.mean(), "n", m_tests.max_lags)
        expected = oracle.ng_perron(y, "c", m_tests.lags)
        assert list(m_tests.statistics.values()) == pytest.approx(expected, rel=1e-8)
        assert m_tests.p_values["MZt"] == m_tests.p_value
        assert point_optimal.statistic == pytest.approx(oracle.ers(y, "c", point_optimal.lags))


def test_two_breaks_are_dated():
    time = np.arange(80)
    y = np.random.default_rng(0).normal(size=80) + 9 * (time >= 25) - 9 * (time >= 60)
    found = jaxts.classical.lee_strazicich(y, breaks=2, start="1900")
    assert (found.break_dates, found.p_value < 0.01) == (["1925", "1960"], True)


def test_a_table_has_p_values_adjusted_for_false_discoveries():
    table = jaxts.example("macrodata").assign(flat=1.0)
    *found, _ = results = jaxts.classical.adf(table)
    expected = multipletests([one.p_value for one in found], method="fdr_bh")[1]
    assert [one.adjusted_p_value for one in found] == pytest.approx(expected)
    assert results.to_frame()["adjusted_p_value"].notna().sum() == len(found)
    assert "false discovery rate" in results.summary()
    assert "adjusted_p_value" not in jaxts.classical.adf(table["unemp"]).to_dict()


FILTERS = {
    (0, 0): [1, -0.5],
    (1, 0): [1, -1],
    (2, 0): [1, -2, 1],
    (0, 1): [1, 0, 0, 0, -1],
    (1, 1): [1, -1, 0, 0, -1, 1],
}


@pytest.mark.parametrize("period", [None, pytest.param(4, marks=pytest.mark.slow)])
def test_the_order_of_integration_errs_as_seldom_as_its_level(period):
    orders = [order for order in FILTERS if period or not order[1]]
    noise = np.random.default_rng(0).normal(size=(200, 300))
    pattern = np.tile([5.0, -3, 0, -2], 50)[:, None] if period else 0
    for order in orders:
        series = lfilter([1], FILTERS[order], noise, axis=0) + pattern
        results = jaxts.integration_order(series, period=period)
        found = np.array([(one.differences, one.seasonal_differences) for one in results])
        wrong = np.any(found != order, axis=1).mean()
        if order[0] == 0:
            assert wrong < 0.05
        else:  # It takes too few differences if it rejects the last true root at frequency zero.
            assert_rate(wrong, 0.05, 300)


def test_the_order_of_a_short_or_exact_series():
    quarters = jaxts.example("macrodata")["realgdp"][:18]
    found = jaxts.integration_order(quarters, lags=0, max_differences=1)
    assert (found.period, [one.test for one in found.tests]) == (None, ["adf"])
    assert "too few years" in found.summary()
    with pytest.raises(jaxts.InputError, match="first difference is constant"):
        jaxts.integration_order(np.arange(50.0))
