"""These matrix operations have the barriers that keep the models' draws fast built in.

As in `linalg`, a matrix is ``[row, column, *batch]``.
"""

from collections.abc import Iterable

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from jaxts_kernels._storage import store, stored, stores_result
from jaxts_kernels.linalg import add_up, multiply, widen


@stores_result
def matmul(left: Array, right: Array) -> Array:
    """Return the matrix product of ``left`` and ``right``, computed once however often it is used.

    `linalg.multiply` gives the same value, and is the better choice for a product that is used
    once, since it can fuse with that use.
    """
    return multiply(left, right)


def concatenate(blocks: Iterable[Array], axis: int = 0) -> Array:
    """Return ``blocks`` joined along ``axis``. Each is computed first, so that it vectorises."""
    return jnp.concatenate(stored(*blocks), axis=axis)


def stack(blocks: Iterable[Array]) -> Array:
    """Return ``blocks`` on a new first axis. Each is computed first, so that it vectorises."""
    return jnp.stack(stored(*blocks))


def split(array: Array, places: np.ndarray) -> list[Array]:
    """Return ``array`` cut before the rows ``places``. It is computed once for all the parts."""
    return jnp.split(store(array), places)


@stores_result
def masked(values: Array, live: Array) -> Array:
    """Return ``values`` with zeros where ``live``, which has no batch axes, is false."""
    return values * widen(jnp.asarray(live, float), values.ndim)


def identity_like(matrix: Array) -> Array:
    """Return the identity with as many rows as ``matrix``, shaped to broadcast against it."""
    return widen(jnp.eye(len(matrix)), matrix.ndim)


def sum_entries(matrix: Array) -> Array:
    """Return the sum of all the entries of each ``matrix`` of a batch."""
    return add_up(add_up(matrix))
