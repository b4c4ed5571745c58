"""The augmented Dickey-Fuller test and its GLS form share one t ratio."""

from typing import Literal, NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels.autoregression import (
    RootFit,
    Trend,
    fit_root,
    standardize,
    standardized_moments,
)
from jaxts_kernels.classical._rows import (
    clear_padding,
    order_moments,
    static,
    terms_for,
    value_count,
)
from jaxts_kernels.conjugate import integrate_regimes
from jaxts_kernels.linalg import Entries, add_up, factorize, solve_lower, solve_upper, widen
from jaxts_kernels.moments import Moments, one_regime, time_sums

Criterion = Literal["aic", "bic"]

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
    same rows, and the chosen one is then fitted on all the rows that it can use.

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
    return _t_test(series, series, terms, lags, criterion, length, most_lags)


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
    root = 1 + LOCAL_TO_UNITY[trend] / value_count(series, length)

    def quasi_difference(x: Array) -> Array:
        return clear_padding(jnp.concatenate([x[:1], x[1:] - root * x[:-1]]), length)

    terms = terms_for(series, trend, length)
    filtered = quasi_difference(terms.T).T
    detrended = series - fitted_terms(terms, filtered, quasi_difference(series))
    no_terms = terms_for(series, "n", length)
    return _t_test(detrended, series, no_terms, lags, criterion, length, most_lags)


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


def _t_test(
    series: Array,
    selection_series: Array,
    terms: Array,
    lags: ArrayLike,
    criterion: Criterion | None,
    length: ArrayLike | None,
    most_lags: int | None,
) -> Statistic:
    """Return the t ratio of ``series``, at the order that suits ``selection_series`` best."""
    if length is None or most_lags is None:
        lags = most_lags = static(lags)
    if criterion is not None and most_lags > 0:
        common_rows = order_moments(selection_series, terms, lags, most_lags, length)
        lags = select_lags(common_rows, criterion)
    moments = order_moments(series, terms, lags, most_lags, length)
    return t_statistic(moments, jnp.full(series.shape[1:], lags))


def t_statistic(moments: Moments, lags: Array) -> Statistic:
    fit = fit_root(least_squares(moments), lags)
    return Statistic(t_ratio(fit, moments.observations - (len(moments.gram) + lags + 1)), lags)


def select_lags(moments: Moments, criterion: Criterion) -> Array:
    factor = least_squares(moments)
    orders = widen(jnp.arange(len(factor.pivots) - 1), factor.pivots[0].ndim + 1)
    return best_order(fit_root(factor, orders).squares, moments.observations, criterion)


def best_order(squares: Float[Array, "orders *batch"], rows: Array, criterion: Criterion) -> Array:
    penalty = 2.0 if criterion == "aic" else jnp.log(rows)
    orders = widen(jnp.arange(len(squares)), squares.ndim)
    return jnp.argmin(rows * jnp.log(squares) + penalty * orders, 0)
