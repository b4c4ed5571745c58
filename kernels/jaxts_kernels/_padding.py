"""A series may be followed by padding, so that one compilation serves many lengths.

A ``length`` of None means that the data fill their array. Otherwise they fill its first ``length``
places, and that number may be traced.
"""

from typing import Any

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from jaxts_kernels.linalg import widen


def value_count(series: Array, length: ArrayLike | None) -> Any:
    """Return the number of values in ``series`` that are not padding."""
    return len(series) if length is None else length


def clear_padding(rows: Array, length: ArrayLike | None, first: int = 0, axis: int = 0) -> Array:
    """Return ``rows``, which start in period ``first``, with zeros from period ``length`` on."""
    stop = first + rows.shape[axis]
    if length is None or (isinstance(length, int) and length == stop):
        return rows
    return jnp.where(widen(jnp.arange(first, stop) < length, rows.ndim - axis), rows, 0.0)
