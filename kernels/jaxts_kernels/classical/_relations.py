"""Johansen (1991) estimates the relations, and tests restrictions on them."""

from typing import Any, Literal, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import solve_triangular
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels._padding import clear_padding, value_count
from jaxts_kernels.bootstrap import FittedNull
from jaxts_kernels.error_correction import TERM_COUNTS, SystemTrend, vec_columns
from jaxts_kernels.linalg import factorize, factorize_columns, unbatched, widen
from jaxts_kernels.var import from_error_correction

SystemCriterion = Literal["aic", "bic", "hqic"]


class Relations(NamedTuple):
    """These are the canonical relations, strongest first. Rank r takes the first r of them.

    The levels are the series in their own units, and then any restricted term: a one, or time
    counted from 1.
    """

    vectors: Float[Array, "levels relations"]
    loadings: Float[Array, "relations series"]
    gains: Float[Array, "relations"]
    """Each relation adds so much to twice the log likelihood."""
    root: Float[Array, "levels+series levels+series"]
    """This has the cross-products of the levels and the differences, once all else is taken out."""


def relations(
    series: Float[Array, "time series"],
    trend: SystemTrend,
    lags: int,
    regressors: Float[Array, "regressors time"] | None = None,
    *,
    length: ArrayLike | None = None,
) -> Relations:
    """Return the maximum-likelihood vectors B and loadings A of one system, for every rank.

        diff(y)[t] = A B' (y[t-1], restricted term) + free terms + lagged differences + e[t]

    ``series`` is ``[time, series]``, and ``trend``, ``lags``, ``regressors`` and ``length`` are as
    in `error_correction.vec_columns`. The vectors are scaled so that each relation's sum of squares
    is one, once the free terms and the lags are taken out.
    """
    count, restricted = series.shape[1], TERM_COUNTS[trend].restricted
    size, periods = 2 * count + restricted, value_count(series, length)
    root = _triangle(vec_columns(series, trend, lags, regressors, length=length).T)[-size:, -size:]
    term, levels, steps = jnp.split(root, [restricted, restricted + count], axis=1)
    # The columns hold the levels less their first values, and time in its own sds.
    if trend == "rc":
        levels += term * series[0]
    if trend == "rt":
        term *= jnp.sqrt((periods**2.0 - 1) / 12)
    root = jnp.hstack([levels, term, steps])
    return _reduce(root, periods - lags - 1, jnp.eye(count + restricted), jnp.arange(count), 0)


def restricted_relations(
    free: Relations,
    rows: Array | int,
    basis: Float[ArrayLike, "levels directions"],
    order: Int[ArrayLike, "series"],
    exogenous: int,
) -> Relations:
    """Return the `relations` with vectors in the span of ``basis``, and some loadings at zero.

    ``free`` holds the unrestricted ones, from a regression with so many ``rows``. ``order`` lists
    all the series, and its first ``exogenous`` do not respond to any relation. At rank r, the
    likelihood ratio of Johansen and Juselius (1990) is what the first r gains lose in all.
    """
    return _reduce(free.root, rows, jnp.asarray(basis), jnp.asarray(order), exogenous)


