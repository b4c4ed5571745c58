"""This module composes the sweep, and says where chains start."""

from typing import TYPE_CHECKING

import jax
import jax.numpy as jnp
from jaxtyping import Array, PRNGKeyArray

from jaxts_kernels import gibbs
from jaxts_kernels.jump import JumpInfo
from jaxts_kernels.models.unit_root import _dates, _draws, _moves
from jaxts_kernels.models.unit_root._model import State, row_count
from jaxts_kernels.models.unit_root._prior import Prior
from jaxts_kernels.moments import Moments

if TYPE_CHECKING:
    from blackjax.base import SamplingAlgorithm

# Draws of each date at the start of a chain.
_SETTLING = 10
# The draws that stay within a lag order and a break count, with the regimes' terms integrated out.
_COLLAPSED_DRAWS = {
    "root": _draws.draw_root,
    "variance": _draws.draw_variance,
    "lag_coefficients": _draws.draw_lag_coefficients,
    "break_dates": _dates.draw_break_date,
}


def sweep(
    key: PRNGKeyArray, state: State, data: Moments, prior: Prior
) -> tuple[State, dict[str, JumpInfo]]:
    """Return the state after one sweep of the partially collapsed sampler, and its info.

    The sweep tries `propose_model` seven times, which ``info["jumps"]`` reports. It then draws the
    root, the variance, the lag coefficients, one break date and the regime coefficients.

    The order matters (van Dyk and Park 2008): a block that one step integrates out is drawn again
    before any later step conditions on it.
    """
    return gibbs.compose(
        jumps=_moves.walk_models,
        **_COLLAPSED_DRAWS,
        regime_coefficients=_draws.draw_regime_coefficients,
    )(key, state, data, prior)


def sampler(data: Moments, prior: Prior) -> "SamplingAlgorithm":
    """Return `sweep` on ``data`` and ``prior`` as a BlackJAX sampling algorithm."""
    return gibbs.as_sampler(sweep, data, prior)


def initial_state(key: PRNGKeyArray, data: Moments, prior: Prior) -> State:
    """Return a random start, with any lag order and at least half as many breaks as allowed.

    The breaks begin evenly spread. A chain sheds a needless break in a few sweeps, but can take
    hundreds to find several that only help together. So the dates first settle with no jumps, or
    most chains would lose their breaks before these had found their places, and agree on a model
    with none.
    """
    max_breaks = len(prior.log_partition_weights) - 1
    model_key, settling_key = jax.random.split(key)
    lag_share, break_share = jax.random.uniform(model_key, (2,))
    lags = prior.min_lags + jnp.floor(lag_share * len(prior.log_lag_weights)).astype(int)
    regimes = max_breaks + 1 - jnp.floor(break_share * (max_breaks // 2 + 1)).astype(int)
    dates = jnp.arange(1, max_breaks + 1) * prior.rows // regimes
    dates = jnp.where(dates < prior.rows, dates, row_count(data))
    variance = (2 * prior.variance.scale + data.products[-1, -1]) / (1 + data.observations)
    state = state_of_model(lags, dates, prior)._replace(variance=variance)
    if not max_breaks:
        return state
    settle = gibbs.compose(**_COLLAPSED_DRAWS)
    keys = jax.random.split(settling_key, _SETTLING * max_breaks)
    return jax.lax.scan(lambda state, key: settle(key, state, data, prior), state, keys)[0]


def state_of_model(lags: Array, dates: Array, prior: Prior) -> State:
    """Return a random walk of unit variance, in the model with ``lags`` lags and these ``dates``.

    ``dates`` is ``[max_breaks]``. The lag and regime coefficients are zero.
    """
    regimes = jnp.zeros((len(prior.regime_precision), len(dates) + 1))
    return State(
        lags, dates, jnp.ones(()), jnp.ones(()), jnp.zeros_like(prior.lag_precision), regimes
    )
