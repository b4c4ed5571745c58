"""The sweeps. They leave out the truncation: drop the draws that `explosive_roots` finds."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

import jax
import jax.numpy as jnp
from jaxtyping import Array, PRNGKeyArray

from jaxts_kernels import gibbs
from jaxts_kernels.jump import JumpInfo
from jaxts_kernels.models.seasonal_cointegration import _draws
from jaxts_kernels.models.seasonal_cointegration._model import Data, Prior, State
from jaxts_kernels.models.seasonal_cointegration._regression import (
    draw_at_temperatures,
    draw_regression,
)

if TYPE_CHECKING:
    from blackjax.base import SamplingAlgorithm


def _at_each_frequency(**draws: Callable[..., State]) -> dict[str, gibbs.Step]:
    return {
        f"{name}_{frequency}": functools.partial(draw, frequency=frequency)
        for frequency in range(3)
        for name, draw in draws.items()
    }


_AFTER_REGRESSION = {
    **_at_each_frequency(vectors=_draws.draw_vectors, rebalance=_draws.rebalance),
    "shrinkage": _draws.draw_shrinkage,
}


def sweep(
    key: PRNGKeyArray, state: State, data: Data, prior: Prior
) -> tuple[State, dict[str, JumpInfo]]:
    """`draw_regression`, then each frequency's `draw_vectors` and `rebalance`, and nu."""
    return gibbs.compose(regression=draw_regression, **_AFTER_REGRESSION)(key, state, data, prior)


def gibbs_sweep(
    key: PRNGKeyArray, state: State, data: Data, prior: Prior
) -> tuple[State, dict[str, JumpInfo]]:
    """The paper's sweep."""
    return gibbs.compose(
        covariance=_draws.draw_covariance,
        shrinkage=_draws.draw_shrinkage,
        short_run=_draws.draw_short_run,
        **_at_each_frequency(loadings=_draws.draw_loadings, vectors=_draws.draw_vectors),
    )(key, state, data, prior)


def tempered_sweep(
    key: PRNGKeyArray, state: State, old: Array, new: Array, data: Data, prior: Prior
) -> tuple[State, Array]:
    """`sweep` as `particles.temper` takes it. Only the vectors and nu enter the weight."""
    (first, second), tempered = jax.random.split(key), data.tempered(new)
    state, (before, after) = draw_at_temperatures(first, state, data, prior, jnp.stack([old, new]))
    return gibbs.compose(**_AFTER_REGRESSION)(second, state, tempered, prior)[0], after - before


def sampler(data: Data, prior: Prior) -> "SamplingAlgorithm":
    """`sweep` as a BlackJAX sampling algorithm."""
    return gibbs.as_sampler(sweep, data, prior)
