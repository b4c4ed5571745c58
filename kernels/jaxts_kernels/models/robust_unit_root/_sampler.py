"""The steps compose into a sweep, and short chains of it weigh each series of a study."""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, PRNGKeyArray

from jaxts_kernels.chains import run_chain
from jaxts_kernels.distributions._normal import quick_uniforms
from jaxts_kernels.gibbs import compose
from jaxts_kernels.models.robust_unit_root._arma import ARMA_TERMS
from jaxts_kernels.models.robust_unit_root._events import Events
from jaxts_kernels.models.robust_unit_root._gaps import draw_gaps
from jaxts_kernels.models.robust_unit_root._model import (
    OUTLIER,
    Data,
    Prior,
    State,
)
from jaxts_kernels.models.robust_unit_root._root import arma_walk, draw_root, move_offset
from jaxts_kernels.models.robust_unit_root._seasons import draw_seasonal_means
from jaxts_kernels.models.robust_unit_root._shifts import jump_event
from jaxts_kernels.models.robust_unit_root._time import periods
from jaxts_kernels.models.robust_unit_root._variances import (
    draw_variance,
    draw_weights,
    jump_freedom,
    jump_variance_break,
)

EVENT_SLOTS, VARIANCE_SLOTS = 8, 4
_PLAIN_SPIKE, _SPARE_SLOTS = 5.0, 2

_sweep = compose(
    # These integrate out the weights, which are drawn next.
    events=jump_event,
    variance_breaks=jump_variance_break,
    freedom=jump_freedom,
    weights=draw_weights,
    variance=draw_variance,
    seasonal_means=draw_seasonal_means,
    gaps=draw_gaps,
    # These integrate out the root, the start and the terms, which are drawn last.
    arma=arma_walk(2),
    offset=move_offset,
    root=draw_root,
)


def sweep(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> tuple[State, dict]:
    """Return the state after each draw and move in turn, and each move's `JumpInfo` by name.

    One key serves a whole batch of chains, which lie on the last axes of the state's arrays.
    """
    return _sweep(key, state, data, prior)


def initial_state(
    key: PRNGKeyArray, series: Float[Array, "time *batch"], data: Data, prior: Prior
) -> State:
    """Return a state from which to start a chain for each of the standardised ``series``.

    It is a random walk with the plainest spikes as outliers, and with tails as heavy as the
    ``prior`` allows, so that other events cannot mislead the first sweeps. ``series`` is
    ``[time, *batch]``, and ``data`` gives the seasons.
    """
    batch, zero = series.shape[1:], jnp.zeros(series.shape[1:])
    return State(
        series=series,
        root=zero + 1,
        offset=quick_uniforms(key, batch),
        terms=jnp.zeros((len(prior.events.expected) - 1, *batch)),
        start=zero,
        start_kind=zero,
        seasonal_means=jnp.zeros((data.seasons.shape[1], *batch)),
        arma=jnp.zeros((ARMA_TERMS, *batch)),
        events=_spikes(series, prior),
        variance=zero + 1,
        variance_breaks=Events(*jnp.zeros((3, VARIANCE_SLOTS, *batch))),
        freedom=zero + jnp.argmax(prior.freedom_chances > 0),
        weights=jnp.ones_like(series),
        log_odds=zero,
    )


def _spikes(series: Array, prior: Prior) -> Events:
    """Return slots that hold the largest values that lie far from both their neighbours."""
    changes = jnp.diff(series, axis=0, prepend=series[:1], append=series[-1:])
    up, down = changes[:-1], -changes[1:]
    sizes = jnp.where(up * down > 0, jnp.where(jnp.abs(up) < jnp.abs(down), up, down), 0.0)
    dates = jnp.argsort(-jnp.abs(sizes), axis=0)[:EVENT_SLOTS]
    sizes = jnp.take_along_axis(sizes, dates, 0)
    is_plain = (jnp.abs(sizes) > _PLAIN_SPIKE) & (prior.events.expected[0] > 0)
    is_plain &= periods(sizes) < EVENT_SLOTS - _SPARE_SLOTS
    return Events(*(jnp.where(is_plain, x, 0.0) for x in (OUTLIER, dates, sizes)))


def average_log_odds(log_odds: Float[Array, "draws *batch"]) -> Float[Array, "*batch"]:
    """Return the posterior log odds of a unit root, from the ``log_odds`` of ``[draws, *batch]``.

    It averages the probabilities and not the draws of the root, which is far more precise.
    """
    unit_root, stationary = jax.nn.sigmoid(log_odds), jax.nn.sigmoid(-log_odds)
    return jnp.log(unit_root.sum(axis=0)) - jnp.log(stationary.sum(axis=0))


def chain_log_odds(
    key: PRNGKeyArray,
    series: Float[Array, "time *batch"],
    data: Data,
    prior: Prior,
    warmup: int,
    draws: int,
) -> Float[Array, "draws *batch"]:
    """Return each sweep's log odds of a unit root, as ``[draws, *batch]``, after ``warmup`` sweeps.

    One chain runs for each of the standardised ``series``, with ``data`` and ``prior``.
    """
    return chain_states(key, series, data, prior, warmup, draws).log_odds


def chain_states(
    key: PRNGKeyArray, series: Array, data: Data, prior: Prior, warmup: int, draws: int
) -> State:
    """Return the states behind `chain_log_odds`, without their series and their weights."""
    start_key, chain_key = jax.random.split(key)
    state = initial_state(start_key, series, data, prior)
    states, _ = run_chain(chain_key, sweep, state, data, prior, warmup + draws)
    empty = jnp.zeros((warmup + draws, 0, *series.shape[1:]))
    return jax.tree.map(lambda x: x[warmup:], states._replace(series=empty, weights=empty))
