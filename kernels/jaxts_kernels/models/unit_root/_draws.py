"""Conditional draws, each beside the law that it draws from."""

import jax
import jax.numpy as jnp
from jaxtyping import PRNGKeyArray

from jaxts_kernels.conjugate import integrate_block, variance_posterior
from jaxts_kernels.distributions import InverseGamma, Normal
from jaxts_kernels.jump import accept
from jaxts_kernels.linalg import Factor
from jaxts_kernels.models.unit_root._model import (
    State,
    active_regimes,
    collapse_at,
    regime_bounds,
    residual_weights,
)
from jaxts_kernels.models.unit_root._moves import propose_root
from jaxts_kernels.models.unit_root._prior import Prior
from jaxts_kernels.models.unit_root._root import root_mixture
from jaxts_kernels.moments import Moments, between


def draw_root(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """The root, one or below, with lag and regime coefficients integrated out.

    An exact draw, but for the Jeffreys prior, where it is a Metropolis step.
    """
    if prior.root.family != "jeffreys":
        return state._replace(root=root_mixture(state, data, prior).sample(key))
    propose_key, accept_key = jax.random.split(key)
    return accept(accept_key, state, propose_root(propose_key, state, data, prior))[0]


def variance_conditional(state: State, data: Moments, prior: Prior) -> InverseGamma:
    """The variance given the model and the root, with other coefficients integrated out."""
    fit, _ = collapse_at(state.break_dates, data, prior).at_order(state.lags, prior)
    return variance_posterior(prior.variance, fit.squares_at(state.root), data.observations)


def draw_variance(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Draw from `variance_conditional`."""
    return state._replace(variance=variance_conditional(state, data, prior).sample(key))


def lag_conditional(state: State, data: Moments, prior: Prior) -> Normal:
    """The lag coefficients given the model, root and variance, with regimes integrated out."""
    lower, pivots = collapse_at(state.break_dates, data, prior).factor.stacked()
    rotated_mean = lower[-1, :-2] + (1 - state.root) * lower[-2, :-2]
    active = jnp.arange(len(rotated_mean)) < state.lags
    return Normal(Factor(lower[:-2, :-2], pivots[:-2]), rotated_mean, state.variance, active)


def draw_lag_coefficients(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Draw from `lag_conditional`."""
    return state._replace(lag_coefficients=lag_conditional(state, data, prior).sample(key))


def regime_conditional(state: State, data: Moments, prior: Prior) -> Normal:
    """The regimes' intercepts and slopes given everything else."""
    regimes = between(data, regime_bounds(state.break_dates, data))
    block = integrate_block(regimes.gram, regimes.cross, prior.regime_precision)
    law = block.coefficients(residual_weights(state), state.variance)
    return law._replace(active=active_regimes(state.break_dates, data))


def draw_regime_coefficients(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Draw from `regime_conditional`."""
    return state._replace(regime_coefficients=regime_conditional(state, data, prior).sample(key))
