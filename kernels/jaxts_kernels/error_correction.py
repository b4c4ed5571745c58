"""Johansen's test and the FBST share the vector error-correction regression.

    diff(y)[t] = free terms + sum_j G[j] diff(y)[t-j] + P (restricted term, y[t-1]) + e[t]

The rank of the long-run matrix P is the number of cointegrating relations. With one series this
is the Dickey-Fuller regression, and P is the root less one.
"""

from typing import Literal, NamedTuple

import chex
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels._padding import clear_padding
from jaxts_kernels.autoregression import terms_for
from jaxts_kernels.linalg import Factor, factorize_columns, solve_lower, widen

__all__ = ["SystemTrend", "long_run_ratios", "seasonal_dummies", "vec_columns"]

SystemTrend = Literal["n", "rc", "c", "rt", "ct"]


class TermCounts(NamedTuple):
    free: int
    restricted: int


TERM_COUNTS = {
    "n": TermCounts(0, 0),
    "rc": TermCounts(0, 1),
    "c": TermCounts(1, 0),
    "rt": TermCounts(1, 1),
    "ct": TermCounts(2, 0),
}


def seasonal_dummies(period: int, length: int) -> Float[Array, "period-1 time"]:
    """Return centred dummies for all seasons but the last, as ``[period - 1, length]``.

    Row s is 1 - 1 / period in season s and -1 / period elsewhere, and time starts in season 0. So
    each sums to zero over a year, and they bring no constant into the model.
    """
    return jnp.asarray((np.arange(length) % period == np.arange(period - 1)[:, None]) - 1 / period)


def vec_columns(
    series: Float[Array, "time series *batch"],
    trend: SystemTrend,
    lags: int,
    regressors: Float[Array, "regressors time"] | None = None,
    *,
    length: ArrayLike | None = None,
) -> Float[Array, "columns rows *batch"]:
    """Return the columns of the error-correction regression, as ``[column, row, *batch]``.

    ``series`` is ``[time, series, *batch]``, and there is a row for each period after the first
    ``lags + 1``. The columns are the free terms, any ``regressors`` (given as
    ``[regressor, time]``), the ``lags`` lagged differences, the restricted term, the lagged levels,
    and the differences.

    ``trend`` is "n" for no term, "rc" for a constant in the relations, "c" for a free constant,
    "rt" for that and a trend in the relations, or "ct" for a free constant and trend. Where the
    model has a constant, levels are measured from the first one.

    With a ``length``, which may be traced, only so many periods hold data. The rows of the padding
    after them are zeros, which change no regression.
    """
    places, (free, restricted) = len(series), TERM_COUNTS[trend]
    regressors = jnp.zeros((0, places)) if regressors is None else regressors
    chex.assert_shape(regressors, (None, places))
    terms = terms_for(series, "ct", length)
    series = series.swapaxes(0, 1)
    steps = jnp.diff(series, axis=1)
    levels = series if trend == "n" else series - series[:, :1]

    def shared(columns: Array) -> Array:
        used = widen(columns[:, lags + 1 :], series.ndim)
        return jnp.broadcast_to(used, (*used.shape[:2], *series.shape[2:]))

    columns = jnp.concatenate(
        [
            shared(jnp.concatenate([terms[:free], regressors])),
            *(steps[:, lags - j : places - 1 - j] for j in range(1, lags + 1)),
            shared(terms[free : free + restricted]),
            levels[:, lags:-1],
            steps[:, lags:],
        ]
    )
    return clear_padding(columns, length, lags + 1, axis=1)


def long_run_ratios(
    series: Float[Array, "time series *batch"],
    trend: SystemTrend,
    lags: int,
    regressors: Float[Array, "regressors time"] | None = None,
    *,
    stable: bool = False,
    length: ArrayLike | None = None,
) -> Float[Array, "series levels *batch"]:
    """Return the least-squares long-run matrix, once residuals and levels are made orthonormal.

    Its squared singular values are l / (1 - l) for Johansen's (1991) eigenvalues l. For one series
    it is the Dickey-Fuller t ratio over the root of the degrees of freedom. It is
    ``[series, levels, *batch]``, where the levels include any restricted term.

    ``series``, ``trend``, ``lags``, ``regressors`` and ``length`` are as in `vec_columns`.
    ``stable`` works on the rows and not their cross-products, which is slower and copes with nearly
    collinear series.
    """
    columns = vec_columns(series, trend, lags, regressors, length=length)
    count, factor = series.shape[1], factorize_columns(columns, stable=stable)
    return canonical_ratios(factor, count, count + TERM_COUNTS[trend].restricted)


def canonical_ratios(factor: Factor, responses: int, regressors: int) -> Array:
    """Return the last columns' coefficients on those just before, both made orthonormal."""
    (lower, pivots), last = factor, slice(-responses, None)
    before = slice(-responses - regressors, -responses)
    rotated = solve_lower(Factor(lower[last, last], pivots[last]), lower[last, before])
    return rotated * jnp.sqrt(pivots[before]) / jnp.sqrt(pivots[last])[:, None]
