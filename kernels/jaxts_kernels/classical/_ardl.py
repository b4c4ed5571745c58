"""Pesaran, Shin and Smith (2001) test for a relation in levels, whatever the regressors' orders."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels._padding import clear_padding, value_count
from jaxts_kernels.autoregression import terms_for
from jaxts_kernels.error_correction import TERM_COUNTS, SystemTrend
from jaxts_kernels.linalg import add_up, factorize_columns, widen


class BoundsStatistics(NamedTuple):
    """The F statistic tests all the levels, and the t statistic that of the first series."""

    f: Float[Array, "*batch"]
    t: Float[Array, "*batch"]


def ardl_columns(
    series: Float[Array, "time series *batch"],
    trend: SystemTrend,
    orders: tuple[int, ...],
    regressors: Float[Array, "regressors time"] | None = None,
    length: ArrayLike | None = None,
) -> Float[Array, "columns rows *batch"]:
    """Return the columns of the conditional error-correction regression of the first series.

    ``orders`` holds each series' lags in levels. The columns are the free terms of ``trend``, any
    ``regressors``, the first series' lagged changes, the others' changes from this period back,
    the restricted term, the others' levels, the first series' lagged level, and its change. A level
    is that of the period before, unless its order is 0. ``series`` is ``[time, series, *batch]``,
    and the result is ``[column, row, *batch]``. ``length`` is as in `error_correction.vec_columns`.
    """
    (places, count), first, (free, restricted) = series.shape[:2], max(orders), TERM_COUNTS[trend]
    levels = series if trend == "n" else series - series[:1]
    terms = terms_for(series, "ct", length)
    given = [*terms[:free], *(() if regressors is None else regressors)]

    def level(i: int, lag: int) -> Array:
        return levels[first - lag : places - lag, i]

    def change(i: int, lag: int) -> Array:
        return level(i, lag) - level(i, lag + 1)

    columns = [
        *(widen(one[first:], series.ndim - 1) for one in given),
        *(change(i, lag) for i in range(count) for lag in range(i == 0, orders[i])),
        *(widen(one[first:], series.ndim - 1) for one in terms[free : free + restricted]),
        *(level(i, min(orders[i], 1)) for i in (*range(1, count), 0)),
        change(0, 0),
    ]
    return clear_padding(jnp.stack(jnp.broadcast_arrays(*columns)), length, first, axis=1)


def ardl_bounds(
    series: Float[Array, "time series *batch"],
    trend: SystemTrend,
    orders: tuple[int, ...],
    regressors: Float[Array, "regressors time"] | None = None,
    *,
    stable: bool = False,
    length: ArrayLike | None = None,
) -> BoundsStatistics:
    """Return the statistics of the bounds test, each shaped ``[*batch]``.

    In the regression of `ardl_columns` for ``series``, ``trend``, ``orders`` and ``regressors``, F
    tests that the levels and any restricted term have no effect. A high F and a low t speak for a
    relation. ``stable`` and ``length`` are as in `error_correction.long_run_ratios`.
    """
    columns = ardl_columns(series, trend, orders, regressors, length)
    lower, pivots = factorize_columns(columns, stable=stable)
    tested = series.shape[1] + TERM_COUNTS[trend].restricted
    variance = pivots[-1] / (value_count(series, length) - max(orders) - len(columns) + 1)
    scores = lower[-1, -1 - tested : -1] * jnp.sqrt(pivots[-1 - tested : -1] / variance)
    return BoundsStatistics(add_up(scores**2) / tested, scores[-1])
