"""Johansen (1991) tests the number of cointegrating relations by likelihood ratios."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float, PRNGKeyArray

from jaxts_kernels._padding import value_count
from jaxts_kernels.error_correction import TERM_COUNTS, SystemTrend, long_run_ratios
from jaxts_kernels.linalg import add_up, singular_values, widen
from jaxts_kernels.moments import running_sums

# In standard deviations of a shock: enough for the trend to swamp the walk at any length.
_DRIFT = 100.0


class RankStatistics(NamedTuple):
    """These likelihood ratios test rank 0, 1, ... against full rank, and against one rank more."""

    trace: Float[Array, "series *batch"]
    max_eigenvalue: Float[Array, "series *batch"]


def johansen(
    series: Float[Array, "time series *batch"],
    trend: SystemTrend,
    lags: int,
    regressors: Float[Array, "regressors time"] | None = None,
    *,
    stable: bool = False,
    length: ArrayLike | None = None,
) -> RankStatistics:
    """Return Johansen's (1991) statistics for every rank r, each shaped ``[series, *batch]``.

        max_eigenvalue[r] = -n log(1 - l[r]),    trace[r] = sum of max_eigenvalue[r:]

    The l are the squared canonical correlations of the differences with the lagged levels, largest
    first, in a regression with n rows. High values speak against rank r. ``series`` is
    ``[time, series, *batch]``, and ``trend``, ``lags``, ``regressors``, ``stable`` and ``length``
    are as in `error_correction.long_run_ratios`.
    """
    ratios = long_run_ratios(series, trend, lags, regressors, stable=stable, length=length)
    steps = _by_eigenvalue(ratios, value_count(series, length) - lags - 1)
    return RankStatistics(jax.lax.cumsum(steps, reverse=True), steps)


def johansen_null(
    keys: PRNGKeyArray,
    length: int,
    count: int,
    trend: SystemTrend,
    lags: int,
    regressors: Float[Array, "regressors time"] | None = None,
) -> RankStatistics:
    """Return a draw of `johansen` for each of ``keys``, with every rank under its own null.

    The system has ``count`` series of ``length`` periods, and ``trend``, ``lags`` and
    ``regressors`` are as in `johansen`. Both statistics are ``[count, keys]``.

    One regression of Gaussian random walks serves all ranks. Under rank r the first ``count - r``
    walks are the common trends, and the others take up the degrees of freedom that the relations
    would. As in the published tables, the trend of "c" and "ct" has its highest power present.
    """
    walks = running_sums(null_shocks(keys, length, count))
    if trend in ("c", "ct"):
        path = _DRIFT * length * jnp.linspace(0, 1, length) ** TERM_COUNTS[trend].free
        walks += widen(path[:, None] * (jnp.arange(count) == 0), walks.ndim)
    ratios = long_run_ratios(walks, trend, lags, regressors)
    blocks = [
        _by_eigenvalue(ratios[: count - rank, : ratios.shape[1] - rank], length - lags - 1)
        for rank in range(count)
    ]
    return RankStatistics(
        jnp.stack([add_up(steps) for steps in blocks]), jnp.stack([steps[0] for steps in blocks])
    )


def null_shocks(keys: PRNGKeyArray, length: int, count: int) -> Float[Array, "length count keys"]:
    """Return a system of independent normal shocks for each of ``keys``."""
    # Single-precision variates cost a quarter as much, and no quantile can tell the difference.
    shocks = jax.vmap(lambda key: jax.random.normal(key, (length * count,), jnp.float32))(keys)
    return shocks.T.astype(float).reshape(length, count, -1)


def _by_eigenvalue(ratios: Array, rows: Array | int) -> Array:
    return rows * jnp.log1p(singular_values(ratios) ** 2)
