"""Two routes give the evidence of all the hypotheses that a prior's weights allow.

Both work in the chains' most frequent roots and lag count, and correct for how frequent they are.
"""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, PRNGKeyArray

from jaxts_kernels.evidence import LogEvidence, bridge_sampling, chib_jeliazkov, map_points
from jaxts_kernels.models.seasonal_unit_root._draws import (
    active_dynamics,
    dynamics_of,
    least_squares_law,
)
from jaxts_kernels.models.seasonal_unit_root._levels import draw_levels, log_marginal
from jaxts_kernels.models.seasonal_unit_root._model import State, log_means_prior
from jaxts_kernels.models.seasonal_unit_root._prior import Prior
from jaxts_kernels.models.seasonal_unit_root._region import combination_of, is_stationary

_DRAWS_PER_DEPARTURE = 4


def bridge_evidence(
    key: PRNGKeyArray, states: State, series: Float[Array, "time"], prior: Prior
) -> LogEvidence:
    """Return the log evidence of ``series`` with its standard error, by bridge sampling.

    ``states`` are posterior draws whose fields start with ``[chain, draw]``.
    `evidence.bridge_sampling` integrates `log_marginal` over pi and the lag coefficients in the
    most frequent roots and lag count. It corrects for how frequent those are, so the result covers
    all the hypotheses that the prior allows.
    """
    member, in_model = _modal_model(states, prior)
    return bridge_sampling(
        key,
        lambda point: log_marginal(_with_dynamics(member, point), series, prior),
        dynamics_of(states),
        active=active_dynamics(member),
        in_model=in_model,
    )


def chib_evidence(
    key: PRNGKeyArray, states: State, series: Float[Array, "time"], prior: Prior
) -> LogEvidence:
    """Return the log evidence of ``series`` with its error, as Chib and Jeliazkov (2001) find it.

    ``states`` and the hypotheses covered are as in `bridge_evidence`. The Metropolis step is that
    of `propose_pi`, on pi and the lags together, and the point is their posterior mean if that is
    stationary. Given those, the rest is drawn exactly, so the method's reduced run needs no chain.
    """
    member, in_model = _modal_model(states, prior)
    centre = _with_dynamics(
        member, jnp.mean(dynamics_of(states), (0, 1), where=in_model[..., None])
    )
    inside = is_stationary(centre.pi, centre.roots)
    point = jnp.where(inside, dynamics_of(centre), dynamics_of(member))
    centre = _with_dynamics(member, point)

    def log_acceptance(origin: State, target: Array) -> Array:
        gain = log_means_prior(_with_dynamics(origin, target), series)
        return jnp.minimum(gain - log_means_prior(origin, series), 0.0)

    def arrival(state: State) -> Array:
        law = least_squares_law(slice(None), state, series, prior)
        return law.log_density(point) + log_acceptance(state, point)

    def departure(key: PRNGKeyArray) -> Array:
        levels_key, proposal_key = jax.random.split(key)
        state = draw_levels(levels_key, centre, series, prior)
        law = least_squares_law(slice(None), state, series, prior)
        return log_acceptance(state, law.sample(proposal_key))

    arrivals = map_points(arrival, _flattened(states)).reshape(in_model.shape)
    departures = map_points(departure, jax.random.split(key, in_model.size // _DRAWS_PER_DEPARTURE))
    return chib_jeliazkov(
        log_marginal(centre, series, prior), jnp.where(in_model, arrivals, -jnp.inf), departures
    )


def _modal_model(states: State, prior: Prior) -> tuple[State, Array]:
    """Return a draw in the most frequent model, and which draws share that model."""
    combinations, counts = len(prior.weights.roots), len(prior.weights.lags)
    models = combination_of(states.roots) * counts + states.lags
    in_model = models == jnp.bincount(models.ravel(), length=combinations * counts).argmax()
    return jax.tree.map(lambda x: x[in_model.argmax()], _flattened(states)), in_model


def _flattened(states: State) -> State:
    return jax.tree.map(lambda x: x.reshape(states.lags.size, *x.shape[2:]), states)


def _with_dynamics(state: State, point: Array) -> State:
    period = len(state.pi)
    return state._replace(pi=point[:period], lag_coefficients=point[period:])
