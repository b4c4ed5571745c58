"""These moves jump between models.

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
    """Return a proposal that, with even odds, adds a break or removes one.

    A birth picks any date with room for a break, and a death any present break. The log ratio is
    the gain in the model's log posterior given the variance, plus

        log(free dates / (breaks + 1)) for a birth,    log(breaks / free dates) for a death

    where the free dates are counted in the model with fewer breaks. It is minus infinity if the
    move is impossible.
    """
    return _propose(["birth", "death"], key, state, data, prior)


def propose_relocation(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """Return a proposal that moves any one break to any date with room for it.

    The break may pass its neighbours. The proposal is symmetric, so the log ratio is the gain in
    the model's log posterior given the variance.
    """
    return _propose(["relocation"], key, state, data, prior)


def propose_lags(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """Return a proposal that changes the lag order: mostly by one, sometimes by many.

    Up and down are equally likely, and the distance exceeds j with probability 0.4^j, for j below
    ``max_lags``. The log ratio is the gain in the model's log posterior given the variance, or
    minus infinity for an order out of range.
    """
    return _propose(["lags"], key, state, data, prior)


def propose_root(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """Propose to stay in the model, which under the Jeffreys prior is a step for the root."""
    return _propose(["stay"], key, state, data, prior)


def propose_model(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Proposal:
    """Return the proposal of one move, picked evenly from those that the model space allows.

    The moves are a birth and a death as in `propose_birth_or_death`, `propose_relocation`, and
    `propose_lags`. Each leaves the coefficients stale until they are drawn again.
    """
    return _propose(_allowed_moves(state, prior), key, state, data, prior)


def walk_models(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> Any:
    """Try `propose_model` seven times, as one step for `gibbs.compose`."""
    candidate = functools.partial(_candidate, _allowed_moves(state, prior))
    return gibbs.walk(candidate, _uniform_count(prior), log_target, _TRIES)(key, state, data, prior)


def log_target(state: State, data: Moments, prior: Prior) -> Array:
    """Return the log density that the moves compare, up to a constant that all models share."""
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
    """Return a state to try, and the log odds of proposing the way back."""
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
