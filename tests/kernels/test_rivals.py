"""The newer unit-root statistics agree with plain regressions, and with R's urca."""

import jax
import numpy as np
import pytest

import jaxts
import rivals_oracle as oracle
from jaxts_kernels import classical
from jaxts_kernels.seasonality import hegy_weights, seasonal_terms

pytestmark = pytest.mark.usefixtures("unoptimized")


def compiled(function, series, *settings):
    return jax.jit(lambda values: function(values, *settings))(series)


@pytest.fixture(scope="module")
def macro():
    return jaxts.example("macrodata").to_numpy()[:51]


@pytest.mark.parametrize("trend", ["n", "ct"])
def test_the_modified_aic(macro, trend):
    lags = [oracle.maic(y, trend, 4) for y in macro.T]
    found = compiled(classical.adf, macro, trend, 4, "maic")
    assert found.lags.tolist() == lags
    assert len(set(lags)) > 2


def test_the_modified_aic_agrees_with_gretl():
    """The values are those of adf 12 --gls --ct --test-down=AIC --perron-qu."""
    series = jaxts.example("macrodata")[["unemp", "tbilrate", "infl"]].to_numpy()
    found = compiled(classical.dfgls, series, "ct", 12, "maic")
    np.testing.assert_allclose(found.value, [-2.063563722, -1.728415906, -2.495231770], atol=1e-8)


def test_the_seasonal_modified_aic(macro):
    terms, weights = seasonal_terms("c", 4, len(macro)).T[7:], hegy_weights(4, 3)

    def criterion(y, lags):
        lagged = np.lib.stride_tricks.sliding_window_view(y, 8)[:, ::-1]
        columns = oracle.less(lagged @ weights.T, terms)
        pi, squares, _ = oracle.regress(columns[:, -1], columns[:, : 4 + lags])
        tau = np.sum((pi[:4] * columns[:, :4]) ** 2) / squares * len(terms)
        return np.log(squares) + 2 * (tau + lags) / len(terms)

    expected = [np.argmin([criterion(y, lags) for lags in range(4)]) for y in macro.T]
    found = jax.jit(lambda y: classical.hegy(y, 4, "c", 3, "maic", seasonal=True).lags)(macro)
    assert found.tolist() == expected
    assert len(set(expected)) > 2


@pytest.mark.parametrize(("trend", "most", "criterion"), [("c", 0, None), ("ct", 4, "maic")])
def test_the_m_tests_and_the_point_optimal_test(macro, trend, most, criterion):
    detrended = oracle.less(macro, oracle.terms(trend, len(macro)))
    lags = [oracle.maic(y, "n", most) for y in detrended.T]
    expected = [oracle.ng_perron(y, trend, k) for y, k in zip(macro.T, lags, strict=True)]
    found = compiled(classical.ng_perron, macro, trend, most, criterion)
    np.testing.assert_allclose(np.transpose(found[:4]), expected, rtol=1e-8)
    expected = [oracle.ers(y, trend, oracle.maic(y, trend, most)) for y in macro.T]
    found = compiled(classical.ers, macro, trend, most, criterion)
    np.testing.assert_allclose(found.value, expected, rtol=1e-8)


def test_the_point_optimal_test_agrees_with_urca():
    """The values are those of ur.ers(Nile, "P-test", "constant", lag.max) at 0 and 1."""
    nile = jaxts.example("nile")["volume"].to_numpy(float)
    found = [compiled(classical.ers, nile, "c", lags).value for lags in (0, 1)]
    np.testing.assert_allclose(found, [1.5294918149, 2.2644415909], rtol=1e-8)


def test_the_envelopes_statistic(macro):
    expected = [oracle.gls(y, "ct", 0.8)[1] / oracle.gls(y, "ct", 1.0)[1] for y in macro.T]
    found = compiled(classical.envelope_statistic, macro, "ct", 0.8)
    np.testing.assert_allclose(np.exp(found / len(macro)), expected, rtol=1e-8)


def test_the_union(macro):
    found = compiled(classical.union, macro, ("c", "ct"), 3, "maic")
    np.testing.assert_allclose(found.value, [oracle.union(y, 3) for y in macro.T], rtol=1e-8)


@pytest.mark.parametrize(
    ("form", "breaks", "most", "criterion"),
    [("c", 1, 0, None), ("ct", 1, 2, None), ("c", 2, 1, None), ("ct", 2, 4, "aic")],
)
def test_lee_and_strazicich(macro, form, breaks, most, criterion):
    macro = macro[: 50 + (form == "c"), [0, 5, 8, 9, 10]]
    found = compiled(classical.lee_strazicich, macro, form, breaks, most, criterion)
    for y, value, lags, dates in zip(macro.T, *(x.T.tolist() for x in found), strict=True):
        ratios = oracle.lee_strazicich(y, form, breaks, lags)
        # Rounded data can give two dates the same ratio.
        assert [min(ratios.values()), ratios[tuple(dates)]] == pytest.approx([value] * 2, rel=1e-8)
    if criterion:
        assert len(set(found.lags.tolist())) > 2
