import jax
import numpy as np
import pytest
from arch import unitroot
from statsmodels.tsa.stattools import adfuller

import jaxts
from jaxts_kernels import classical
from oracle import autoregression

adf = jax.jit(classical.adf, static_argnums=(1, 2, 3))
dfgls = jax.jit(classical.dfgls, static_argnums=(1, 2, 3))
phillips_perron = jax.jit(classical.phillips_perron, static_argnums=(1, 2))
LAGS = [(0, None), (4, None), (8, "aic"), (8, "bic")]


@pytest.fixture(scope="module")
def macro():
    """Twelve series in their own units: trending, smooth, and near zero."""
    return jaxts.example("macrodata").to_numpy()


def assert_agrees(found, values, lags):
    np.testing.assert_allclose(found.value, values, rtol=0, atol=1e-8)
    np.testing.assert_array_equal(found.lags, lags)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize(("lags", "criterion"), LAGS)
def test_adf_agrees_with_statsmodels(macro, trend, lags, criterion):
    expected = [adfuller(y, lags, trend, criterion, result_object=False) for y in macro.T]
    found = adf(macro, trend, lags, criterion)
    assert_agrees(found, [one[0] for one in expected], [one[2] for one in expected])


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(("lags", "criterion"), LAGS[1:3])
def test_dfgls_agrees_with_arch(macro, trend, lags, criterion):
    options = {"max_lags": lags, "method": criterion} if criterion else {"lags": lags}
    expected = [unitroot.DFGLS(y, trend=trend, **options) for y in macro.T]
    found = dfgls(macro, trend, lags, criterion)
    assert_agrees(found, [one.stat for one in expected], [one.lags for one in expected])


@pytest.mark.parametrize(("trend", "lags"), [("n", 3), ("c", 0), ("c", 15), ("ct", 6)])
def test_phillips_perron_agrees_with_arch(macro, trend, lags):
    expected = [unitroot.PhillipsPerron(y, trend=trend, lags=lags).stat for y in macro.T]
    assert_agrees(phillips_perron(macro, trend, lags), expected, lags)


def test_batched_equals_looped(macro):
    looped = [adf(y, "ct", 8, "bic") for y in macro.T]
    assert_agrees(adf(macro, "ct", 8, "bic"), *zip(*looped, strict=True))


def test_an_explosive_series_is_right_or_nan():
    series = np.stack([autoregression(0, 250, root) for root in np.linspace(1, 1.1, 12)], axis=1)
    found = np.asarray(adf(series, "c", 0, None).value)
    assert np.isnan(found[-1])
    assert np.isfinite(found[:5]).all()
    for y, value in zip(series.T[np.isfinite(found)], found[np.isfinite(found)], strict=True):
        assert value == pytest.approx(adfuller(y, 0, "c", None, result_object=False)[0], rel=1e-3)
