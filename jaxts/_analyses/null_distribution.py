"""A statistic's simulated null distribution: the one source of p-values and critical values."""

import dataclasses
import functools
import math
from typing import Protocol

import jax
import numpy as np

from jaxts._runtime.cache import cached_array
from jaxts._runtime.runner import Runner
from jaxts_kernels.streams import Purpose, stream

_VALUES_AT_ONCE = 50_000


class Simulated(Protocol):
    """A frozen test whose ``repr`` says all that its null distribution depends on."""

    @property
    def length(self) -> int: ...

    def null_statistics(self, keys: jax.Array) -> jax.Array: ...

    def __hash__(self) -> int: ...


@dataclasses.dataclass(frozen=True)
class NullDistribution:
    """Sorted draws of a statistic that rejects when it is small."""

    draws: np.ndarray

    def p_value(self, statistic: float) -> float:
        """The statistic counts as one more draw (Davison and Hinkley 1997), so this is never 0."""
        return (1 + int(np.searchsorted(self.draws, statistic, "right"))) / (1 + len(self.draws))

    def is_beyond(self, statistic: float) -> bool:
        """Whether the statistic lies below every draw, which makes its p-value an upper bound."""
        return bool(statistic < self.draws[0])

    def critical_value(self, level: float) -> float:
        """Exactly the statistics below this have a p-value below ``level``."""
        rank = math.ceil(level * (1 + len(self.draws))) - 2
        return float(self.draws[rank]) if rank >= 0 else -math.inf


@functools.lru_cache(maxsize=32)
def null_distribution(test: Simulated, draws: int, seed: int, runner: Runner) -> NullDistribution:
    def simulate() -> np.ndarray:
        block = runner.block_size(max(_VALUES_AT_ONCE // test.length, 16))
        label = "Simulating the null distribution"
        values = runner.map(
            _statistics, test, np.arange(draws), seed, block=block, blocks=4, label=label
        )
        return np.sort(values[np.isfinite(values)])

    return NullDistribution(cached_array(f"{test!r} {draws} {seed}", simulate))


def _statistics(test: Simulated, replications: jax.Array, seed: jax.Array) -> jax.Array:
    keys = jax.vmap(lambda i: stream(seed, Purpose.NULL_DISTRIBUTION, i))(replications)
    return test.null_statistics(keys)
