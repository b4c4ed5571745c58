"""Kwiatkowski, Phillips, Schmidt and Shin (1992) test the null of stationarity."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels._padding import value_count
from jaxts_kernels.autoregression import Trend, standardize
from jaxts_kernels.classical._dickey_fuller import Statistic
from jaxts_kernels.linalg import add_up, widen
from jaxts_kernels.moments import running_sums, time_sums


def kpss(
    series: Float[Array, "time *batch"],
    trend: Trend,
    lags: ArrayLike | None = None,
    *,
    length: ArrayLike | None = None,
) -> Statistic:
    """Return the statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992) and its lags.

        eta = sum_t S[t]^2 / (T^2 long_run_variance)

    S holds the partial sums of the T residuals from ``trend``, which is "c" or "ct". High values
    speak against stationarity. The long-run variance weighs autocovariance j by
    1 - j / (lags + 1). If ``lags`` is None, each series gets those of the rule of Hobijn, Franses
    and Ooms (2004).

    ``series`` is ``[time, *batch]`` and the results are ``[*batch]``. With a ``length`` it is one
    series that fills the first ``length`` places of a zero-padded array. Both ``length`` and
    ``lags`` may be traced.
    """
    residuals, count = standardize(series, trend, length=length).series, value_count(series, length)
    chosen = bandwidth(residuals, count) if lags is None else jnp.full(series.shape[1:], lags)
    return Statistic(kpss_ratio(residuals, chosen, count), chosen)


def kpss_ratio(residuals: Array, lags: Array, length: ArrayLike) -> Array:
    """Return the statistic from ``residuals``, which are zeros beyond ``length``."""
    # The Bartlett sum is the squares of a moving total. The partial sums end at zero, so that
    # takes one lagged product of them, whatever the lag.
    totals = running_sums(residuals)
    ahead = jnp.minimum(widen(jnp.arange(len(totals)), totals.ndim) + lags + 1, len(totals) - 1)
    later = jnp.take_along_axis(totals, ahead, axis=0, mode="clip")
    squares, gaps = time_sums([totals**2, totals * (totals - later)])
    return squares * (lags + 1) / (2 * length * gaps)


def bandwidth(residuals: Array, length: ArrayLike) -> Array:
    """Return the lags that the rule of Hobijn, Franses and Ooms (2004) gives each series."""
    places = len(residuals)
    lags = widen(jnp.arange(int(places ** (2 / 9)) + 1), residuals.ndim)
    padded = jnp.concatenate([residuals, jnp.zeros_like(residuals[: len(lags) - 1])])
    products = time_sums([residuals * padded[j : j + places] for j in range(len(lags))])
    products *= lags <= jnp.power(length, 2 / 9)
    ratio = add_up(lags * products) / (add_up(products) - products[0] / 2)
    return jnp.minimum(1.1447 * jnp.cbrt(length * ratio**2), length - 1).astype(int)
