"""Conditional draws, each beside the law that it draws from."""

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, PRNGKeyArray

from jaxts_kernels.conjugate import integrate_block, variance_posterior
from jaxts_kernels.distributions import Categorical, InverseGamma, Normal
from jaxts_kernels.distributions._categorical import largest
from jaxts_kernels.jump import accept
from jaxts_kernels.linalg import Factor, add_up
from jaxts_kernels.models.unit_root._model import (
    State,
    active_regimes,
    break_count,
    collapse_at,
    regime_bounds,
    residual_weights,
    row_count,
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
    lower, pivots = collapse_at(state.break_dates, data, prior).factor
    rotated_mean = lower[-1, :-2] + (1 - state.root) * lower[-2, :-2]
    active = jnp.arange(len(rotated_mean)) < state.lags
    return Normal(Factor(lower[:-2, :-2], pivots[:-2]), rotated_mean, state.variance, active)


def draw_lag_coefficients(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Draw from `lag_conditional`."""
    return state._replace(lag_coefficients=lag_conditional(state, data, prior).sample(key))


def date_conditional(which: ArrayLike, state: State, data: Moments, prior: Prior) -> Categorical:
    """The date of break number ``which`` over all rows, with the regimes integrated out."""
    return Categorical(_date_weights(*_date_factors(which, state, data, prior)))


def _date_factors(which: ArrayLike, state: State, data: Moments, prior: Prior) -> tuple[Array, ...]:
    """By date: twice the log fit, less the best; the determinant, over the middle date's."""
    bounds = regime_bounds(state.break_dates, data)
    start, stop = bounds[which], bounds[which + 2]
    residual_sums = add_up(residual_weights(state)[:, None] * data.cross, axis=1)

    def side(edge: Array, sign: int) -> tuple[Array, Array]:
        gram = sign * (data.gram - data.gram[..., edge, None])
        sums = sign * (residual_sums - residual_sums[..., edge, None])
        block = integrate_block(gram, sums[:, None], prior.regime_precision)
        return block.explained()[0, 0], block.determinant_ratio(prior.regime_precision)

    (before, before_ratio), (after, after_ratio) = side(start, 1), side(stop, -1)
    rows = jnp.arange(row_count(data) + 1)
    allowed = (rows >= start + prior.min_regime) & (rows <= stop - prior.min_regime)
    fit = jnp.where(allowed, (before + after) * (1 / state.variance), -jnp.inf)
    penalty = before_ratio * after_ratio
    return fit - largest(fit), jnp.where(allowed, penalty * (1 / penalty[(start + stop) // 2]), 1.0)


def _date_weights(fit: Array, penalty: Array) -> Array:
    return jnp.exp(fit / 2) / jnp.sqrt(penalty)


def draw_break_dates(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Draw each present break's date in turn from its `date_conditional`.

    Weighing the whole grid is half of a sweep's work, so it is done in single precision and
    rounded up. One round of rejection sampling then makes the draw exact. That fails once in
    10,000 times, whatever the date was, and leaves it where it is.
    """
    if len(state.break_dates) == 0:
        return state
    uniforms = jax.random.uniform(key, (len(state.break_dates), 3))
    count = break_count(state.break_dates, data)

    def draw(step: tuple[Array, Array]) -> tuple[Array, Array]:
        which, dates = step
        factors = _date_factors(which, state._replace(break_dates=dates), data, prior)
        rough = _date_weights(*(part.astype(jnp.float32) for part in factors))
        envelope = jnp.where(factors[0] > -jnp.inf, (rough + 1e-20) / (1 - 1e-4), 0.0).astype(float)
        date = Categorical(envelope).from_uniforms(uniforms[which, :2])
        exact = _date_weights(*(part[date] for part in factors))
        moves = (jnp.arange(len(dates)) == which) & (uniforms[which, 2] * envelope[date] < exact)
        return which + 1, jnp.where(moves, date, dates)

    _, dates = jax.lax.while_loop(
        lambda step: step[0] < count, draw, (jnp.zeros((), int), state.break_dates)
    )
    return state._replace(break_dates=dates)


def regime_conditional(state: State, data: Moments, prior: Prior) -> Normal:
    """The regimes' intercepts and slopes given everything else."""
    regimes = between(data, regime_bounds(state.break_dates, data))
    block = integrate_block(regimes.gram, regimes.cross, prior.regime_precision)
    law = block.coefficients(residual_weights(state), state.variance)
    return law._replace(active=active_regimes(state.break_dates, data))


def draw_regime_coefficients(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Draw from `regime_conditional`."""
    return state._replace(regime_coefficients=regime_conditional(state, data, prior).sample(key))
