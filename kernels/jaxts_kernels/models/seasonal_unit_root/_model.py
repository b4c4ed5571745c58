"""The state of a chain, the joint density, and simulation from the model."""

import math
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int, PRNGKeyArray

from jaxts_kernels.linalg import sum_products
from jaxts_kernels.models.seasonal_unit_root._prior import Prior, log_normal_prior
from jaxts_kernels.models.seasonal_unit_root._region import (
    combination_of,
    initial_precision,
    log_determinant,
    log_volumes,
)
from jaxts_kernels.processes import recurse
from jaxts_kernels.seasonality import hegy_weights


class State(NamedTuple):
    """Season 0 is that of the first row. Entries that the model in hand lacks are zero."""

    roots: Bool[Array, "frequencies"]
    pi: Float[Array, "period"]
    lags: Int[Array, ""]
    lag_coefficients: Float[Array, "max_lags"]
    date: Int[Array, ""]
    """The first shifted row; the last index of ``Weights.dates`` if there is no shift."""
    means: Float[Array, "period"]
    trend: Float[Array, "0 or 1"]
    """The slope on time, which is zero in the middle of the series."""
    shifts: Float[Array, "period"]
    variance: Float[Array, ""]


def has_shift(state: State, prior: Prior) -> Array:
    return state.date < len(prior.weights.dates) - 1


def active_lags(state: State) -> Array:
    return jnp.arange(len(state.lag_coefficients)) < state.lags


def centred_time(length: int) -> np.ndarray:
    return np.arange(length) - (length - 1) / 2


def yearly(pattern: Array, length: int, first: int = 0) -> Array:
    """``pattern`` over and over along its last axis, with its first entry at time ``first``."""
    period = pattern.shape[-1]
    skipped = -first % period
    return jnp.tile(pattern, (skipped + length) // period + 1)[..., skipped : skipped + length]


def deterministic(state: State, length: int) -> Float[Array, "time"]:
    order = len(state.pi) + len(state.lag_coefficients)
    shifted = jnp.arange(length) >= order + state.date
    means, shifts = (yearly(part, length, order) for part in (state.means, state.shifts))
    return means + shifted * shifts + state.trend.sum() * centred_time(length)


def polynomial(state: State) -> Float[Array, "period+max_lags+1"]:
    """The coefficients of A(B), which turns deviations into errors."""
    weights = jnp.concatenate([-state.pi, -state.lag_coefficients, jnp.ones(1)])
    return weights @ hegy_weights(len(state.pi), len(state.lag_coefficients))


def apply_filter(coefficients: Any, values: Array) -> Array:
    """A lag polynomial along the last axis, for the periods that have all their lags."""
    order, length = len(coefficients) - 1, values.shape[-1]
    return sum_products(
        coefficients, (values[..., order - m : length - m] for m in range(order + 1))
    )


def initial_year(values: Any, state: State) -> Any:
    """The year before the first row, which therefore starts with season 0."""
    lags = len(state.lag_coefficients)
    return values[..., lags : lags + len(state.pi)]


def log_dynamics_prior(state: State, prior: Prior) -> Array:
    """Of the roots, the lag count and the lag coefficients, and of pi if it is stationary."""
    lagged = log_normal_prior(state.lag_coefficients, prior.lag_precision)
    return (
        log_root_weights(prior, len(state.pi))[combination_of(state.roots)]
        + prior.weights.lags[state.lags]
        + jnp.sum(lagged, where=active_lags(state))
    )


def log_root_weights(prior: Prior, period: int) -> Array:
    return prior.weights.roots - log_volumes(period)


def log_means_prior(state: State, series: Array) -> Array:
    """The paper's (16): the density of the initial deviations. It rules out an explosive pi."""
    initial = initial_year(series - deterministic(state, len(series)), state)
    precision = initial_precision(state.pi, state.roots)
    scale = len(initial) * jnp.log(math.tau * state.variance)
    return (log_determinant(precision) - scale - initial @ precision @ initial / state.variance) / 2


def log_density(state: State, series: Float[Array, "time"], prior: Prior) -> Float[Array, ""]:
    """The joint density of the state and the rows, given the values before them."""
    errors = apply_filter(polynomial(state), series - deterministic(state, len(series)))
    shifts = log_normal_prior(state.shifts, prior.shift_precision, state.variance).sum()
    return (
        log_normal_prior(errors, jnp.ones(()), state.variance).sum()
        + jnp.where(prior.allows(state.trend), 0.0, -jnp.inf)
        + log_means_prior(state, series)
        + log_dynamics_prior(state, prior)
        + log_normal_prior(state.trend, prior.trend_precision, state.variance).sum()
        + prior.weights.dates[state.date]
        + has_shift(state, prior) * shifts
        + prior.variance.log_density(state.variance)
    )


def simulate(
    key: PRNGKeyArray, state: State, initial: Float[Array, "period+max_lags"], rows: int
) -> Float[Array, "time"]:
    """Continue ``initial`` for ``rows`` periods."""
    level = deterministic(state, len(initial) + rows)
    errors = jnp.sqrt(state.variance) * jax.random.normal(key, (rows,))
    deviations = recurse(errors, -polynomial(state)[1:], initial - level[: len(initial)])
    return jnp.concatenate([initial, level[len(initial) :] + deviations])
