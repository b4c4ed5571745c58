"""A leap proposes a whole partition at once, whatever the chain's own is.

Under a vague prior each break costs so much that a few of them may pay only together, and births
and deaths then seldom lead from none to all. Given a guide (a root, lag coefficients and a
variance), each regime has a weight of its own, so a recursion over the dates gives the exact law
of the partition (Fearnhead 2006). A leap proposes from an even mixture of several guides' laws.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, Float, PRNGKeyArray

from jaxts_kernels.distributions import Categorical
from jaxts_kernels.jump import JumpInfo, Proposal, accept
from jaxts_kernels.models.unit_root._exact import draw_given_model, evidence
from jaxts_kernels.models.unit_root._model import State, break_count, residual_weights, row_count
from jaxts_kernels.models.unit_root._prior import Prior
from jaxts_kernels.models.unit_root._regimes import NEVER, Places, Regimes, ResidualSums
from jaxts_kernels.models.unit_root._sampler import initial_state, sweep
from jaxts_kernels.moments import Moments

_GUIDES = 8


class Guided(NamedTuple):
    """These are the data, with the laws of the partition under some guides."""

    data: Moments
    regimes: Regimes
    sums: ResidualSums
    onwards: Float[Array, "guides max_breaks+1 bounds"]
    """This is the log weight of all ways to end the series from a bound, with so many breaks."""

    def log_counts(self, prior: Prior) -> Float[Array, "guides max_breaks+1"]:
        """Return each guide's log weight of each number of breaks."""
        return self.onwards[:, :, 0] + prior.log_partition_weights

    def draw(self, key: PRNGKeyArray, prior: Prior) -> Places:
        """Return a partition from the mixture."""
        guides, counts, bounds = self.onwards.shape
        keys = jax.random.split(key, counts + 1)
        guide = jax.random.randint(keys[0], (), 0, guides)
        count = Categorical.from_log_weights(self.log_counts(prior)[guide]).sample(keys[1])

        def next_break(start: Array, turn: tuple[Array, Array]) -> tuple[Array, Array]:
            key, left = turn
            weights = (
                self.regimes.from_bound(start, self.sums[:, guide]) + self.onwards[guide, left]
            )
            law = Categorical.from_log_weights(jnp.where(_follows(start, bounds), weights, NEVER))
            return (jnp.where(left >= 0, law.sample(key), bounds - 1),) * 2

        turns = keys[2:], count - jnp.arange(1, counts)
        return jax.lax.scan(next_break, jnp.zeros((), int), turns)[1]

    def log_density(self, dates: Array, prior: Prior) -> Float[Array, "partitions"]:
        """Return the log probability of drawing ``dates``, shaped ``[max_breaks, partitions]``."""
        present = dates < row_count(self.data)
        places = jnp.where(present, dates - prior.min_regime + 1, len(self.regimes.bounds) - 1)
        weights = self.regimes.log_weight(places, self.sums)
        weights += prior.log_partition_weights[break_count(dates, self.data)]
        totals = logsumexp(self.log_counts(prior), axis=1, keepdims=True)
        return logsumexp(weights - totals, axis=0) - np.log(len(totals))


def guide(key: PRNGKeyArray, data: Moments, prior: Prior) -> Guided:
    """Return ``data`` with guides: starts that have settled among breaks, and one with none."""
    settle_key, none_key = jax.random.split(key)
    states = jax.vmap(initial_state, (0, None, None))(
        jax.random.split(settle_key, _GUIDES), data, prior
    )
    dates = states.break_dates.at[0].set(row_count(data))
    keys = jax.random.split(none_key, _GUIDES)
    states = jax.vmap(draw_given_model, (0, 0, None, None))(
        keys, states._replace(break_dates=dates), data, prior
    )
    return guided_by(states, data, prior)


def guided_by(states: State, data: Moments, prior: Prior) -> Guided:
    """Return ``data`` with these guides, which have a first axis."""
    regimes = Regimes.of(data.gram, prior, row_count(data))
    weights = jax.vmap(residual_weights, out_axes=1)(states) / jnp.sqrt(2 * states.variance)
    sums, places = regimes.residual_sums(weights, data), jnp.arange(len(regimes.bounds))

    def recursion(own: Array) -> Array:
        table = jax.vmap(regimes.from_bound, (0, None))(places, own)
        steps, found = (
            jnp.where(_follows(places[:, None], len(places)), table, NEVER),
            [table[:, -1]],
        )
        for _ in range(states.break_dates.shape[1]):
            found.append(jnp.maximum(logsumexp(steps + found[-1], axis=1), NEVER))
        return jnp.stack(found)

    return Guided(data, regimes, sums, jax.lax.map(recursion, sums.swapaxes(0, 1)))


def propose_leap(key: PRNGKeyArray, state: State, guided: Guided, prior: Prior) -> Proposal:
    """Return a partition from the guides, with all else drawn from its exact posterior."""
    dates_key, lags_key, rest_key = jax.random.split(key, 3)
    dates = guided.regimes.bounds[guided.draw(dates_key, prior)]
    both = jnp.stack([dates, state.break_dates], axis=1)
    found = evidence(both, guided.data, prior)
    by_order = jnp.logaddexp(found.log_unit_root, found.log_stationary)
    there, here = logsumexp(by_order, axis=0) - guided.log_density(both, prior)
    lags = prior.min_lags + Categorical.from_log_weights(by_order[:, 0]).sample(lags_key)
    moved = state._replace(lags=lags, break_dates=dates)
    return Proposal(draw_given_model(rest_key, moved, guided.data, prior), there - here)


def leaping_sweep(
    key: PRNGKeyArray, state: State, guided: Guided, prior: Prior
) -> tuple[State, dict[str, JumpInfo]]:
    """Return the state after a try of `propose_leap` and then a `sweep`, with its info."""
    leap_key, accept_key, sweep_key = jax.random.split(key, 3)
    state, leap = accept(accept_key, state, propose_leap(leap_key, state, guided, prior))
    state, info = sweep(sweep_key, state, guided.data, prior)
    return state, {**info, "leap": leap}


def _follows(start: Array, bounds: int) -> Array:
    """Return which bounds can be the next break after ``start``. The last is no break."""
    return (jnp.arange(bounds) > start) & (np.arange(bounds) < bounds - 1)
