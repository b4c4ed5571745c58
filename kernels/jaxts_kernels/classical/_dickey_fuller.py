"""The augmented Dickey-Fuller test and its GLS form share one t ratio."""

from typing import Literal, NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels._padding import clear_padding, value_count
from jaxts_kernels._storage import store
from jaxts_kernels.autoregression import (
    RootFit,
    Trend,
    fit_root,
    standardize,
    standardized_moments,
    terms_for,
)
from jaxts_kernels.classical._rows import order_moments, static
from jaxts_kernels.conjugate import integrate_regimes
from jaxts_kernels.linalg import Entries, Factor, add_up, factorize, solve_lower, solve_upper, widen
from jaxts_kernels.moments import Moments, one_regime, time_sums

Criterion = Literal["aic", "bic", "maic"]

# The local alternatives at which Elliott, Rothenberg and Stock (1996) detrend.
LOCAL_TO_UNITY = {"c": -7.0, "ct": -13.5}


class Statistic(NamedTuple):
    """A test statistic comes with the number of lags behind it."""

    value: Float[Array, "*batch"]
    lags: Int[Array, "*batch"]


def adf(
    series: Float[Array, "time *batch"],
    trend: Trend,
    lags: ArrayLike,
    criterion: Criterion | None = None,
    *,
    length: ArrayLike | None = None,
    most_lags: int | None = None,
) -> Statistic:
    """Return the augmented Dickey-Fuller t statistic (Dickey and Fuller 1979) and its lag order.

    It is the t ratio of ``root - 1`` in the least-squares regression

        diff(y)[t] = D[t] . b + sum_j psi[j] diff(y)[t-j] + (root - 1) y[t-1] + e[t]

    where D holds the terms of ``trend`` and j runs from 1 to ``lags``. Low values speak against a
    unit root. With a ``criterion``, ``lags`` is the largest order tried. Orders are compared on the
    same rows, and the chosen one is then fitted on all the rows that it can use. "maic" is the
    modified AIC of Ng and Perron (2001).

    ``series`` is ``[time, *batch]`` and the results are ``[*batch]``. With a ``length`` it is one
    series that fills the first ``length`` places of a zero-padded array. ``length`` may then be
    traced, and so may ``lags`` if ``most_lags`` gives a static bound on it, so that one compilation
    serves many series. Without a ``length``, ``lags`` is static and ``most_lags`` is ignored.
    """
    if length is None and (criterion is None or lags == 0):
        moments = standardized_moments(series, trend, static(lags))
        return t_statistic(moments, jnp.full(series.shape[1:], lags))
    series = standardize(series, trend, length=length).series
    terms = terms_for(series, trend, length)
    return t_statistic(*chosen_moments(series, series, terms, lags, criterion, length, most_lags))


def dfgls(
    series: Float[Array, "time *batch"],
    trend: Trend,
    lags: ArrayLike,
    criterion: Criterion | None = None,
    *,
    length: ArrayLike | None = None,
    most_lags: int | None = None,
) -> Statistic:
    """Return the DF-GLS t statistic (Elliott, Rothenberg and Stock 1996) and its lag order.

    The coefficients b of the terms D come from regressing y[t] - a y[t-1] on D[t] - a D[t-1], with
    the first period left as it is. For T periods, a is 1 - 7 / T under ``trend`` "c" and
    1 - 13.5 / T under "ct". The statistic is that of `adf` for y - D . b, with no terms.

    A ``criterion`` picks up to ``lags`` lags on the series detrended by least squares (Perron and
    Qu 2007). ``series`` is ``[time, *batch]`` and the results are ``[*batch]``. ``length`` and
    ``most_lags`` describe one padded series, as in `adf`.
    """
    series = standardize(series, trend, length=length).series
    detrended = gls_detrend(series, trend, local_root(series, trend, length), length)
    no_terms = terms_for(series, "n", length)
    return t_statistic(
        *chosen_moments(detrended, series, no_terms, lags, criterion, length, most_lags)
    )


def local_root(series: Array, trend: Trend, length: ArrayLike | None = None) -> Array:
    """Return the root against which the best test has a power of one half."""
    return jnp.asarray(1 + LOCAL_TO_UNITY[trend] / value_count(series, length))


def quasi_difference(values: Array, root: ArrayLike, length: ArrayLike | None = None) -> Array:
    """Return x[t] - ``root`` x[t-1] along the first axis, with the first period left as it is."""
    return clear_padding(jnp.concatenate([values[:1], values[1:] - root * values[:-1]]), length)


