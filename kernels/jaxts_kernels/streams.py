"""Random streams that depend on what is being computed, never on the order of work."""

import enum

import jax
from jaxtyping import ArrayLike, PRNGKeyArray

from jaxts_kernels._threefry import THREEFRY

__all__ = ["Purpose", "standard_key", "stream"]


class Purpose(enum.IntEnum):
    """Keeps apart the streams of one seed, so that no study is judged by its own shocks."""

    SHOCKS = 0
    CHAINS = 1
    NULL_DISTRIBUTION = 2
    CALIBRATION = 3
    EVIDENCE = 4


def stream(seed: ArrayLike, purpose: Purpose, replication: ArrayLike) -> PRNGKeyArray:
    """The key of one replication. Chains and sweeps fold their own numbers into it."""
    key = jax.random.key(seed, impl=THREEFRY)
    return jax.random.fold_in(jax.random.fold_in(key, int(purpose)), replication)


def standard_key(key: PRNGKeyArray) -> PRNGKeyArray:
    """A stream's key as JAX's own type: slower, but the only one that ``poisson`` accepts."""
    return jax.random.wrap_key_data(jax.random.key_data(key), impl="threefry2x32")
