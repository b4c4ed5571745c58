"""Jumps between models.

Each move holds the variance and integrates out all coefficients, the root among them. So a chain
can go from a random walk to a stationary series with a break in one step. The coefficients are
stale afterwards, until they are drawn again. The Jeffreys prior leaves no closed form for the
root, so under it a fresh root is proposed along with the model.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import Any, Literal

import jax.numpy as jnp
from jaxtyping import Array, PRNGKeyArray

from jaxts_kernels import gibbs
from jaxts_kernels._algebra import stack
from jaxts_kernels._storage import store, stored
from jaxts_kernels.distributions._normal import separate_uniforms
from jaxts_kernels.jump import Proposal
from jaxts_kernels.models.unit_root._model import State, row_count
from jaxts_kernels.models.unit_root._prior import Prior
from jaxts_kernels.models.unit_root._root import log_correction, root_mixture
from jaxts_kernels.moments import Moments
from jaxts_kernels.special import log

_Kind = Literal["birth", "death", "relocation", "lags", "stay"]
_TRIES = 7


def propose_birth_or_death(
    key: PRNGKeyArray, state: State, data: Moments, prior: Prior
) -> Proposal:
    """With even odds, add a break at any date with room for one, or remove any one break."""
    return _propose(["birth", "death"], key, state, data, prior)


def propose_relocation(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """Move any one break to any date with room for it, past its neighbours if need be."""
    return _propose(["relocation"], key, state, data, prior)


def propose_lags(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """Jump by a two-sided geometric number of lags: mostly one, sometimes many."""
    return _propose(["lags"], key, state, data, prior)


def propose_root(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """The move that stays in the model: a Metropolis step for the root under the Jeffreys prior."""
    return _propose(["stay"], key, state, data, prior)


def propose_model(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """One of the other moves, picked at random from those that the model space allows."""
    return _propose(_allowed_moves(state, prior), key, state, data, prior)


def walk_models(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Any:
    """A step for `gibbs.compose` that tries `propose_model` seven times."""
    candidate = functools.partial(_candidate, _allowed_moves(state, prior))
    return gibbs.walk(candidate, _uniform_count(prior), log_target, _TRIES)(key, state, data, prior)


def log_target(state: State, data: Moments, prior: Prior) -> Array:
    log_total = root_mixture(state, data, prior).log_total()
    if prior.root.family == "jeffreys":
        return log_total + log_correction(state.root, prior.root)
    return log_total


def _allowed_moves(state: State, prior: Prior) -> list[_Kind]:
    kinds: list[_Kind] = ["birth", "death", "relocation"] if len(state.break_dates) else []
    if len(prior.log_lag_weights) > 1:
        kinds.append("lags")
    return kinds or ["stay"]


def _propose(
    kinds: list[_Kind], key: PRNGKeyArray, state: State, data: Moments, prior: Prior
) -> Proposal:
    variates = separate_uniforms(key, _uniform_count(prior))
    tried, log_odds = _candidate(kinds, variates, state, data, prior)
    gain = log_target(tried, data, prior) - log_target(state, data, prior)
    return Proposal(tried, jnp.where(log_odds > -jnp.inf, gain + log_odds, -jnp.inf))


def _uniform_count(prior: Prior) -> int:
    return 5 if prior.root.family == "jeffreys" else 3


def _candidate(
    kinds: list[_Kind], variates: Sequence[Array], state: State, data: Moments, prior: Prior
) -> tuple[State, Array]:
    """A state to try, and the log odds of proposing the way back."""
    kind, first, second, *pair = variates
    picked = {name: jnp.floor(kind * len(kinds)) == i for i, name in enumerate(kinds)}
    birth, death, relocation, jumps = (
        picked.get(name, jnp.array(False)) for name in ("birth", "death", "relocation", "lags")
    )
    lags, in_range = _jump_lags(jumps, first, second, state.lags, prior)
    state, odds = state._replace(lags=lags), in_range.astype(float)
    if len(state.break_dates):
        dates, ways = _move_break(
            (death | relocation, first), (birth | relocation, second), state, data, prior
        )
        state, odds = state._replace(break_dates=dates), odds * ways
    if pair:
        state = state._replace(root=root_mixture(state, data, prior).from_uniforms(pair))
    odds = store(odds)
    return state, log(odds)


def _jump_lags(
    jumps: Array, side: Array, reach: Array, lags: Array, prior: Prior
) -> tuple[Array, Array]:
    max_lags = len(prior.lag_precision)
    distance = jumps * sum(((reach < 0.4**j).astype(int) for j in range(1, max_lags)), 1)
    lags = lags + jnp.where(side < 0.5, distance, -distance)
    return lags, (lags >= prior.min_lags) & (lags <= max_lags)


def _move_break(
    removal: tuple[Array, Array],
    insertion: tuple[Array, Array],
    state: State,
    data: Moments,
    prior: Prior,
) -> tuple[Array, Array]:
    """Remove a break, insert one, both or neither; each is whether to, and a uniform.

    Dates are handled one by one and as floats, so that a batch of chains vectorises.
    """
    (removes, which), (inserts, place) = removal, insertion
    dates, end = stored(*state.break_dates.astype(jnp.int32).astype(float)), float(row_count(data))
    count = store(sum((date < end).astype(float) for date in dates))
    gone = jnp.where(removes, jnp.floor(which * count), len(dates))
    following = *dates[1:], end
    kept = stored(*(jnp.where(i < gone, date, following[i]) for i, date in enumerate(dates)))

    starts, last = (0.0, *kept), prior.rows - prior.min_regime
    firsts = [start + prior.min_regime for start in starts]
    rooms = [
        jnp.maximum(jnp.minimum(stop - prior.min_regime, last) - first + 1, 0)
        for first, stop in zip(firsts, (*kept, end), strict=True)
    ]
    *passed, free = itertools.accumulate(rooms, initial=jnp.zeros(()))
    free = store(free)
    pick, new = jnp.floor(place * free), jnp.asarray(end)
    for first, before in zip(firsts, passed, strict=True):
        new = jnp.where(inserts & (pick >= before), first + pick - before, new)
    new = store(new)
    moved = [jnp.minimum(date, jnp.maximum(starts[i], new)) for i, date in enumerate(kept)]

    # A birth picks one of the free dates, and the death that undoes it one of the breaks.
    forth = jnp.where(inserts, free, 1.0) * jnp.where(removes, count, 1.0)
    back = jnp.where(removes, free, 1.0) * jnp.where(
        inserts, jnp.where(removes, count, count + 1), 1.0
    )
    odds = jnp.where((forth > 0) & (removes | ~inserts | (count < len(dates))), forth / back, 0.0)
    return stack(date.astype(jnp.int32) for date in moved).astype(int), store(odds)
