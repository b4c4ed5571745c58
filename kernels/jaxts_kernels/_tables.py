"""These routines fold and search the columns of a large table, a run of rows at a time.

XLA vectorises neither a reduction nor a running sum over a long first axis. So the rows are cut
into about as many runs as a run has rows, and both short axes are written out.
"""

import functools
import itertools
import math
from collections.abc import Callable

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxts_kernels._storage import store, stored
from jaxts_kernels.linalg import widen

_Table = Float[Array, "rows *columns"]


def whole_runs(rows: int) -> int:
    """Return the least number of rows, from ``rows`` up, that a table may have."""
    return math.prod(_sides(rows))


def column_sums(table: _Table) -> Array:
    return store(functools.reduce(jnp.add, _fold_runs(jnp.add, table)))


def column_maxima(table: _Table) -> Array:
    return store(functools.reduce(greater, _fold_runs(greater, table)))


def greater(first: Array, second: Array | float) -> Array:
    """Return the greater of two arrays, in half the time of ``maximum``, which looks for NaN."""
    return jnp.where(first > second, first, second)


def row_reaching(
    table: _Table, column: Int[Array, "..."] | int, target: Float[Array, "*batch"]
) -> Int[Array, "*batch"]:
    """Return the first row at which the running sum of a ``column`` reaches a ``target``.

    The columns are numbered as if their axes were one.
    """
    (runs, length), width = _sides(len(table)), table.size // len(table)

    def entries(array: Array, first: Array | int, count: int) -> Array:
        rows = first + widen(np.arange(count, dtype=np.int32), target.ndim + 1)
        return store(array.ravel().at[store(rows * width + column)].get(mode="promise_in_bounds"))

    run, rest = _pass_over(entries(_fold_runs(jnp.add, table), 0, runs), target)
    return store(run * length + _pass_over(entries(table, run * length, length), rest)[0])


def _sides(rows: int) -> tuple[int, int]:
    runs = math.isqrt(rows)
    return runs, -(-rows // runs)


def _fold_runs(combine: Callable[[Array, Array], Array], table: _Table) -> Array:
    runs = table.reshape(*_sides(len(table)), *table.shape[1:])
    return store(functools.reduce(combine, [runs[:, i] for i in range(runs.shape[1])]))


def _pass_over(weights: Array, target: Array) -> tuple[Array, Array]:
    """Return how many of the running sums stay below ``target``, and what they leave of it."""
    running = list(itertools.accumulate(weights))[:-1]
    passed = functools.reduce(greater, [jnp.where(x < target, x, 0) for x in running])
    return stored(sum((x < target).astype(jnp.int32) for x in running), target - passed)
