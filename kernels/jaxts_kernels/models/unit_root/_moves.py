"""Jumps between models.

Each move holds the variance, integrates out the lag and regime coefficients, and proposes a
fresh root along with the new model. So a chain can go from a random walk to a stationary series
with a break in one step. The coefficients are stale afterwards, until they are drawn again.
"""

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, PRNGKeyArray

from jaxts_kernels.jump import Proposal
from jaxts_kernels.models.unit_root._model import State, break_count, regime_bounds
from jaxts_kernels.models.unit_root._prior import Prior
from jaxts_kernels.models.unit_root._root import log_correction, root_mixture
from jaxts_kernels.moments import Moments


def propose_birth_or_death(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """With even odds, add a break at any date with room for one, or remove any one break."""
    choice_key, root_key = jax.random.split(key)
    direction, which, where = jax.random.uniform(choice_key, (3,))
    dates, count = state.break_dates, break_count(state.break_dates, data)
    birth = direction < 0.5
    smaller = jnp.where(birth, dates, _remove(which, dates, data))
    larger, free_dates = _insert(where, smaller, data, prior)
    possible = jnp.where(birth, (count < len(dates)) & (free_dates > 0), count > 0)
    candidate = state._replace(break_dates=jnp.where(birth & possible, larger, smaller))
    # A birth picks one of the free dates, and the death that undoes it one of the breaks.
    odds = jnp.where(birth, free_dates / (count + 1), count / free_dates)
    return _jump(root_key, state, candidate, possible, jnp.log(odds), data, prior)


def propose_relocation(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """Move any one break to any date with room for it, past its neighbours if need be."""
    choice_key, root_key = jax.random.split(key)
    which, where = jax.random.uniform(choice_key, (2,))
    moved, _ = _insert(where, _remove(which, state.break_dates, data), data, prior)
    possible = break_count(state.break_dates, data) > 0
    return _jump(root_key, state, state._replace(break_dates=moved), possible, 0.0, data, prior)


def propose_lags(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """Jump by a two-sided geometric number of lags: mostly one, sometimes many."""
    choice_key, root_key = jax.random.split(key)
    direction, reach = jax.random.uniform(choice_key, (2,))
    max_lags = len(prior.lag_precision)
    distance = 1 + jnp.sum(reach < 0.4 ** jnp.arange(1, max_lags))
    lags = state.lags + jnp.where(direction < 0.5, distance, -distance)
    possible = (lags >= prior.min_lags) & (lags <= max_lags)
    return _jump(root_key, state, state._replace(lags=lags), possible, 0.0, data, prior)


def propose_root(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """Propose a root within the model. Under a flat or normal prior the ratio is one."""
    return _jump(key, state, state, True, 0.0, data, prior)


def _jump(
    key: PRNGKeyArray,
    state: State,
    candidate: State,
    possible: ArrayLike,
    log_proposal_ratio: ArrayLike,
    data: Moments,
    prior: Prior,
) -> Proposal:
    here, there = root_mixture(state, data, prior), root_mixture(candidate, data, prior)
    root = there.sample(key)
    log_ratio = there.log_total() - here.log_total() + log_proposal_ratio
    log_ratio += log_correction(root, prior.root) - log_correction(state.root, prior.root)
    return Proposal(candidate._replace(root=root), jnp.where(possible, log_ratio, -jnp.inf))


def _remove(uniform: Array, dates: Array, data: Moments) -> Array:
    which = jnp.floor(uniform * break_count(dates, data))
    following = regime_bounds(dates, data)[2:]
    return jnp.where(jnp.arange(len(dates)) < which, dates, following)


def _insert(uniform: Array, dates: Array, data: Moments, prior: Prior) -> tuple[Array, Array]:
    """Add a break at one of the dates that leave both sides long enough; also count those."""
    bounds = regime_bounds(dates, data)
    room = jnp.maximum(jnp.diff(bounds) - 2 * prior.min_regime + 1, 0)
    through = jnp.cumsum(room)
    pick = jnp.floor(uniform * through[-1]).astype(int)
    regime = jnp.sum(through <= pick)
    date = bounds[regime] + prior.min_regime + pick - (through - room)[regime]
    return jnp.minimum(dates, jnp.maximum(bounds[:-2], date)), through[-1]
