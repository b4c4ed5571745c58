"""The classical forecasts use least squares, and take their estimates as known."""

import functools
from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.conjugate import integrate_block
from jaxts_kernels.linalg import Factor, add_up, factorize, solve_upper, widen
from jaxts_kernels.models.periodic._data import (
    Data,
    ModelSpace,
    future_forcing,
    level_coefficients,
    make_data,
    total_squares,
    value_count,
)
from jaxts_kernels.models.periodic._forecast import predict
from jaxts_kernels.models.periodic._regression import regression_law, regressor_factor
from jaxts_kernels.periodicity import continue_path, season_products
from jaxts_kernels.predictive import Predictive

_MA_GRID = np.linspace(-0.95, 0.95, 39)
# This takes a regression to its forecast and its BIC.
_Fit = Callable[[Data], tuple[Predictive, Array]]


def periodic_ar(data: Data, min_order: int = 1) -> Predictive:
    """Return the least-squares forecast of a periodic autoregression, as one normal law a step.

        y[t] = phi[season] . past y + terms[season] + e[t]

    BIC picks the order, from ``min_order`` up, among those that leave each season two spare rows.
    """
    return _periodic_ar(data, min_order)[0]


def periodic_ar_with_break(data: Data, min_order: int) -> Predictive:
    """Return `periodic_ar` with a break in the terms, if BIC prefers one at any date."""
    return _break_by_bic(functools.partial(_periodic_ar, min_order=min_order), data)


def _periodic_ar(data: Data, min_order: int) -> tuple[Predictive, Array]:
    count, period = len(data.terms), data.weights.shape[1]
    factor = _season_factor(data.terms, data.columns, data.weights)
    sizes = count + jnp.arange(1, len(data.recent) + 1)
    possible = (sizes >= count + min_order) & (sizes + 2 <= data.weights.sum(axis=0).min())
    total = total_squares(data)
    explained = (factor.lower[-1, :-1] ** 2 * factor.pivots[:-1]).sum(axis=-1)
    squares = total - jnp.cumsum(explained)[count:]
    best, variance, bic = by_bic(squares, period * sizes, possible, data)
    # An order that the rows cannot carry has NaN pivots, which must not reach the smaller ones.
    factor = jax.tree.map(jnp.nan_to_num, factor)
    active = jnp.arange(len(explained))[:, None] < sizes[best]
    coefficients = regression_law(factor, 0.0, active).mean()
    return predict(coefficients[..., None], variance[None], data), bic


def seasonal_intercept_ar(data: Data, min_order: int = 1) -> Predictive:
    """Return the least-squares forecast with terms by season and lag coefficients common to all.

        y[t] = phi . past y + terms[season] + e[t]

    BIC picks the order, from ``min_order`` up. The forecast is one normal law a step.
    """
    count, period = len(data.terms), data.weights.shape[1]
    own, pooled = _pooled_factors(data.terms, data.columns, data.weights)
    orders = jnp.arange(1, len(data.recent) + 1)
    explained = jnp.cumsum(pooled.lower[-1, :-1] ** 2 * pooled.pivots[:-1])
    squares = pooled.pivots[-1] + explained[-1] - explained
    best, variance, _ = by_bic(squares, period * count + orders, orders >= min_order, data)
    lags = regression_law(pooled, 0.0, orders <= best + 1).mean()
    return predict(_with_terms(own, lags)[..., None], variance[None], data)


def seasonal_arma(
    series: Float[Array, "length"], space: ModelSpace, count: ArrayLike | None = None
) -> Predictive:
    """Return the forecast of a seasonal ARMA model with S seasons, as one normal law a step.

        y[t] = a y[t-1] + b y[t-S] + c y[t-S-1] + terms[season] + e[t] + ma e[t-S]

    The conditional sum of squares is linear but for ma, which runs over a grid from -0.95 to 0.95.
    ``series``, ``space`` and ``count`` are as in `make_data`.
    """
    period, terms = space.period, space.terms
    data = make_data(series, space._replace(max_order=period + 1, form="levels"), count)
    kept = np.unique([0, period - 1, period, period + 1])
    data = data._replace(basis=data.basis[kept[:-1]])
    columns = jnp.concatenate([data.terms, data.columns[kept]]) * data.weights

    def invert(before: Array, year: Array) -> tuple[Array, Array]:
        return (year[..., None] - _MA_GRID * before,) * 2

    start = jnp.zeros((len(columns), period, len(_MA_GRID)))
    filtered = jax.lax.scan(invert, start, columns.swapaxes(0, 1))[1].swapaxes(0, 1)
    own, pooled = _pooled_factors(filtered[:terms], filtered[terms:], data.weights)
    best = jnp.argmin(pooled.pivots[-1])
    own, pooled, last = jax.tree.map(lambda x: x[..., best], (own, pooled, filtered[:, -1]))
    coefficients = _with_terms(own, solve_upper(regressor_factor(pooled), pooled.lower[-1, :-1]))

    steps, ma = np.arange(space.horizon), jnp.asarray(_MA_GRID)[best]
    errors = last[-1] - add_up(coefficients * last[:-1])
    forcing = future_forcing(coefficients, data) + ma * errors[steps % period] * (steps < period)
    phi = level_coefficients(coefficients, data)
    responses = continue_path(0 * data.recent, phi, (steps == 0) + ma * (steps == period))
    variance = pooled.pivots[-1] / (data.weights.sum() - period * terms - len(kept))
    return normal_forecast(
        continue_path(data.recent, phi, forcing), variance * jnp.cumsum(responses**2)
    )


