"""Canova and Hansen (1995) test the null that a seasonal pattern is stable."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels._padding import value_count
from jaxts_kernels.autoregression import Trend
from jaxts_kernels.classical._rows import static
from jaxts_kernels.classical._seasonal_terms import without_terms
from jaxts_kernels.linalg import add_up, factorize, solve_lower, widen
from jaxts_kernels.moments import gram_matrix, running_sums
from jaxts_kernels.seasonality import hegy_filters, pi_places


class StabilityStatistics(NamedTuple):
    """These statistics are large when a seasonal pattern wanders."""

    value: Float[Array, "*batch"]
    """This is the statistic of all the seasonal frequencies together."""
    lags: Int[Array, "*batch"]
    by_frequency: Float[Array, "frequencies *batch"]
    """The frequencies run from one cycle a year up."""


def canova_hansen(
    series: Float[Array, "time *batch"],
    period: int,
    trend: Trend,
    lags: ArrayLike,
    *,
    lagged_value: bool = False,
    length: ArrayLike | None = None,
) -> StabilityStatistics:
    """Return the statistics of Canova and Hansen (1995), in their trigonometric form.

        L = trace(inv(long-run covariance of f e) sum_t F[t] F[t]') / T^2

    The T residuals e are those of ``series`` on the terms of ``trend``, a mean for each of the
    ``period`` seasons and, with ``lagged_value``, its own last value. F holds the partial sums of e
    times the waves f of the frequencies tested. The long-run covariance has a Bartlett kernel with
    so many ``lags``. ``series`` is ``[time, *batch]``. With a ``length`` it is one padded series,
    as in `adf`, and ``lags`` may be traced.
    """
    rows = None if length is None else length - lagged_value
    residuals = without_terms(series[int(lagged_value) :], trend, period, rows)[0]
    if lagged_value:
        last = without_terms(series[:-1], trend, period, rows)[0]
        residuals -= last * jnp.sum(last * residuals, axis=0) / jnp.sum(last**2, axis=0)
    waves = hegy_filters(period)[1:, np.arange(len(residuals)) % period].T
    sums = running_sums(widen(waves, series.ndim + 1) * residuals[:, None]).swapaxes(0, 1)
    # The Bartlett sum is the cross-product of moving totals, and the partial sums end at zero.
    room = static(lags) + 1 if length is None else len(series)
    padded = jnp.pad(sums, [(0, 0), (room, room)] + [(0, 0)] * (series.ndim - 1))
    earlier = jax.lax.dynamic_slice_in_dim(padded, room - lags - 1, len(residuals) + room, axis=1)
    covariance = gram_matrix(padded[:, room:] - earlier) / (lags + 1)
    squares = gram_matrix(sums) / value_count(residuals, rows)

    def statistic(part: slice) -> Array:
        factor = factorize(covariance[part, part])
        half = solve_lower(factor, squares[part, part])
        whole = solve_lower(factor, half.swapaxes(0, 1))
        return add_up(jnp.stack([row[i] for i, row in enumerate(whole)]) / factor.pivots)

    each = [statistic(slice(first - 1, last)) for first, last in pi_places(period)[1:]]
    return StabilityStatistics(
        statistic(slice(None)), jnp.full(series.shape[1:], lags), jnp.stack(each)
    )
