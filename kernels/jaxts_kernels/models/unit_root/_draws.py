"""Each conditional draw stands beside the law that it draws from."""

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
    """Return ``state`` with a new root, given the lags, the dates and the variance.

    The lag and regime coefficients are integrated out. The law is then a mass at one and a normal
    law cut to (``prior.root.lower``, 1). The draw is exact, except under the Jeffreys prior, where
    it is a Metropolis step that proposes from that mixture.
    """
    if prior.root.family != "jeffreys":
        return state._replace(root=root_mixture(state, data, prior).sample(key))
    propose_key, accept_key = jax.random.split(key)
    return accept(accept_key, state, propose_root(propose_key, state, data, prior))[0]


def variance_conditional(state: State, data: Moments, prior: Prior) -> InverseGamma:
    """Return the law of the variance given the lags, the dates and the root.

        InverseGamma(shape + rows / 2, scale + S / 2)

    The shape and the scale are the prior's. The lag and regime coefficients are integrated out, so
    S is the least value over them of the residual sum of squares plus the prior's penalty.
    """
    fit, _ = collapse_at(state.break_dates, data, prior).at_order(state.lags, prior)
    return variance_posterior(prior.variance, fit.squares_at(state.root), data.observations)


def draw_variance(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Return ``state`` with a variance drawn from `variance_conditional`."""
    return state._replace(variance=variance_conditional(state, data, prior).sample(key))


def lag_conditional(state: State, data: Moments, prior: Prior) -> Normal:
    """Return the law of the lag coefficients given the lags, dates, root and variance.

        N(inv(P) X'r, variance inv(P)),    P = X'X + diag(lag_precision)

    X holds the lagged differences and r is y[t] - root y[t-1], with the regimes' coefficients
    integrated out of their cross-products. A draw is ``[max_lags]``, and is zero beyond
    ``state.lags``.
    """
    lower, pivots = collapse_at(state.break_dates, data, prior).factor.stacked()
    rotated_mean = lower[-1, :-2] + (1 - state.root) * lower[-2, :-2]
    active = jnp.arange(len(rotated_mean)) < state.lags
    return Normal(Factor(lower[:-2, :-2], pivots[:-2]), rotated_mean, state.variance, active)


def draw_lag_coefficients(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Return ``state`` with lag coefficients drawn from `lag_conditional`."""
    return state._replace(lag_coefficients=lag_conditional(state, data, prior).sample(key))


def regime_conditional(state: State, data: Moments, prior: Prior) -> Normal:
    """Return the law of the regimes' intercepts and slopes given everything else.

        N(inv(P) D'r, variance inv(P)),    P = D'D + diag(regime_precision)

    The regimes are independent. In each, D holds the terms, and r is what the root and the lags
    leave of y. A draw is ``[terms, max_breaks + 1]``, and is zero for absent regimes.
    """
    regimes = between(data, regime_bounds(state.break_dates, data))
    block = integrate_block(regimes.gram, regimes.cross, prior.regime_precision)
    law = block.coefficients(residual_weights(state), state.variance)
    return law._replace(active=active_regimes(state.break_dates, data))


def draw_regime_coefficients(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Return ``state`` with intercepts and slopes drawn from `regime_conditional`."""
    return state._replace(regime_coefficients=regime_conditional(state, data, prior).sample(key))
