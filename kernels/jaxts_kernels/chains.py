"""A chain runs one sweep many times."""

from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Bool, Float, PRNGKeyArray

from jaxts_kernels.gibbs import Kernel

__all__ = ["run_chain"]

_RHAT_LIMIT = 1.1


def run_chain(
    key: PRNGKeyArray,
    kernel: Kernel,
    state: Any,
    data: Any,
    prior: Any,
    sweeps: int,
    first_sweep: ArrayLike = 0,
) -> tuple[Any, Any]:
    """Return the states and the infos of one chain, with ``sweeps`` entries on a first axis.

    The chain starts from ``state``, which is not among the results, and applies ``kernel`` to it
    again and again with the same ``data`` and ``prior``.

    A sweep's key comes from ``key`` and its number, so a chain that is continued from
    ``first_sweep`` is the chain that would have run in one go. ``vmap`` over keys for chains and
    over ``data`` for data sets; whatever the caller does not use is never stored.
    """

    def sweep(state: Any, sweep_key: PRNGKeyArray) -> tuple[Any, tuple[Any, Any]]:
        state, info = kernel(sweep_key, state, data, prior)
        return state, (state, info)

    keys = jax.vmap(jax.random.fold_in, (None, 0))(key, first_sweep + jnp.arange(sweeps))
    return jax.lax.scan(sweep, state, keys)[1]


def disagree(draws: Float[Array, "chain draw *quantities"]) -> Bool[Array, "*quantities"]:
    """Return whether R-hat exceeds the loose limit that suits the short chains of a study."""
    from blackjax.diagnostics import potential_scale_reduction

    # Rounding alone must not make a settled quantity look unsettled.
    varies = jnp.ptp(draws, axis=(0, 1)) > 1e-6
    return varies & (potential_scale_reduction(draws).reshape(varies.shape) > _RHAT_LIMIT)
