"""The paper's full conditionals, each given all the rest, and its Metropolis step for pi."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, PRNGKeyArray

from jaxts_kernels.conjugate import variance_posterior
from jaxts_kernels.distributions import Categorical, InverseGamma, Normal
from jaxts_kernels.jump import Proposal
from jaxts_kernels.linalg import factorize, keep_only, solve_lower
from jaxts_kernels.models.seasonal_unit_root import _shifts
from jaxts_kernels.models.seasonal_unit_root._model import (
    State,
    active_lags,
    apply_filter,
    deterministic,
    has_shift,
    initial_year,
    log_means_prior,
    polynomial,
    yearly,
)
from jaxts_kernels.models.seasonal_unit_root._prior import Prior
from jaxts_kernels.models.seasonal_unit_root._region import free_entries, initial_precision
from jaxts_kernels.seasonality import hegy_moments

Series = Float[Array, "time"]


def means_conditional(state: State, series: Series, prior: Prior) -> Normal:
    return _level_conditional("means", jnp.zeros(()), True, state, series)


def trend_conditional(state: State, series: Series, prior: Prior) -> Normal:
    return _level_conditional("trend", prior.trend_precision, True, state, series)


def shifts_conditional(state: State, series: Series, prior: Prior) -> Normal:
    shifted = has_shift(state, prior)
    return _level_conditional("shifts", prior.shift_precision, shifted, state, series)


def variance_conditional(state: State, series: Series, prior: Prior) -> InverseGamma:
    errors, initial = _errors(state, series)
    period = len(initial)
    squares = errors @ errors + initial @ initial_precision(state.pi, state.roots) @ initial
    squares += prior.trend_precision @ state.trend**2
    squares += prior.shift_precision * state.shifts @ state.shifts
    scaled = (prior.trend_precision > 0).sum()
    scaled += period * (has_shift(state, prior) & (prior.shift_precision > 0))
    return variance_posterior(prior.variance, squares, len(errors) + period + scaled)


def date_conditional(state: State, series: Series, prior: Prior) -> Categorical:
    """Over the whole grid. A state without a shift keeps none, and one with a shift keeps it."""
    period, coefficients = len(state.pi), polynomial(state)
    deviations = series - deterministic(state._replace(shifts=jnp.zeros(period)), len(series))
    products = _shifts.series_products(coefficients, deviations, period)
    pattern = yearly(state.shifts, len(products))
    own = _shifts.quadratic_forms(_shifts.shift_band(coefficients, period, len(products)), pattern)
    gains = (_shifts.moving_sums(products * pattern, period) - own / 2) / state.variance
    weights = prior.weights.given_shift(has_shift(state, prior)).dates
    return Categorical.from_log_weights(weights + gains[: len(weights)])


def lag_conditional(state: State, series: Series, prior: Prior) -> Normal:
    lagged = slice(len(state.pi), None)
    return least_squares_law(lagged, state, series, prior)


def least_squares_law(part: slice, state: State, series: Series, prior: Prior) -> Normal:
    """Of a ``part`` of pi and the lag coefficients, without the means' prior or pi's region."""
    period, lags = len(state.pi), len(state.lag_coefficients)
    deviations = series - deterministic(state, len(series))
    products = hegy_moments(deviations, np.zeros((0, len(series))), period, lags).products
    others = dynamics_of(state).at[part].set(0.0)
    precision = jnp.pad(jnp.full(lags, prior.lag_precision * state.variance), (period, 0))
    gram = products[:-1, :-1] + jnp.diag(precision)
    cross = products[:-1] @ jnp.append(-others, 1.0)
    return _regression(gram[part, part], cross[part], state.variance, active_dynamics(state)[part])


def dynamics_of(state: State) -> Array:
    return jnp.concatenate([state.pi, state.lag_coefficients], axis=-1)


def active_dynamics(state: State) -> Array:
    return jnp.concatenate([free_entries(state.roots, len(state.pi)), active_lags(state)])


def draw_means(key: PRNGKeyArray, state: State, series: Series, prior: Prior) -> State:
    return state._replace(means=means_conditional(state, series, prior).sample(key))


def draw_trend(key: PRNGKeyArray, state: State, series: Series, prior: Prior) -> State:
    trend = trend_conditional(state, series, prior).sample(key)
    return state._replace(trend=jnp.where(prior.allows(trend), trend, state.trend))


def draw_shifts(key: PRNGKeyArray, state: State, series: Series, prior: Prior) -> State:
    return state._replace(shifts=shifts_conditional(state, series, prior).sample(key))


def draw_variance(key: PRNGKeyArray, state: State, series: Series, prior: Prior) -> State:
    return state._replace(variance=variance_conditional(state, series, prior).sample(key))


def draw_date(key: PRNGKeyArray, state: State, series: Series, prior: Prior) -> State:
    return state._replace(date=date_conditional(state, series, prior).sample(key))


def draw_lag_coefficients(key: PRNGKeyArray, state: State, series: Series, prior: Prior) -> State:
    return state._replace(lag_coefficients=lag_conditional(state, series, prior).sample(key))


def propose_pi(key: PRNGKeyArray, state: State, series: Series, prior: Prior) -> Proposal:
    """The paper's (25): propose from the least-squares law, and accept by the means' prior."""
    law = least_squares_law(slice(len(state.pi)), state, series, prior)
    candidate = state._replace(pi=law.sample(key))
    return Proposal(candidate, log_means_prior(candidate, series) - log_means_prior(state, series))


def _errors(state: State, series: Series) -> tuple[Array, Array]:
    """Those of the rows, and the initial deviations."""
    deviations = series - deterministic(state, len(series))
    return apply_filter(polynomial(state), deviations), initial_year(deviations, state)


def _level_conditional(
    name: str, precision: Array, active: Array | bool, state: State, series: Series
) -> Normal:
    """The errors are linear in each deterministic block, so their derivatives are its design."""

    def errors_at(block: Array) -> tuple[Array, Array]:
        return _errors(state._replace(**{name: block}), series)

    zero = jnp.zeros_like(getattr(state, name))
    (errors, initial), (design, first) = errors_at(zero), jax.jacfwd(errors_at)(zero)
    weighted = first.T @ initial_precision(state.pi, state.roots)
    gram = design.T @ design + weighted @ first + precision * jnp.eye(len(zero))
    cross = -design.T @ errors - weighted @ initial
    return _regression(gram, cross, state.variance, jnp.broadcast_to(active, zero.shape))


def _regression(gram: Array, cross: Array, variance: Array, active: Array) -> Normal:
    factor = factorize(keep_only(gram, active))
    return Normal(factor, solve_lower(factor, cross * active) / factor.pivots, variance, active)
