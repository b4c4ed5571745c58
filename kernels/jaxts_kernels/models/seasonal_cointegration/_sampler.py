"""The sweeps leave out the truncation, so drop the draws that have `explosive_roots`."""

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
    """Return the state after one sweep of the collapsed sampler, and an empty info.

    It runs `draw_regression`, then `draw_vectors` and `rebalance` at each frequency, and then
    `draw_shrinkage`. It leaves out the truncation, so drop the draws that have `explosive_roots`.
    """
    return gibbs.compose(regression=draw_regression, **_AFTER_REGRESSION)(key, state, data, prior)


def gibbs_sweep(
    key: PRNGKeyArray, state: State, data: Data, prior: Prior
) -> tuple[State, dict[str, JumpInfo]]:
    """Return the state after one sweep of Wróblewska's (2020) sampler, and an empty info.

    It draws the covariance, the shrinkage, the short-run terms, and then the loadings and the
    vectors at each frequency. It has the target of `sweep`, but mixes more slowly.
    """
    return gibbs.compose(
        covariance=_draws.draw_covariance,
        shrinkage=_draws.draw_shrinkage,
        short_run=_draws.draw_short_run,
        **_at_each_frequency(loadings=_draws.draw_loadings, vectors=_draws.draw_vectors),
    )(key, state, data, prior)


def tempered_sweep(
    key: PRNGKeyArray, state: State, old: Array, new: Array, data: Data, prior: Prior
) -> tuple[State, Array]:
    """Run `sweep` at the power ``new``, and also return the log weights for `particles.temper`.

    Only the vectors and nu enter those weights.
    """
    (first, second), tempered = jax.random.split(key), data.tempered(new)
    state, (before, after) = draw_at_temperatures(first, state, data, prior, jnp.stack([old, new]))
    return gibbs.compose(**_AFTER_REGRESSION)(second, state, tempered, prior)[0], after - before


def sampler(data: Data, prior: Prior) -> "SamplingAlgorithm":
    """Return `sweep` on ``data`` and ``prior`` as a BlackJAX sampling algorithm."""
    return gibbs.as_sampler(sweep, data, prior)
