"""A random stream depends on what is being computed, and never on the order of work."""

import enum

import jax
from jaxtyping import ArrayLike, PRNGKeyArray

from jaxts_kernels._threefry import THREEFRY

__all__ = ["Purpose", "standard_key", "stream"]


class Purpose(enum.IntEnum):
    """A purpose keeps one seed's streams apart, so that no study is judged by its own shocks."""

    SHOCKS = 0
    CHAINS = 1
    NULL_DISTRIBUTION = 2
    CALIBRATION = 3
    EVIDENCE = 4


def stream(seed: ArrayLike, purpose: Purpose, replication: ArrayLike) -> PRNGKeyArray:
    """Return the key of one ``replication``, for a ``seed`` and a ``purpose``.

        fold_in(fold_in(key(seed), purpose), replication)

    Chains and sweeps fold their own numbers into it. The key is a scalar of a faster type that
    gives the numbers of JAX's default.
    """
    key = jax.random.key(seed, impl=THREEFRY)
    return jax.random.fold_in(jax.random.fold_in(key, int(purpose)), replication)


def standard_key(key: PRNGKeyArray) -> PRNGKeyArray:
    """Return a stream's ``key`` as JAX's own type, which gives the same numbers.

    That type is slower, but it is the only one that ``jax.random.poisson`` accepts.
    """
    return jax.random.wrap_key_data(jax.random.key_data(key), impl="threefry2x32")
