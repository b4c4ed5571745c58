"""The union of rejections joins Dickey-Fuller tests that each suit another kind of series."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels._algebra import concatenate
from jaxts_kernels._padding import clear_padding, value_count
from jaxts_kernels.autoregression import Trend, standardize, terms_for
from jaxts_kernels.bootstrap import FittedNull
from jaxts_kernels.classical._dickey_fuller import (
    Criterion,
    gls_detrend,
    lag_coefficients,
    least_squares,
    local_root,
    select_lags,
    t_statistic,
)
from jaxts_kernels.classical._rows import columns_from_second_period, order_moments, static
from jaxts_kernels.linalg import widen
from jaxts_kernels.moments import running_sums, time_sums
from jaxts_kernels.processes import level_coefficients

# The limiting 5% critical values of ADF and of DF-GLS.
_CRITICAL = {"c": (-2.86, -1.94), "ct": (-3.41, -2.85)}
# The variance's path is a Gaussian average over this share of the sample, of at most so many bins.
_BANDWIDTH, _BINS = 0.1, 50


class UnionStatistic(NamedTuple):
    """The union's statistic comes with the tests that it joins."""

    value: Float[Array, "*batch"]
    lags: Int[Array, "*batch"]
    """These are the lags under the last of the trends."""
    statistics: Float[Array, "trends 2 *batch"]
    """These are the t ratios after least squares, and those of DF-GLS."""


def union(
    series: Float[Array, "time *batch"],
    trends: Sequence[Trend],
    lags: ArrayLike,
    criterion: Criterion | None = None,
    *,
    length: ArrayLike | None = None,
    most_lags: int | None = None,
) -> UnionStatistic:
    """Return the union of rejections of Harvey, Leybourne and Taylor (2012).

    The series loses each of the ``trends``, "c" or "ct", once by least squares and once as in
    `dfgls`. Each rest gives a Dickey-Fuller t ratio with no terms, which is divided by the size of
    its limiting 5% critical value. The union is the least of those, so it is below -1 if any test
    rejects at that level. ``series`` is ``[time, *batch]``.

    There are ``lags`` lags. Or a ``criterion`` picks up to so many for each trend, on the detrended
    series with its changes of variance divided out (Cavaliere, Phillips, Smeekes and Taylor 2015).
    ``length`` and ``most_lags`` describe padded series, as in `adf`.
    """
    # The forms lie side by side on the batch's axis, so that their regression is compiled once.
    batch, no_terms = series.shape[1:], terms_for(series, "n", length)
    if length is None or most_lags is None:
        lags = most_lags = static(lags)

    def detrended(values: Array, trend: Trend) -> Array:
        return standardize(values, trend, length=length).series

    plain = [detrended(series.reshape(len(series), -1), trend) for trend in trends]
    pairs, chosen = list(zip(plain, trends, strict=True)), lags
    efficient = [gls_detrend(x, one, local_root(x, one, length), length) for x, one in pairs]
    if criterion is not None and most_lags > 0:
        rescaled = concatenate((detrended(_rescaled(x, length), one) for x, one in pairs), axis=1)
        common_rows = order_moments(rescaled, no_terms, lags, most_lags, length)
        chosen = jnp.tile(select_lags(common_rows, criterion), 2)
    forms = concatenate([*plain, *efficient], axis=1)
    moments = order_moments(forms, no_terms, chosen, most_lags, length)
    found = t_statistic(moments, jnp.full(forms.shape[1], chosen))
    statistics, orders = (x.reshape(2, len(trends), *batch).swapaxes(0, 1) for x in found)
    sizes = -widen(np.array([_CRITICAL[trend] for trend in trends]), statistics.ndim)
    value = jnp.min(statistics / sizes, axis=(0, 1))
    return UnionStatistic(value, orders[-1, 0], statistics)


def sieve_null(
    series: Float[Array, "time"],
    trend: Trend,
    lags: Int[Array, ""],
    most_lags: int,
    length: ArrayLike | None = None,
) -> FittedNull:
    """Return a unit root with the short-run dynamics of ``series``, for a sieve bootstrap.

    The changes of the series less its ``trend`` are regressed on ``lags`` of their own past values,
    of at most ``most_lags``. The null starts from ``most_lags + 1`` zeros, which are followed by as
    many periods as the series has. If only ``length`` of those hold data, the later residuals are
    zeros.
    """
    series, count = standardize(series, trend, length=length).series, value_count(series, length)
    moments = order_moments(series, terms_for(series, "n", length), lags, most_lags, length)
    short_run = lag_coefficients(least_squares(moments).stacked(), lags, 1.0)
    weights = jnp.append(-short_run, np.array([0.0, 1.0]))
    residuals = weights @ columns_from_second_period(series, most_lags, len(series))
    residuals = clear_padding(jnp.pad(residuals, (1, 0)), length)
    scale = jnp.std(residuals, where=jnp.arange(len(series)) < count)
    coefficients = level_coefficients(1.0, short_run)
    initial, forcing = jnp.zeros(most_lags + 1), jnp.zeros(len(series))
    return FittedNull(initial, coefficients, forcing, residuals, scale)


def _rescaled(series: Array, length: ArrayLike | None) -> Array:
    """Return the sum of the changes of ``series``, each over the errors' sd in its period."""
    changes, levels = (clear_padding(x, length, 1) for x in (jnp.diff(series, axis=0), series[:-1]))
    cross, squares = time_sums([changes * levels, levels * levels])
    path = _variance_path(changes - cross / squares * levels, value_count(series, length) - 1)
    return running_sums(jnp.pad(changes * jax.lax.rsqrt(path), ((1, 0), (0, 0))))


def _variance_path(residuals: Array, rows: Any) -> Array:
    """Return a kernel average of the first ``rows`` squared ``residuals``, in linear time."""
    numbers: Any = np if isinstance(rows, int) else jnp
    bins, places = numbers.minimum(rows, _BINS), np.arange(min(len(residuals), _BINS))
    time = np.arange(len(residuals))
    owners = numbers.minimum(time, rows - 1) * bins // rows
    members = 1.0 * ((owners == places[:, None]) & (time < rows))
    distances = np.subtract.outer(places, places) / bins
    weights = numbers.exp(-((distances / _BANDWIDTH) ** 2) / 2) @ members
    return jnp.tensordot(weights / weights.sum(axis=1, keepdims=True), residuals**2, 1)[owners]
