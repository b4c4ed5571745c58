"""The newer classical tests, the order of integration, and the false discovery rate."""

import numpy as np
import pandas as pd
import pytest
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
# Ng and Perron (2001, table 1), for MZt, MZa, MSB and MPT.
M_TESTS = {
    "c": [[-2.58, -1.98, -1.62], [-13.8, -8.1, -5.7], [0.174, 0.233, 0.275], [1.78, 3.17, 4.45]],
    "ct": [[-3.42, -2.91, -2.62], [-23.8, -17.3, -14.2], [0.143, 0.168, 0.185], [4.03, 5.48, 6.67]],
}


def levels_of(published, length, **entry):
    """The p-values that a test's simulated null gives to published critical values."""
    test, runner = read_test(entry, 1), Runner.on(None, False)
    with runner.scope():
        nulls, _ = find_nulls(test.rule_at(Shape(length))[0], test.options, 0, runner)
    found = [list(map(null.p_value, row)) for null, row in zip(nulls, published, strict=True)]
    print(entry, np.round(found, 4))
    return found, len(nulls[0].draws)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_limits_of_the_m_tests_and_the_point_optimal_test(trend):
    """Ng and Perron drew 20,000 series, as did Elliott, Rothenberg and Stock (1996, table 1)."""
    found, draws = levels_of(M_TESTS[trend], 10**5, name="ng-perron", trend=trend)
    assert_rate(found, LEVELS, draws, 20_000)
    published = {"c": [1.99, 3.26, 4.48], "ct": [3.96, 5.62, 6.89]}[trend]
    found, draws = levels_of([published], 10**5, name="ers", trend=trend)
    assert_rate(found, LEVELS, draws, 20_000)


@pytest.mark.parametrize(
    ("breaks", "published"),
    [
        pytest.param(1, [-4.239, -3.566, -3.211], marks=pytest.mark.slow),
        pytest.param(2, [-4.545, -3.842, -3.504], marks=pytest.mark.experiment),
    ],
)
def test_the_critical_values_of_lee_and_strazicich(breaks, published):
    """They are those of model A at 100 values, from 5,000 series in 2013 and 2,000 in 2003."""
    found, draws = levels_of([published], 100, name="lee-strazicich", breaks=breaks, lags=0)
    assert_rate(found, LEVELS, draws, 5000 if breaks == 1 else 2000)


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
    with pytest.raises(jaxts.InputError, match="leave no room"):
        jaxts.classical.lee_strazicich(y, breaks=2, lags=30, trim=0.33 + 0.003)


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
    for order in orders:
        series = lfilter([1], FILTERS[order], noise, axis=0)
        results = jaxts.integration_order(series, period=period)
        found = np.array([(one.differences, one.seasonal_differences) for one in results])
        wrong = np.any(found != order, axis=1).mean()
        # It takes too few differences if it rejects the last true root at frequency zero.
        assert_rate(wrong, 0.05 if order != (0, 0) else 0.0, 300)


def test_the_order_of_a_short_or_exact_series():
    quarters = jaxts.example("macrodata")["realgdp"][:18]
    found = jaxts.integration_order(quarters, lags=0, max_differences=1)
    assert (found.period, [one.test for one in found.tests]) == (None, ["adf"])
    assert "too few years" in found.summary()
    with pytest.raises(jaxts.InputError, match="after 1 difference"):
        jaxts.integration_order(np.arange(50.0))