def rank_null(
    series: Float[Array, "time series"],
    trend: SystemTrend,
    lags: int,
    regressors: Float[Array, "regressors time"] | None,
    found: Relations,
    rank: ArrayLike,
    *,
    length: ArrayLike | None = None,
) -> FittedNull:
    """Return the VAR in levels that has the first ``rank`` of the relations ``found``.

    All else is fitted to ``series`` given them, with the ``trend``, ``lags``, ``regressors`` and
    ``length`` of `relations`. This is the null of the bootstrap of Cavaliere, Rahbek and Taylor
    (2012).
    """
    (places, count), restricted = series.shape, TERM_COUNTS[trend].restricted
    long_run = (found.vectors * (jnp.arange(len(found.gains)) < rank)) @ found.loadings
    term = np.arange(lags + 2.0, places + 1)[:, None] ** (trend == "rt")
    on_term = term[:, :restricted] @ long_run[count:]
    rest = jnp.diff(series, axis=0)[lags:] - series[lags:-1] @ long_run[:count] - on_term
    others = vec_columns(series, trend, lags, regressors, length=length)[
        : -2 * count - restricted
    ].T
    size, terms = others.shape[1], others.shape[1] - lags * count
    root = _triangle(jnp.hstack([others, clear_padding(rest, length, lags + 1)]))
    slopes = unbatched(lambda own: solve_triangular(own[:, :size], own[:, size:]))(root[:size])
    lagged = from_error_correction(long_run[:count], slopes[terms:].reshape(lags, count, count))
    return FittedNull.of(series, lagged, on_term + others[:, :terms] @ slopes[:terms], length)


def lag_criteria(
    series: Float[Array, "time series *batch"],
    trend: SystemTrend,
    max_lags: int,
    criterion: SystemCriterion,
    regressors: Float[Array, "regressors time"] | None = None,
    *,
    stable: bool = False,
    length: ArrayLike | None = None,
) -> Float[Array, "max_lags+1 *batch"]:
    """Return the ``criterion`` of 0 to ``max_lags`` lags at full rank, of which the least is best.

        log det(covariance) + penalty * coefficients / rows

    The penalty is 2 for "aic", log(rows) for "bic" and 2 log(log(rows)) for "hqic". All orders
    share their rows. ``series`` is ``[time, series, *batch]``, and ``trend``, ``regressors``,
    ``stable`` and ``length`` are as in `error_correction.long_run_ratios`.
    """
    count, columns = (
        series.shape[1],
        vec_columns(series, trend, max_lags, regressors, length=length),
    )
    rows, lagged = value_count(series, length) - max_lags - 1, max_lags * count
    first = len(columns) - 2 * count - TERM_COUNTS[trend].restricted - lagged
    # With the lags last, one factorisation holds every order.
    order = np.r_[:first, first + lagged : len(columns) - count, first : first + lagged, -count:0]
    lower, pivots = factorize_columns(columns[order], stable=stable)
    root = lower[-count:, -count - lagged :] * jnp.sqrt(pivots[-count - lagged :])
    left = jnp.cumsum((root[:, None] * root)[:, :, ::-1], axis=2)[:, :, ::-1][:, :, ::count]
    penalties: dict[str, Any] = {"aic": 2, "bic": jnp.log(rows), "hqic": 2 * jnp.log(jnp.log(rows))}
    coefficients = count * (len(columns) - count - lagged + count * np.arange(max_lags + 1))
    fit = jnp.log(factorize(left / rows).pivots).sum(axis=0)
    return fit + widen(penalties[criterion] * coefficients / rows, fit.ndim)


def _reduce(
    root: Array, rows: Array | int, basis: Array, order: Array, exogenous: int
) -> Relations:
    """Solve the reduced-rank regression of the series that respond, given those that do not."""
    (levels, size), count = basis.shape, len(order)
    steps = root[:, levels:][:, order]
    columns = jnp.hstack([steps[:, :exogenous], root[:, :levels] @ basis, steps[:, exogenous:]])
    own = _triangle(columns)[exogenous:, exogenous:]

    def decompose(own: Array) -> tuple[Array, Array, Array]:
        cross = own[:size, size:]
        ratios = solve_triangular(own[size:, size:], cross.T, trans=1).T
        axes, values, _ = jnp.linalg.svd(ratios, full_matrices=False)
        return solve_triangular(own[:size, :size], axes), axes.T @ cross, values

    weights, responses, values = unbatched(decompose)(own)
    loadings = jnp.zeros((len(values), count)).at[:, order[exogenous:]].set(responses)
    return Relations(basis @ weights, loadings, rows * jnp.log1p(values**2), root)


_triangle = unbatched(lambda columns: jnp.linalg.qr(columns, mode="r"))
