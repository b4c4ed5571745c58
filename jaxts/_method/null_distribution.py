"""A statistic's simulated null distribution: the one source of p-values and critical values."""

import bisect
import dataclasses
import functools
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, ClassVar, Protocol

import numpy as np

from jaxts._errors import InputError
from jaxts._method.rule import Array
from jaxts._runtime.blocks import at_once
from jaxts._runtime.cache import cached_array

if TYPE_CHECKING:
    from jaxts._runtime.runner import Runner

# A block holds a whole number of a processor's vectors.
_VECTOR = 8

_LENGTHS_SIMULATED = 12
_LADDER = 16, 23, 32, 45, 64, *(2**power for power in range(7, 24))
_INTERPOLATED = (
    "The series have many lengths, so p-values are interpolated between a few simulated ones."
)
LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}
LEVEL = 0.05
"""The level of a summary's verdict, where the method has no option for it."""


class Simulated(Protocol):
    """A frozen test whose ``repr`` says all that its null distributions depend on."""

    rejects_above: ClassVar[bool]

    def null_statistics(self, keys: Array) -> Array:
        """Return a draw under the null for each key, on the last axis."""

    def footprint(self) -> int:
        """Return about how many values the work on one series holds at a time."""

    def __hash__(self) -> int: ...


@dataclasses.dataclass(frozen=True)
class NullDistribution:
    """Sorted draws of ``sign`` times a statistic, so that the smallest are the most extreme."""

    draws: np.ndarray
    sign: int = 1

    def p_value(self, statistic: float) -> float:
        """Return the share of the draws that are at least as extreme as the statistic.

        The statistic counts as one more draw (Davison and Hinkley 1997), so this is never 0.
        """
        as_extreme = int(np.searchsorted(self.draws, self.sign * statistic, "right"))
        return (1 + as_extreme) / (1 + len(self.draws))

    def is_beyond(self, statistic: float) -> bool:
        """Return whether the statistic lies beyond every draw, so its p-value is only a bound."""
        return bool(self.sign * statistic < self.draws[0])

    def critical_value(self, level: float) -> float:
        """Return the value beyond which a statistic has a p-value below ``level``."""
        rank = math.ceil(level * (1 + len(self.draws))) - 2
        return self.sign * (float(self.draws[rank]) if rank >= 0 else -math.inf)

    def critical_values(self) -> dict[str, float]:
        return {name: self.critical_value(level) for name, level in LEVELS.items()}

    def towards(self, other: "NullDistribution", share: float) -> "NullDistribution":
        """Return the null whose quantiles lie this ``share`` of the way to the ``other``'s."""
        matching = other.draws[np.arange(len(self.draws)) * len(other.draws) // len(self.draws)]
        return NullDistribution((1 - share) * self.draws + share * matching, self.sign)


@functools.lru_cache(maxsize=32)
def null_distributions(
    test: Simulated, draws: int, seed: int, runner: "Runner"
) -> tuple[NullDistribution, ...]:
    """Return the null distribution of each of the test's statistics, from the cache if it can."""
    sign = -1 if test.rejects_above else 1

    def simulate() -> np.ndarray:
        block, label = runner.block_size(null_block(test)), "Simulating the null distribution"
        values = runner.map(
            _statistics, test, np.arange(draws), seed, block=block, blocks=4, label=label
        )
        usable = values[np.isfinite(values).all(axis=1)]
        if len(usable) < 0.99 * draws:
            raise InputError(
                "the test fails on series simulated from its null. Use fewer lags or regressors"
            )
        return np.sort(sign * usable.T)

    stored = cached_array(f"{test!r} {draws} {seed}", simulate)
    return tuple(NullDistribution(one, sign) for one in stored)


def null_block(test: Simulated) -> int:
    """Return how many series of its null one core should test side by side."""
    return _VECTOR * at_once(_VECTOR * test.footprint())


def critical_column(nulls: Sequence[NullDistribution], level: float) -> np.ndarray:
    """Return the critical value of each null, shaped ``[null, 1]`` for a rule's outcome."""
    return np.array([[null.critical_value(level)] for null in nulls])


def null_among(
    simulate: Callable[[int], NullDistribution], length: int, lengths: Sequence[int]
) -> tuple[NullDistribution, list[str]]:
    """Return the null at one of a table's ``lengths``, and a note if it was not simulated there.

    Where there are many, a few are simulated and the quantiles are interpolated in 1 / length.
    """
    if len(lengths) <= _LENGTHS_SIMULATED:
        return simulate(length), []
    rungs = [lengths[0], *(x for x in _LADDER if lengths[0] < x < lengths[-1]), lengths[-1]]
    above = min(bisect.bisect(rungs, length), len(rungs) - 1)
    low, high = rungs[above - 1 : above + 1]
    try:
        first, second = simulate(low), simulate(high)
    except InputError:
        return simulate(length), []
    return first.towards(second, (1 / low - 1 / length) / (1 / low - 1 / high)), [_INTERPOLATED]


def p_value_text(p_value: float, is_bound: bool) -> str:
    return f"< {p_value:.0e}" if is_bound else "> 0.9999" if p_value > 0.9999 else f"{p_value:.4g}"


def _statistics(test: Simulated, replications: Array, seed: Array) -> Array:
    import jax

    from jaxts_kernels.streams import Purpose, stream

    keys = jax.vmap(lambda i: stream(seed, Purpose.NULL_DISTRIBUTION, i))(replications)
    return test.null_statistics(keys).reshape(-1, len(keys)).T
