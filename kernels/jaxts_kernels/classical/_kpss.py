import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.autoregression import Trend, standardize
from jaxts_kernels.classical._dickey_fuller import Statistic
from jaxts_kernels.linalg import add_up, widen
from jaxts_kernels.moments import running_sums, time_sums


def kpss(series: Float[Array, "time *batch"], trend: Trend, lags: int | None = None) -> Statistic:
    """The statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992), for trend "c" or "ct".

    ``lags`` is that of the Bartlett kernel. None picks it for each series by the rule of Hobijn,
    Franses and Ooms (2004).
    """
    residuals = standardize(series, trend).series
    chosen = bandwidth(residuals, len(series)) if lags is None else jnp.full(series.shape[1:], lags)
    return Statistic(kpss_ratio(residuals, chosen, len(series)), chosen)


def kpss_ratio(residuals: Array, lags: Array, length: ArrayLike) -> Array:
    """Beyond ``length`` the residuals are zeros."""
    # The Bartlett sum is the squares of a moving total. The partial sums end at zero, so that
    # takes one lagged product of them, whatever the lag.
    totals = running_sums(residuals)
    ahead = jnp.minimum(widen(jnp.arange(len(totals)), totals.ndim) + lags + 1, len(totals) - 1)
    later = jnp.take_along_axis(totals, ahead, axis=0, mode="clip")
    squares, gaps = time_sums([totals**2, totals * (totals - later)])
    return squares * (lags + 1) / (2 * length * gaps)


def bandwidth(residuals: Array, length: ArrayLike) -> Array:
    places = len(residuals)
    lags = widen(jnp.arange(int(places ** (2 / 9)) + 1), residuals.ndim)
    padded = jnp.concatenate([residuals, jnp.zeros_like(residuals[: len(lags) - 1])])
    products = time_sums([residuals * padded[j : j + places] for j in range(len(lags))])
    products *= lags <= jnp.power(length, 2 / 9)
    ratio = add_up(lags * products) / (add_up(products) - products[0] / 2)
    return jnp.minimum(1.1447 * jnp.cbrt(length * ratio**2), length - 1).astype(int)
