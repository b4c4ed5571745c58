"""This is the thesis's main rival: a seasonal ARMA model whose orders and break BIC picks."""

import itertools
from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.linalg import factorize, solve_lower, solve_upper
from jaxts_kernels.models.periodic._data import Data, ModelSpace, make_data
from jaxts_kernels.models.periodic._rivals import (
    by_bic,
    date_of_shift,
    normal_forecast,
    with_break,
)
from jaxts_kernels.periodicity import continue_path, lagged_by_season
from jaxts_kernels.predictive import Predictive

_ITERATIONS = 20


def sarma_lags(period: int) -> int:
    """Return the number of first values that serve `seasonal_arma_with_break` only as lags."""
    return 2 + 2 * period * (period > 1)


def seasonal_arma_with_break(
    series: Float[Array, "length"], space: ModelSpace, count: ArrayLike
) -> Predictive:
    """Return the forecast of the SARMA(p, q)(P, Q) model with the least BIC, with a break or none.

        a(B) A(B^S) y[t] = terms[season, regime] + m(B) M(B^S) e[t]

    Each order runs from 0 to 2 (Vosseler 2013, section 5.5). The one date that is tried is the best
    for the terms alone. The terms are fitted to the left side by least squares, and the polynomials
    by their conditional sum of squares, with m and M invertible.
    """
    period, lags = space.period, sarma_lags(space.period)
    data = make_data(series, space._replace(max_order=lags, form="changes"), count)
    lagged, dates = lagged_by_season(series, lags, period), [jnp.array(0)]
    if space.max_breaks:
        dates.append(date_of_shift(data))
    bases = jnp.stack([_basis(with_break(data, date)) for date in dates])
    years = len(data.weights)

    def shocks(parameters: Array, basis: Array) -> tuple[Array, Array]:
        """Return the errors in time order, and what the terms add in the future."""
        ar, ma = _factors(parameters)
        left = jnp.tensordot(_product(ar, period), lagged, 1) * data.weights
        fitted = jnp.sum(basis * jnp.sum(basis[:, :years] * left, axis=1, keepdims=True), axis=0)
        yearly = _divide(ma[1], (left - fitted[:years]) * data.weights)
        return _divide(ma[0], yearly.ravel()), fitted[years:].ravel()[: space.horizon]

    def fit(free: Array, basis: Array) -> tuple[Array, Array]:
        return _least_squares(lambda parameters: shocks(parameters * free, basis)[0], free.size)

    ranges = [range(3), range(3 if period > 1 else 1)] * 2
    free = (np.array(list(itertools.product(*ranges)))[..., None] > np.arange(2)).reshape(-1, 8)
    found, squares = jax.vmap(jax.vmap(fit, (0, None)), (None, 0))(jnp.array(free, float), bases)
    breaks, terms = np.arange(len(dates))[:, None], period * space.terms
    sizes = free.sum(axis=1) + terms + breaks * (terms + 1)
    possible = (sizes + 2 <= data.weights.sum()) & ((breaks == 0) | (data.dates[dates[-1]] > 0))
    best, variance, _ = by_bic(squares.ravel(), jnp.ravel(sizes), possible.ravel(), data)

    parameters = found.reshape(-1, 8)[best]
    errors, forcing = shocks(parameters, bases[best // len(free)])
    ar, ma = (_product(own, period) for own in _factors(parameters))
    carried = jnp.convolve(jnp.pad(errors, (lags, space.horizon)), ma, "valid")[len(errors) :]
    phi, impulse = -ar[1:, None], jnp.pad(ma, (0, space.horizon))[: space.horizon]
    responses = continue_path(0 * data.recent, phi, impulse)
    means = continue_path(data.recent, phi, forcing + carried)
    return normal_forecast(means, variance * jnp.cumsum(responses**2))


def _basis(data: Data) -> Float[Array, "terms years season"]:
    """Return the terms, orthonormal over each season's rows, and run on over the horizon."""
    period, horizon = data.weights.shape[1], data.future_terms.shape[1]
    years = -(-horizon // period)
    future = jnp.pad(data.future_terms, ((0, 0), (0, years * period - horizon)))
    terms = jnp.concatenate([data.terms, future.reshape(len(future), years, period)], axis=1)
    weights = jnp.pad(data.weights, ((0, years), (0, 0)))
    for j in range(len(terms)):
        shares = jnp.sum(terms[:j] * terms[j] * weights, axis=1, keepdims=True)
        rest = terms[j] - jnp.sum(terms[:j] * shares, axis=0)
        size = jnp.sqrt(jnp.sum(rest**2 * weights, axis=0))
        terms = terms.at[j].set(jnp.where(size > 1e-8, rest / size, 0.0))
    return terms


def _factors(parameters: Float[Array, "8"]) -> tuple[Array, Array]:
    """Return the coefficients of a and A, and of m and M, each as ``[factor, lag]`` from lag 0."""
    ar, (first, second) = parameters[:4].reshape(2, 2), jnp.tanh(parameters[4:]).reshape(2, 2).T
    ones = jnp.ones(2)
    return jnp.column_stack([ones, -ar]), jnp.column_stack([ones, first * (1 + second), second])


def _product(factors: Float[Array, "2 3"], period: int) -> Array:
    """Return the coefficients of a polynomial in B times one in B^period."""
    powers = np.add.outer(np.arange(3), period * np.arange(3)).reshape(-1, 1)
    return jnp.outer(*factors).ravel() @ (powers == np.arange(sarma_lags(period) + 1))


def _divide(polynomial: Float[Array, "3"], values: Array) -> Array:
    """Return the x that the lag ``polynomial`` takes to ``values``, from a start at zero."""

    def step(past: tuple[Array, Array], value: Array) -> tuple[tuple[Array, Array], Array]:
        found = value - polynomial[1] * past[0] - polynomial[2] * past[1]
        return (found, past[0]), found

    return jax.lax.scan(step, (jnp.zeros_like(values[0]),) * 2, values)[1]


def _least_squares(errors: Callable[[Array], Array], size: int) -> tuple[Array, Array]:
    """Return the parameters and their sum of squared ``errors``, by Marquardt's steps from zero."""

    def step(_: Array, state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        parameters, squares, damping = state
        slopes = jax.jacfwd(errors)(parameters)
        factor = factorize(slopes.T @ slopes + damping * squares * jnp.eye(size))
        rotated = solve_lower(factor, slopes.T @ errors(parameters))
        trial = parameters - solve_upper(factor, rotated / factor.pivots)
        found = jnp.sum(errors(trial) ** 2)
        better = found < squares
        damping = jnp.where(better, damping / 5, damping * 8)
        return jnp.where(better, trial, parameters), jnp.where(better, found, squares), damping

    start = jnp.zeros(size)
    return jax.lax.fori_loop(0, _ITERATIONS, step, (start, jnp.sum(errors(start) ** 2), 0.1))[:2]