def gls_detrend(
    series: Array, trend: Trend, root: ArrayLike, length: ArrayLike | None = None
) -> Array:
    """Return ``series`` less its terms, which are fitted to the quasi-differences at ``root``."""
    terms = terms_for(series, trend, length)
    filtered = quasi_difference(terms.T, root, length).T
    return series - fitted_terms(terms, filtered, quasi_difference(series, root, length))


def least_squares(moments: Moments) -> Entries:
    """Return the factor of Z'Z after regression on the deterministic terms."""
    terms, columns = moments.cross.shape[:2]
    return integrate_regimes(one_regime(moments), jnp.zeros(terms), jnp.zeros(columns))[0]


def fitted_terms(terms: Array, regressors: Array, regressand: Array) -> Array:
    """Return ``terms`` times the coefficients of ``regressand`` on ``regressors``.

    Both are ``[term, time]``.
    """
    if len(terms) == 0:
        return jnp.zeros_like(regressand)
    factor = factorize(regressors @ regressors.T)
    projection = solve_upper(factor, solve_lower(factor, regressors) / factor.pivots[:, None])
    coefficients = time_sums([widen(row, regressand.ndim) * regressand for row in projection])
    return add_up(coefficients[:, None] * widen(terms, regressand.ndim + 1))


def t_ratio(fit: RootFit, degrees_of_freedom: Array) -> Array:
    return (fit.estimate - 1) * jnp.sqrt(fit.curvature * degrees_of_freedom / fit.squares)


def chosen_moments(
    series: Array,
    selection_series: Array,
    terms: Array,
    lags: ArrayLike,
    criterion: Criterion | None,
    length: ArrayLike | None,
    most_lags: int | None,
) -> tuple[Moments, Array]:
    """Return the moments of ``series`` at the order that suits ``selection_series``, and that."""
    lags, most_lags = choose_lags(selection_series, terms, lags, criterion, length, most_lags)
    moments = order_moments(series, terms, lags, most_lags, length)
    return moments, jnp.full(series.shape[1:], lags)


def choose_lags(
    series: Array,
    terms: Array,
    lags: ArrayLike,
    criterion: Criterion | None,
    length: ArrayLike | None,
    most_lags: int | None,
) -> tuple[ArrayLike, int]:
    """Return the order of `adf` for ``series``, and the static bound on it."""
    if length is None or most_lags is None:
        lags = most_lags = static(lags)
    if criterion is not None and most_lags > 0:
        lags = select_lags(order_moments(series, terms, lags, most_lags, length), criterion)
    return lags, most_lags


def t_statistic(moments: Moments, lags: Array) -> Statistic:
    fit = store(fit_root(least_squares(moments), lags))
    return Statistic(t_ratio(fit, moments.observations - (len(moments.gram) + lags + 1)), lags)


def lag_coefficients(factor: Factor, lags: Array, root: ArrayLike) -> Float[Array, "most *batch"]:
    """Return the lags' best coefficients given the ``root``, with zeros beyond ``lags``."""
    (lower, pivots), order = factor, jnp.arange(len(factor.pivots) - 2)
    rotated = lower[-1, :-2] - (root - 1) * lower[-2, :-2]
    rotated = jnp.where(widen(order, pivots.ndim) < lags, rotated, 0.0)
    return solve_upper(Factor(lower[:-2, :-2], pivots[:-2]), rotated)


def select_lags(moments: Moments, criterion: Criterion) -> Array:
    factor = least_squares(moments)
    fits = fit_root(factor, widen(jnp.arange(len(factor.pivots) - 1), factor.pivots[0].ndim + 1))
    reversion = (fits.estimate - 1) ** 2 * fits.curvature[0]
    return best_order(fits.squares, reversion, moments.observations, criterion)


def best_order(
    squares: Float[Array, "orders *batch"], reversion: Array, rows: Array, criterion: Criterion
) -> Array:
    """Return the order that ``criterion`` picks, from each one's residual sum of ``squares``.

    ``reversion`` is the sum of squares of the lagged levels times their coefficients. The modified
    AIC counts it, over the error variance, as further parameters.
    """
    penalty = jnp.log(rows) if criterion == "bic" else 2.0
    parameters = widen(jnp.arange(len(squares)), squares.ndim)
    if criterion == "maic":
        parameters += rows * reversion / squares
    return jnp.argmin(rows * jnp.log(squares) + penalty * parameters, 0)
