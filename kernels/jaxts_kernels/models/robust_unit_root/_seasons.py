"""The seasonal means are a regression on whitened sines and cosines."""

import jax.numpy as jnp
from jaxtyping import PRNGKeyArray

from jaxts_kernels._storage import store
from jaxts_kernels.distributions import Normal
from jaxts_kernels.linalg import add_diagonal, add_up, factorize, solve_lower, widen
from jaxts_kernels.models.robust_unit_root._model import (
    Data,
    Prior,
    State,
    errors,
    precisions,
    shocks_of,
)
from jaxts_kernels.models.robust_unit_root._time import total


def seasonal_conditional(state: State, data: Data, prior: Prior) -> Normal:
    """Return the full conditional of the seasonal means of ``state``, given ``data`` and ``prior``.

    Its arrays are ``[seasonal_terms, *batch]``.
    """
    columns = shocks_of(widen(data.seasons, state.series.ndim + 1), state, data)
    target = errors(state, data) + add_up(columns * state.seasonal_means, axis=1)
    weighted = store(columns * (state.weights * precisions(state, data))[:, None])
    ridge = jnp.full(data.seasons.shape[1], prior.term_precision)
    factor = factorize(add_diagonal(total(weighted[:, None] * columns[:, :, None]), ridge))
    cross = total(weighted * store(target)[:, None])
    return Normal(factor, solve_lower(factor, cross) / factor.pivots, 1.0)


def draw_seasonal_means(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with a draw from `seasonal_conditional` for ``data`` and ``prior``.

    Without seasons the state is returned as it is.
    """
    if not data.seasons.shape[1]:
        return state
    return state._replace(seasonal_means=seasonal_conditional(state, data, prior).sample(key))
