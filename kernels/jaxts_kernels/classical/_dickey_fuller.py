from typing import Literal, NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxts_kernels.autoregression import (
    RootFit,
    Trend,
    adf_columns,
    adf_moments,
    fit_root,
    standardize,
    standardized_moments,
    trend_terms,
)
from jaxts_kernels.conjugate import integrate_regimes
from jaxts_kernels.linalg import Entries, add_up, factorize, solve_lower, solve_upper, widen
from jaxts_kernels.moments import Moments, add_rows, one_regime, time_sums

Criterion = Literal["aic", "bic"]

# The local alternatives at which Elliott, Rothenberg and Stock (1996) detrend.
LOCAL_TO_UNITY = {"c": -7.0, "ct": -13.5}


class Statistic(NamedTuple):
    """A test statistic and the number of lags behind it."""

    value: Float[Array, "*batch"]
    lags: Int[Array, "*batch"]


def adf(
    series: Float[Array, "time *batch"],
    trend: Trend,
    lags: int,
    criterion: Criterion | None = None,
) -> Statistic:
    """The augmented Dickey-Fuller t statistic (Dickey and Fuller 1979).

    With a ``criterion``, ``lags`` is the largest order tried. Orders are compared on the same
    rows, and the chosen one is then fitted on all the rows that it can use.
    """
    if criterion is None or lags == 0:
        return t_statistic(
            standardized_moments(series, trend, lags), jnp.full(series.shape[1:], lags)
        )
    series = standardize(series, trend).series
    return _t_test(series, series, trend_terms(trend, len(series)), lags, criterion)


def dfgls(
    series: Float[Array, "time *batch"],
    trend: Trend,
    lags: int,
    criterion: Criterion | None = None,
) -> Statistic:
    """The DF-GLS t statistic (Elliott, Rothenberg and Stock 1996), for trend "c" or "ct".

    A ``criterion`` picks the order on the series detrended by least squares (Perron and Qu 2007).
    """
    length = len(series)
    series = standardize(series, trend).series
    root = 1 + LOCAL_TO_UNITY[trend] / length

    def quasi_difference(x: Array) -> Array:
        return jnp.concatenate([x[:1], x[1:] - root * x[:-1]])

    terms = trend_terms(trend, length)
    filtered = quasi_difference(terms.T).T
    detrended = series - fitted_terms(terms, filtered, quasi_difference(series))
    return _t_test(detrended, series, trend_terms("n", length), lags, criterion)


def least_squares(moments: Moments) -> Entries:
    """The factor of Z'Z after regression on the deterministic terms."""
    terms, columns = moments.cross.shape[:2]
    return integrate_regimes(one_regime(moments), jnp.zeros(terms), jnp.zeros(columns))[0]


def fitted_terms(terms: Array, regressors: Array, regressand: Array) -> Array:
    """``terms`` times the coefficients of a regression on ``regressors``, both [term, time]."""
    if len(terms) == 0:
        return jnp.zeros_like(regressand)
    factor = factorize(regressors @ regressors.T)
    projection = solve_upper(factor, solve_lower(factor, regressors) / factor.pivots[:, None])
    coefficients = time_sums([widen(row, regressand.ndim) * regressand for row in projection])
    return add_up(coefficients[:, None] * widen(terms, regressand.ndim + 1))


def t_ratio(fit: RootFit, degrees_of_freedom: Array) -> Array:
    return (fit.estimate - 1) * jnp.sqrt(fit.curvature * degrees_of_freedom / fit.squares)


def _t_test(
    series: Array, selection_series: Array, terms: Array, lags: int, criterion: Criterion | None
) -> Statistic:
    moments = adf_moments(series, terms, lags)
    chosen = jnp.full(series.shape[1:], lags)
    if criterion is not None and lags > 0:
        chosen = select_lags(adf_moments(selection_series, terms, lags), criterion)
        moments = _with_early_rows(moments, series, terms, chosen)
    return t_statistic(moments, chosen)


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


def _with_early_rows(moments: Moments, series: Array, terms: Array, chosen: Array) -> Moments:
    """Add the rows that the ``chosen`` order can use and the largest could not.

    Lags from before the sample are filled with zeros; they lie in columns that it leaves out.
    """
    lags = len(moments.products) - 2
    start = jnp.concatenate([jnp.repeat(series[:1], lags, axis=0), series[: lags + 1]])
    usable = widen(jnp.arange(lags), series.ndim) >= chosen
    return add_rows(moments, terms[:, 1 : lags + 1], adf_columns(start, lags), usable)