def periodic_means(
    series: Float[Array, "length"], space: ModelSpace, count: ArrayLike | None = None
) -> Predictive:
    """Return the least-squares forecast from each season's terms alone, as one normal law a step.

        y[t] = terms[season] + e[t]

    ``series``, ``space`` and ``count`` are as in `make_data`.
    """
    return _means(_levels(series, space, count))[0]


def periodic_means_with_break(
    series: Float[Array, "length"], space: ModelSpace, count: ArrayLike
) -> Predictive:
    """Return `periodic_means` with a break in the terms, if BIC prefers one at any date."""
    return _break_by_bic(_means, _levels(series, space, count))


def _levels(series: Array, space: ModelSpace, count: ArrayLike | None) -> Data:
    """Return a regression with a row for every value, whose two columns add up to that value."""
    longer = jnp.append(0.0, series)
    return make_data(longer, space._replace(max_order=1), value_count(space, count) + 1)


def _means(data: Data) -> tuple[Predictive, Array]:
    """Return the forecast from the terms alone, and its BIC."""
    values = data.columns[:1] + data.columns[-1:]
    factor = _season_factor(data.terms, values, data.weights)
    coefficients = solve_upper(regressor_factor(factor), factor.lower[-1, :-1])
    squares, sizes = factor.pivots[-1].sum()[None], jnp.full(1, coefficients.size)
    _, variance, bic = by_bic(squares, sizes, jnp.ones(1, bool), data)
    means = future_forcing(coefficients, data)
    return normal_forecast(means, jnp.full_like(means, variance)), bic


def date_of_shift(data: Data) -> Array:
    """Return the date at which a break in the terms alone best explains the values."""
    return _best_date(_means, data)


def with_break(data: Data, date: Array) -> Data:
    """Return ``data`` with further terms, which shift those of the rows before ``date``."""
    before = jnp.arange(data.weights.size).reshape(data.weights.shape) < date
    return data._replace(
        terms=jnp.concatenate([data.terms, data.terms * before]),
        future_terms=jnp.concatenate([data.future_terms, 0 * data.future_terms]),
    )


def _best_date(fit: _Fit, data: Data) -> Array:
    dates = jnp.arange(len(data.dates))
    bics = jax.lax.map(lambda date: fit(with_break(data, date))[1], dates)
    return jnp.argmin(jnp.where(data.dates > 0, bics, jnp.inf))


def _break_by_bic(fit: _Fit, data: Data) -> Predictive:
    """Return the forecast with the best break or with none. The date counts as a parameter."""
    plain, plain_bic = fit(data)
    if len(data.dates) == 1:
        return plain
    date = _best_date(fit, data)
    broken, bic = fit(with_break(data, date))
    is_better = (bic + jnp.log(data.weights.sum()) < plain_bic) & (data.dates[date] > 0)
    return jax.tree.map(functools.partial(jnp.where, is_better), broken, plain)


def seasonal_naive(
    series: Float[Array, "length"], space: ModelSpace, count: ArrayLike | None = None
) -> Predictive:
    """Return the forecast that repeats the last year, as one normal law a step.

    As for a seasonal random walk, the variance in the k-th year ahead is k times the mean square of
    the yearly changes. ``series``, ``space`` and ``count`` are as in `make_data`.
    """
    period = space.period
    changes = series[period:] - series[:-period]
    used = jnp.arange(len(changes)) >= space.length - value_count(space, count)
    years, seasons = np.divmod(np.arange(space.horizon), period)
    return normal_forecast(series[seasons - period], jnp.mean(changes**2, where=used) * (years + 1))


def normal_forecast(means: Array, variances: Array) -> Predictive:
    """Return the forecast that has one normal law at each step."""
    return Predictive(means[:, None], jnp.sqrt(variances)[:, None], jnp.ones(1))


def _season_factor(terms: Array, columns: Array, weights: Array) -> Factor:
    return factorize(season_products(jnp.concatenate([terms, columns]), weights))


def _pooled_factors(terms: Array, columns: Array, weights: Array) -> tuple[Array, Factor]:
    """Return each season's coefficients of every column on the terms, and the rest's factor."""
    count = len(terms)
    products = season_products(jnp.concatenate([terms, columns]), weights)
    block = integrate_block(products[:count, :count], products[:count, count:], jnp.zeros(count))
    own = solve_upper(block.factor, block.rotated / block.factor.pivots[:, None])
    whole = products[count:, count:]
    return own, factorize((whole - block.explained()).sum(axis=2), whole.sum(axis=2))


def _with_terms(own: Float[Array, "terms columns season"], lags: Float[Array, "lags"]) -> Array:
    terms = own[:, -1] - jnp.sum(own[:, :-1] * widen(lags, 2), axis=1)
    return jnp.concatenate([terms, jnp.broadcast_to(lags[:, None], (len(lags), own.shape[-1]))])


def by_bic(squares: Array, sizes: Array, possible: Array, data: Data) -> tuple[Array, Array, Array]:
    """Return the best model's position, its error variance and its BIC.

    If none is possible, the variance is NaN and the BIC infinite.
    """
    rows = data.weights.sum()
    bic = rows * jnp.log(squares) + sizes * jnp.log(rows)
    bic = jnp.where(possible & (squares > 0), bic, jnp.inf)
    best = jnp.argmin(bic)
    return best, jnp.where(possible[best], squares[best] / (rows - sizes[best]), jnp.nan), bic[best]
