"""The set of models: lag orders, break counts and the ways to place the breaks."""

import dataclasses
import math

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxts_kernels.autoregression import Trend
from jaxts_kernels.linalg import widen


@dataclasses.dataclass(frozen=True)
class ModelSpace:
    """The models compared on a series of ``length`` values. Hashable, so it can be static.

    Every model explains the same rows: the periods after the first ``max_lags + 1``.
    """

    length: int
    trend: Trend
    min_lags: int
    max_lags: int
    max_breaks: int
    min_regime: int

    @property
    def rows(self) -> int:
        return self.length - self.max_lags - 1

    @property
    def lag_orders(self) -> range:
        return range(self.min_lags, self.max_lags + 1)

    @property
    def partition_counts(self) -> list[int]:
        """The number of ways to place 0, 1, ... breaks."""
        return [
            math.comb(max(self.rows - (m + 1) * self.min_regime + m, 0), m)
            for m in range(self.max_breaks + 1)
        ]

    @property
    def size(self) -> int:
        """The number of combinations of a lag order and a partition."""
        return len(self.lag_orders) * sum(self.partition_counts)


def partition(index: Int[Array, "*batch"], space: ModelSpace) -> Int[Array, "breaks *batch"]:
    """The break dates of partition number ``index``, so that no list of them need be stored.

    Partitions are numbered by break count, then in the combinatorial number system.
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
