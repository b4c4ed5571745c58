"""Jumps between models.

Each move holds the variance and integrates out all coefficients, the root among them. So a chain
can go from a random walk to a stationary series with a break in one step. The coefficients are
stale afterwards, until they are drawn again. The Jeffreys prior leaves no closed form for the
root, so under it a fresh root is proposed along with the model.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, PRNGKeyArray

from jaxts_kernels.jump import Proposal
from jaxts_kernels.linalg import add_up
from jaxts_kernels.models.unit_root._model import State, break_count, regime_bounds
from jaxts_kernels.models.unit_root._prior import Prior
from jaxts_kernels.models.unit_root._root import log_correction, root_mixture
from jaxts_kernels.moments import Moments


class _Candidate(NamedTuple):
    """A model to try, and the odds of proposing the way back; zero if it is out of range."""

    lags: Array
    break_dates: Array
    reverse_odds: Array


_Pick = Callable[[Array, State, Moments, Prior], _Candidate]


def propose_birth_or_death(
    key: PRNGKeyArray, state: State, data: Moments, prior: Prior
) -> Proposal:
    """With even odds, add a break at any date with room for one, or remove any one break."""
    return _jump([_birth_or_death], key, state, data, prior)


def propose_relocation(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """Move any one break to any date with room for it, past its neighbours if need be."""
    return _jump([_relocation], key, state, data, prior)


def propose_lags(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """Jump by a two-sided geometric number of lags: mostly one, sometimes many."""
    return _jump([_lag_jump], key, state, data, prior)


def propose_root(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """The move that stays in the model: a Metropolis step for the root under the Jeffreys prior."""
    return _jump([_stay], key, state, data, prior)


def propose_model(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """One of the other moves, picked at random from those that the model space allows."""
    picks: list[_Pick] = []
    if len(state.break_dates) > 0:
        picks += [_birth_or_death, _birth_or_death, _relocation]
    if len(prior.log_lag_weights) > 1:
        picks.append(_lag_jump)
    return _jump(picks or [_stay], key, state, data, prior)


def _jump(
    picks: list[_Pick], key: PRNGKeyArray, state: State, data: Moments, prior: Prior
) -> Proposal:
    variates = jax.random.uniform(key, (6,))
    which = jnp.floor(variates[0] * len(picks)).astype(jnp.int32)
    candidates = [pick(variates[1:4], state, data, prior) for pick in picks]
    lags, dates, reverse_odds = jax.tree.map(partial(jax.lax.select_n, which), *candidates)

    # Both models go through one batched evaluation, which halves the code to compile.
    both = jax.vmap(lambda p, k: root_mixture(state._replace(lags=p, break_dates=k), data, prior))(
        jnp.stack([state.lags, lags]), jnp.stack([state.break_dates, dates])
    )
    root, log_totals = state.root, both.log_total()
    if prior.root.family == "jeffreys":
        root = jax.tree.map(lambda part: part[1], both).from_uniforms(variates[4:])
        log_totals += log_correction(jnp.stack([state.root, root]), prior.root)
    here, there = log_totals
    log_ratio = jnp.where(reverse_odds > 0, there - here + jnp.log(reverse_odds), -jnp.inf)
    return Proposal(state._replace(lags=lags, break_dates=dates, root=root), log_ratio)


def _stay(variates: Array, state: State, data: Moments, prior: Prior) -> _Candidate:
    return _Candidate(state.lags, state.break_dates, jnp.ones(()))


def _birth_or_death(variates: Array, state: State, data: Moments, prior: Prior) -> _Candidate:
    dates, count = state.break_dates, break_count(state.break_dates, data)
    birth = variates[0] < 0.5
    smaller = jnp.where(birth, dates, _remove(variates[1], dates, data))
    larger, free_dates = _insert(variates[2], smaller, data, prior)
    # A birth picks one of the free dates, and the death that undoes it one of the breaks.
    odds = jnp.where(birth, free_dates * (count < len(dates)) / (count + 1), count / free_dates)
    return _Candidate(state.lags, jnp.where(birth, larger, smaller), odds)


def _relocation(variates: Array, state: State, data: Moments, prior: Prior) -> _Candidate:
    moved, _ = _insert(variates[2], _remove(variates[1], state.break_dates, data), data, prior)
    return _Candidate(state.lags, moved, (break_count(state.break_dates, data) > 0).astype(float))


def _lag_jump(variates: Array, state: State, data: Moments, prior: Prior) -> _Candidate:
    max_lags = len(prior.lag_precision)
    distance = 1 + add_up((variates[1] < 0.4 ** np.arange(1, max_lags)).astype(int))
    lags = state.lags + jnp.where(variates[0] < 0.5, distance, -distance)
    possible = (lags >= prior.min_lags) & (lags <= max_lags)
    return _Candidate(lags, state.break_dates, possible.astype(float))


def _remove(uniform: Array, dates: Array, data: Moments) -> Array:
    which = jnp.floor(uniform * break_count(dates, data))
    following = regime_bounds(dates, data)[2:]
    return jnp.where(jnp.arange(len(dates)) < which, dates, following)


def _insert(uniform: Array, dates: Array, data: Moments, prior: Prior) -> tuple[Array, Array]:
    """Add a break at one of the dates that leave both sides long enough; also count those."""
    bounds = regime_bounds(dates, data)
    room = jnp.maximum(jnp.diff(bounds) - 2 * prior.min_regime + 1, 0)
    through = add_up(room[:, None] * np.tri(len(room), dtype=int).T)
    pick = jnp.floor(uniform * through[-1]).astype(int)
    regime = add_up((through <= pick).astype(int))
    date = bounds[regime] + prior.min_regime + pick - (through - room)[regime]
    return jnp.minimum(dates, jnp.maximum(bounds[:-2], date)), through[-1]
