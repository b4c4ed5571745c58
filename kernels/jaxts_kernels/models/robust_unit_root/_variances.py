"""These steps draw the errors' scale, its changes over time, and the weight of their tails."""

import jax.numpy as jnp
from jaxtyping import Array, PRNGKeyArray

from jaxts_kernels._error_law import DEGREES_OF_FREEDOM, whole_gamma
from jaxts_kernels._storage import store
from jaxts_kernels.distributions import InverseGamma
from jaxts_kernels.distributions._normal import quick_uniforms
from jaxts_kernels.jump import Proposal
from jaxts_kernels.linalg import widen
from jaxts_kernels.models.robust_unit_root._events import (
    Events,
    SizeProposal,
    edit_events,
    interest,
    log_event_prior,
)
from jaxts_kernels.models.robust_unit_root._model import (
    Data,
    Prior,
    State,
    degrees_of_freedom,
    errors,
    log_normal,
    log_student,
    own_start_variance,
    precisions,
)
from jaxts_kernels.models.robust_unit_root._time import accumulate, at, lag, periods, pick, total


def jump_variance_break(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> Proposal:
    """Return a move in which one change of variance of ``state`` is born, dies or changes.

    Dates and sizes are proposed from the mean size of the errors before and after each date. The
    ratio holds the ``prior`` and the Student-t likelihood for ``data``, with the weights integrated
    out, so `draw_weights` must come before any step that uses them.
    """
    time, residuals, length = periods(state.series), errors(state, data), data.length

    def survey(old: Events) -> tuple[Array, SizeProposal]:
        share = 1 - old.date / length
        late, early = store((jnp.exp(old.size * (1 - share)), jnp.exp(-old.size * share)))
        sizes = jnp.abs(residuals) * jnp.sqrt(precisions(state, data))
        sizes = jnp.minimum(sizes * jnp.where(time >= old.date, late, early), 8.0)
        running = accumulate(sizes)
        before, whole = store(lag(running)), running[-1]
        information = jnp.maximum(time * (length - time) / length, 1.0)
        scores = (before * (length / whole) - time) ** 2 / (0.6 * information)

        def size(event: Events) -> tuple[Array, Array]:
            count = jnp.clip(event.date, 1, length - 1)
            first = at(before, count)
            ratio = (whole - first + 0.1) / (length - count) / ((first + 0.1) / count)
            return jnp.log(ratio), 0.55 * jnp.sqrt(length / (count * (length - count)))

        return interest(scores)[:, None], size

    law, reach = prior.variance_breaks, length[None] / 50
    breaks, _, _, log_odds = edit_events(key, state.variance_breaks, law, length, reach, survey)
    moved = state._replace(variance_breaks=breaks)

    def log_target(one: State) -> Array:
        log_prior = log_event_prior(one.variance_breaks, law, length)
        return _log_likelihood(residuals, one, data, prior) + log_prior

    return Proposal(moved, log_target(moved) - log_target(state) + log_odds)


def jump_freedom(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> Proposal:
    """Return a move to degrees of freedom from their ``prior``, with a scale that suits them.

    The scale of ``state`` moves so that the bulk of the errors' law stays in place. The ratio holds
    the Student-t likelihood for ``data``, so `draw_weights` must follow.
    """
    chances = widen(prior.freedom_chances, state.freedom.ndim + 1)
    moved = state._replace(freedom=pick(quick_uniforms(key, state.freedom.shape), chances))
    stretch = (1 + 2 / degrees_of_freedom(state)) / (1 + 2 / degrees_of_freedom(moved))
    moved, residuals = moved._replace(variance=store(state.variance * stretch)), errors(state, data)
    there, here = (_log_likelihood(residuals, one, data, prior) for one in (moved, state))
    shape, scale = prior.variance
    log_prior = scale / state.variance - scale / moved.variance - shape * jnp.log(stretch)
    return Proposal(moved, there - here + log_prior)


def weights_conditional(state: State, data: Data) -> InverseGamma:
    """Return the law of one over each weight of ``state``, for ``data``, as ``[time, *batch]``.

    InverseGamma((df + 1) / 2, (df + e[t]^2) / 2)
    """
    freedom, squares = degrees_of_freedom(state), precisions(state, data) * errors(state, data) ** 2
    return InverseGamma((freedom + 1) / 2, (freedom + squares) / 2)


def draw_weights(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with its weights drawn from `weights_conditional` for ``data``.

    Under normal errors they are all one. The ``prior`` is not needed.
    """
    shape, rate = weights_conditional(state, data)
    gammas = whole_gamma(key, jnp.asarray(shape), state.weights.shape)
    is_normal = state.freedom == len(DEGREES_OF_FREEDOM) - 1
    return state._replace(weights=store(jnp.where(is_normal, 1.0, gammas / rate)))


def variance_conditional(state: State, data: Data, prior: Prior) -> InverseGamma:
    """Return the full conditional of the variance of ``state``, for ``data`` and ``prior``.

    The errors and the start each add a half to the shape, and half their weighted square to the
    scale. Its arrays are ``[*batch]``.
    """
    squares = total(state.weights * precisions(state, data) * errors(state, data) ** 2)
    squares += state.start**2 / own_start_variance(state, data, prior)
    shape = jnp.broadcast_to(prior.variance.shape + (data.length + 1) / 2, squares.shape)
    return InverseGamma(shape, prior.variance.scale + squares * state.variance / 2)


def draw_variance(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with a draw from `variance_conditional` for ``data`` and ``prior``."""
    return state._replace(variance=variance_conditional(state, data, prior).sample(key))


def _log_likelihood(residuals: Array, state: State, data: Data, prior: Prior) -> Array:
    """Return all of the log density that depends on the errors' scale: theirs and the start's."""
    start = log_normal(state.start, own_start_variance(state, data, prior))
    return log_student(residuals, state, data) + start
