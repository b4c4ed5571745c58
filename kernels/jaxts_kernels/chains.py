"""Running a sweep for many steps."""

from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import ArrayLike, PRNGKeyArray

from jaxts_kernels.gibbs import Kernel

__all__ = ["run_chain"]


def run_chain(
    key: PRNGKeyArray,
    kernel: Kernel,
    state: Any,
    data: Any,
    prior: Any,
    sweeps: int,
    first_sweep: ArrayLike = 0,
) -> tuple[Any, Any]:
    """Run one chain and return its states and infos, with sweeps on the first axis.

    A sweep's key comes from ``key`` and its number, so a chain that is continued from
    ``first_sweep`` is the chain that would have run in one go. ``vmap`` over keys for chains
    and over ``data`` for data sets; whatever the caller does not use is never stored.
    """

    def sweep(state: Any, sweep_key: PRNGKeyArray) -> tuple[Any, tuple[Any, Any]]:
        state, info = kernel(sweep_key, state, data, prior)
        return state, (state, info)

    keys = jax.vmap(jax.random.fold_in, (None, 0))(key, first_sweep + jnp.arange(sweeps))
    return jax.lax.scan(sweep, state, keys)[1]
