"""The set of models is made of lag orders, break counts and the ways to place the breaks."""

import dataclasses
import math

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxts_kernels.autoregression import Trend
from jaxts_kernels.linalg import widen


@dataclasses.dataclass(frozen=True)
class ModelSpace:
    """A space holds the models that are compared on a series of ``length`` values.

    Every model explains the same rows: the periods after the first ``max_lags + 1``. Each regime
    has at least ``min_regime`` of them. A space is hashable, so it can be static.
    """

    length: int
    trend: Trend
    min_lags: int
    max_lags: int
    max_breaks: int
    min_regime: int

    @property
    def rows(self) -> int:
        """Return the number of rows that every model explains, length - max_lags - 1."""
        return self.length - self.max_lags - 1

    @property
    def lag_orders(self) -> range:
        """Return the allowed lag orders, from ``min_lags`` to ``max_lags``."""
        return range(self.min_lags, self.max_lags + 1)

    @property
    def partition_counts(self) -> list[int]:
        """Return the number of ways to place m = 0, 1, ..., ``max_breaks`` breaks.

        That is the binomial coefficient of rows - (m + 1) min_regime + m over m.
        """
        return [
            math.comb(max(self.rows - (m + 1) * self.min_regime + m, 0), m)
            for m in range(self.max_breaks + 1)
        ]

    @property
    def size(self) -> int:
        """Return the number of combinations of a lag order and a partition."""
        return len(self.lag_orders) * sum(self.partition_counts)


def partition(index: Int[Array, "*batch"], space: ModelSpace) -> Int[Array, "breaks *batch"]:
    """Return the break dates of partition number ``index`` in ``space``.

    ``index`` is ``[*batch]`` and the result is ``[max_breaks, *batch]``, with absent breaks at
    ``space.rows``. Partitions are numbered by break count, and then in the combinatorial number
    system, so that no list of them need be stored.
    """
    if space.max_breaks == 0:
        return jnp.zeros((0, *index.shape), int)
    starts = np.cumsum([0, *space.partition_counts[:-1]])
    count = jnp.sum(index >= widen(starts[1:], index.ndim + 1), axis=0)
    rank = index - jnp.asarray(starts)[count]
    dates = []
    for j in range(space.max_breaks, 0, -1):
        positions = range(space.rows - (j + 1) * space.min_regime + j)
        binomials = jnp.asarray([math.comb(position, j) for position in positions])
        position = jnp.searchsorted(binomials, rank, side="right", method="scan_unrolled") - 1
        rank -= jnp.where(j <= count, binomials[position], 0)
        dates.append(jnp.where(j <= count, position + j * (space.min_regime - 1) + 1, space.rows))
    return jnp.stack(dates[::-1]).astype(int)
