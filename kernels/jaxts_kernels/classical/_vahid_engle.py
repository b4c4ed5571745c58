"""Vahid and Engle (1993) test for common cycles in a cointegrated system."""

from typing import Literal

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels._padding import value_count
from jaxts_kernels.error_correction import TERM_COUNTS, SystemTrend, canonical_ratios, vec_columns
from jaxts_kernels.linalg import (
    Factor,
    cross,
    eigenvectors,
    factorize_columns,
    singular_values,
    solve_upper,
)

CofeatureForm = Literal["weak", "strong"]


def vahid_engle(
    series: Float[Array, "time series *batch"],
    trend: SystemTrend,
    lags: int,
    rank: int,
    form: CofeatureForm,
    regressors: Float[Array, "regressors time"] | None = None,
    *,
    stable: bool = False,
    length: ArrayLike | None = None,
) -> Float[Array, "cofeatures *batch"]:
    """Return the likelihood ratios for at least 1, 2, ... co-features, as ``[cofeatures, *batch]``.

        statistic[s-1] = -n sum of log(1 - l) over the s smallest l

    The regression has n rows and takes Johansen's ``rank`` relations as given. If ``form`` is
    "strong" (Vahid and Engle 1993), the l are the squared canonical correlations of the differences
    with the relations and the lags. If it is "weak" (Hecq, Palm and Urbain 2006), the relations are
    taken out first. High values speak against s co-features.

    ``series`` is ``[time, series, *batch]``, and ``lags`` is at least one. ``trend``,
    ``regressors``, ``stable`` and ``length`` are as in `error_correction.long_run_ratios`.
    """
    count, rows = series.shape[1], value_count(series, length) - lags - 1
    columns = vec_columns(series, trend, lags, regressors, length=length)
    factor, size = factorize_columns(columns, stable=stable), count + TERM_COUNTS[trend].restricted
    ratios = canonical_ratios(factor, count, size)
    best = eigenvectors(cross(ratios, ratios))[1][:, size - rank :]

    # The factor's columns stand in for the rows, with the terms taken out.
    own = slice(-size - (lags + 1) * count, None)
    root = factor.lower[own, own] * jnp.sqrt(factor.pivots[own])
    lagged, levels, steps = jnp.split(root, [lags * count, lags * count + size])
    among = slice(-size - count, -count)
    triangle = Factor(factor.lower[among, among], factor.pivots[among])
    vectors = solve_upper(triangle, best / jnp.sqrt(triangle.pivots)[:, None])
    relations = cross(vectors, levels)
    factor = factorize_columns(jnp.concatenate([relations, lagged, steps]), stable=stable)
    tested = lags * count + (rank if form == "strong" else 0)
    ratios = canonical_ratios(factor, count, tested)
    each = rows * jnp.log1p(singular_values(ratios)[::-1] ** 2)
    return jnp.cumsum(each, axis=0)[: len(vahid_engle_degrees(count, lags, rank, form))]


def vahid_engle_degrees(count: int, lags: int, rank: int, form: CofeatureForm) -> np.ndarray:
    """Return the degrees of freedom of the asymptotic chi-square law of each `vahid_engle` ratio.

        s (count lags + r - count + s),    s = 1, ..., count - r

    The system has ``count`` series, and r is ``rank`` if ``form`` is "strong" and otherwise zero.
    """
    relations = rank if form == "strong" else 0
    cofeatures = np.arange(1, count - relations + 1)
    return cofeatures * (count * lags + relations - count + cofeatures)
