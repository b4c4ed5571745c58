from typing import Literal

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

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
) -> Float[Array, "cofeatures *batch"]:
    """Likelihood ratios for at least 1, 2, ... co-features, given Johansen's ``rank`` relations.

    The strong form is Vahid and Engle's (1993), on the canonical correlations of the differences
    with the relations and the lags. In the weak form (Hecq, Palm and Urbain 2006) the relations are
    taken out first. ``lags`` is at least one, and the rest is as in `long_run_ratios`.
    """
    count, columns = series.shape[1], vec_columns(series, trend, lags, regressors)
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
    each = columns.shape[1] * jnp.log1p(singular_values(ratios)[::-1] ** 2)
    return jnp.cumsum(each, axis=0)[: len(vahid_engle_degrees(count, lags, rank, form))]


def vahid_engle_degrees(count: int, lags: int, rank: int, form: CofeatureForm) -> np.ndarray:
    """Of each statistic's asymptotic chi-square law."""
    relations = rank if form == "strong" else 0
    cofeatures = np.arange(1, count - relations + 1)
    return cofeatures * (count * lags + relations - count + cofeatures)
