"""The prior's defaults, and the standardisation on which it is stated."""

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.distributions import InverseGamma
from jaxts_kernels.models.robust_unit_root._events import EventPrior
from jaxts_kernels.models.robust_unit_root._model import MOST_SEASONAL_TERMS, Data, Prior
from jaxts_kernels.models.robust_unit_root._time import at, periods

# The upper quartile of the size of a standard normal variate.
_NORMAL_QUARTILE = 1.1503


class Standardized(NamedTuple):
    """The raw values are ``removed + scale * series``, wherever they were observed."""

    series: Float[Array, "time *batch"]
    """A gap holds the last value before it, which is only a place for a chain to start from."""
    removed: Float[Array, "time *batch"]
    scale: Float[Array, "*batch"]
    data: Data


def make_prior(
    trend: str = "c",
    period: int = 1,
    *,
    p_unit_root: float = 0.5,
    outliers: float = 0.2,
    shifts: float = 0.4,
    variances: float = 0.3,
    tails: float = 0.15,
    arma: float = 0.7,
    start: float = 0.35,
) -> Prior:
    """Return the prior for a ``trend`` of "c" or "ct" and so many seasons as ``period``, in NumPy.

    A stationary root lies between -1 and 1 - 1 / length. One time in four it is flat there.
    Otherwise length (1 - root) is log-logistic with median 12 and shape 2, which is where tests
    differ. The level, the slope and the seasonal means are flat. A zero for any of the last six
    arguments switches that part off.

    Args:
        p_unit_root: The probability of a root of exactly one.
        outliers: The expected number of outliers. Their sizes are t(2) with a scale of 6.
        shifts: The expected number of level shifts, whose sizes are as the outliers'. Under "ct"
            a quarter as many slope shifts are expected, with a scale of 0.5.
        variances: The expected number of changes of variance. The log of the ratio of the sds is
            t(4) with a scale of 0.8.
        tails: The probability of 15 degrees of freedom or fewer, and otherwise there are 29. With
            a zero the errors are normal.
        arma: The probability of a moving average. The first four lags have 0.45, 0.25, 0.06 and
            0.06 times this probability, and a seasonal lag 0.3 times.
        start: The probability that a stationary series does not start at its level. It then has
            one stationary variance, or nine, at even odds.
    """
    kinds = 3 if trend == "ct" else 2
    events = [outliers, shifts, shifts / 4], [0.0, 2.0, 5.0], [6.0, 6.0, 0.5]
    seasonal = 0.3 if 1 < period <= MOST_SEASONAL_TERMS else 0.0
    heavy = tails * np.array([0.3, 0.25, 0.15, 0.15, 0.15])
    fields: dict[str, Any] = {
        "p_unit_root": p_unit_root,
        "flat_share": 0.25,
        "local_median": 12.0,
        "start_variances": np.array([0.0, 1.0, 9.0]),
        "start_chances": np.array([1 - start, start / 2, start / 2]),
        "arma_chances": arma * np.array([1, 0.45, 0.25, 0.06, 0.06, seasonal]),
        "freedom_chances": np.append(heavy, [1 - tails, 0.0] if tails else [0.0, 1.0]),
        "events": EventPrior._make([*np.array(events)[:, :kinds], 2.0]),
        "variance_breaks": EventPrior._make([*np.array([[variances], [5.0], [0.8]]), 4.0]),
        "variance": InverseGamma(0.01, 1e-4),
        "term_precision": 0.0,
    }
    return Prior(**fields)


def seasonal_terms(places: int, period: int) -> np.ndarray:
    """Return sines and cosines that span the seasonal means, or a long year's smooth part."""
    orders = np.arange(min(period - 1, MOST_SEASONAL_TERMS))
    angles = 2 * np.pi * np.outer(np.arange(places) % period, orders // 2 + 1) / period
    return np.where(orders % 2, np.sin(angles), np.cos(angles))


def standardize(
    values: Float[Array, "time *batch"],
    trend: str = "c",
    period: int = 1,
    length: ArrayLike | None = None,
) -> Standardized:
    """Return the series in units of its typical change, which no outlier or shift can move.

    ``values`` is ``[time, *batch]``, with NaN in any gaps, and only its first ``length`` periods
    count. The median change in each of the ``period`` seasons is removed, less their mean unless
    the ``trend`` is "ct", and so is the first value. The scale is the upper quartile of the sizes
    of the changes that remain, as a normal sd. Adding a level, seasonal means or under "ct" a line,
    or changing the units, leaves the result's ``series`` as it is.
    """
    time, length = periods(values), jnp.asarray(len(values) if length is None else length, float)
    seen = ~jnp.isnan(values) & (time < length)
    last_seen = jnp.maximum.accumulate(jnp.where(seen, time, jnp.argmax(seen, 0)), axis=0).astype(
        int
    )
    spans = jnp.diff(last_seen, axis=0)
    seasons = jnp.asarray(seasonal_terms(len(values), period))

    def changes(x: Array) -> Array:
        return jnp.where(spans > 0, jnp.diff(jnp.take_along_axis(x, last_seen, 0), axis=0), jnp.nan)

    removed = jnp.zeros_like(values)
    if period > 1:
        adjacent = jnp.where(spans == 1, changes(values), jnp.nan)
        rest = [(1, -len(values) % period)] + [(0, 0)] * (values.ndim - 1)
        by_year = jnp.pad(adjacent, rest, constant_values=jnp.nan).reshape(
            -1, period, *spans.shape[1:]
        )
        medians = jnp.nanmedian(by_year, axis=0)
        pattern = jnp.cumsum(jnp.nan_to_num(medians - jnp.nanmean(medians, axis=0)), axis=0)
        year = seasonal_terms(period, period)
        removed += jnp.tensordot(seasons @ np.linalg.pinv(year), pattern, 1)
    if trend == "ct":
        removed += time * jnp.nanmedian(changes(values - removed) / spans, axis=0)
    removed += at(values - removed, last_seen[0])

    sizes = jnp.abs(changes(values - removed)) / jnp.sqrt(spans)
    quartile, mean = jnp.nanquantile(sizes, 0.75, axis=0), jnp.nanmean(sizes, axis=0)
    # In a series that seldom moves the quartile is zero.
    scale = jnp.where(quartile > 1e-9 * mean, quartile / _NORMAL_QUARTILE, mean)
    series = jnp.take_along_axis(values - removed, last_seen, 0) / scale
    return Standardized(series, removed, scale, Data(~seen & (time < length), length, seasons))
