"""Outliers, level shifts and slope shifts are born and die where the errors point to them."""

import jax.numpy as jnp
from jaxtyping import Array, PRNGKeyArray

from jaxts_kernels._storage import store
from jaxts_kernels.jump import Proposal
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
    errors,
    event_path,
    log_student,
    log_terms_prior,
    precisions,
    shocks_of,
)
from jaxts_kernels.models.robust_unit_root._time import accumulate, periods, total

# A slope shift's date is hard to see in the errors, so every date gets this weight.
_BEND_WEIGHT = 6.0


def jump_event(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> Proposal:
    """Return a move in which one outlier, level shift or slope shift is born, dies or changes.

    Dates are proposed by their scores in the errors of ``state``, and sizes by least squares.
    The level makes way for the event. The ratio holds the ``prior`` and the Student-t
    likelihood for ``data``, with the weights integrated out, so `draw_weights` must come before
    any step that uses them.
    """
    time, weights, before = periods(state.series), precisions(state, data), errors(state, data)
    kinds, pull = len(prior.events.expected), (1 - state.root) ** 2

    def effect(event: Events) -> tuple[Array, Array]:
        """Return what an event of size one takes from the level, and then from the errors."""
        path = store(event_path(event._replace(size=jnp.ones_like(event.size)), time, data.length))
        within = total(jnp.where(time < data.length, path, 0.0))
        share = store((path[0] + pull * within) / (1 + pull * data.length))
        return share, shocks_of(path - share, state, data)

    def survey(old: Events) -> tuple[Array, SizeProposal]:
        scores = store(weights * (before + old.size * effect(old)[1]))
        # The filter's transpose is the same filter run backwards in time.
        outliers = shocks_of(scores[::-1], state, data)
        shifts = accumulate(outliers)[::-1]
        spread = 1 / jnp.where(weights > 0, weights, 1.0)
        dates = [
            interest(outliers[::-1] ** 2 * spread / (1 + state.root**2)),
            interest(shifts**2 * spread / (1 + pull * jnp.maximum(data.length - time, 0))),
            jnp.full_like(scores, _BEND_WEIGHT),
        ]

        def size(event: Events) -> tuple[Array, Array]:
            column = effect(event)[1]
            information = total(weights * column**2) + 1e-3
            return total(scores * column) / information, 0.65 / jnp.sqrt(information)

        return jnp.stack(store(dates[:kinds]), axis=1), size

    reach = jnp.array([0.2, 0.7, data.length / 40])[:kinds]
    events, old, new, log_odds = edit_events(
        key, state.events, prior.events, data.length, reach, survey
    )
    (old_share, old_column), (new_share, new_column) = effect(old), effect(new)
    level = state.terms[0] + old.size * old_share - new.size * new_share
    moved = state._replace(events=events, terms=jnp.concatenate([level[None], state.terms[1:]]))
    after = before + old.size * old_column - new.size * new_column

    def log_target(one: State, residuals: Array) -> Array:
        log_prior = log_event_prior(one.events, prior.events, data.length)
        return log_student(residuals, state, data) + log_prior + log_terms_prior(one, prior)

    return Proposal(moved, log_target(moved, after) - log_target(state, before) + log_odds)
