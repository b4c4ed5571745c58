import jax.numpy as jnp
from jaxtyping import Array, Float

from jaxts_kernels.autoregression import Trend, standardize
from jaxts_kernels.classical._dickey_fuller import Statistic
from jaxts_kernels.linalg import add_up, widen
from jaxts_kernels.moments import running_sums, time_sums


def kpss(series: Float[Array, "time *batch"], trend: Trend, lags: int | None = None) -> Statistic:
    """The statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992), for trend "c" or "ct".

    ``lags`` is that of the Bartlett kernel. None picks it for each series by the rule of Hobijn,
    Franses and Ooms (2004).
    """
    length = len(series)
    residuals = standardize(series, trend).series
    chosen = _bandwidth(residuals) if lags is None else jnp.full(series.shape[1:], lags)
    # The Bartlett sum is the squares of a moving total. The partial sums end at zero, so that
    # takes one lagged product of them, whatever the lag.
    totals = running_sums(residuals)
    ahead = jnp.minimum(widen(jnp.arange(length), series.ndim) + chosen + 1, length - 1)
    later = jnp.take_along_axis(totals, ahead, axis=0, mode="clip")
    squares, gaps = time_sums([totals**2, totals * (totals - later)])
    return Statistic(squares * (chosen + 1) / (2 * length * gaps), chosen)


def _bandwidth(residuals: Array) -> Array:
    length = len(residuals)
    reach = int(length ** (2 / 9))
    padded = jnp.concatenate([residuals, jnp.zeros_like(residuals[:reach])])
    products = time_sums([residuals * padded[j : j + length] for j in range(reach + 1)])
    weighted = add_up(widen(jnp.arange(reach + 1), products.ndim) * products)
    ratio = weighted / (add_up(products) - products[0] / 2)
    return jnp.minimum(1.1447 * jnp.cbrt(length * ratio**2), length - 1).astype(int)
