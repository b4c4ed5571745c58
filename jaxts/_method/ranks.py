"""What the tests of the cointegration rank share: testing upwards from rank 0, and its words."""

from collections.abc import Sequence

import jax
import jax.numpy as jnp

from jaxts._words import counted
from jaxts_kernels.tally import Outcome

DRIFT_NOTES = {
    "c": ["The null is simulated with drift. If the series do not drift, use trend rc."],
    "ct": ["The null is simulated with a quadratic trend. If the trends are linear, use trend rt."],
}

RANK_HYPOTHESES = "at most so many cointegrating relations, for each rank in turn", "more relations"


def by_rank(p_values: Sequence[float]) -> dict[str, float]:
    return {f"rank at most {rank}": p_value for rank, p_value in enumerate(p_values)}


def first_unrejected(rejected: Sequence[bool]) -> int:
    return [*rejected, False].index(False)


def describe_rank(rank: int, count: int) -> str:
    if rank in (0, count):
        return f"rank {rank}: {'every series is stationary' if rank else 'no cointegration'}"
    relations = counted(rank, "cointegrating relation")
    return f"rank {rank}: {relations} and {counted(count - rank, 'common trend')}"


def rank_outcome(value: jax.Array, margin: jax.Array) -> Outcome:
    """Return the outcome of a sequence of tests, which picks the first rank that stands."""
    stands = margin >= 0
    return Outcome(value, margin, selected=stands & (jnp.cumsum(stands, axis=0) == 1))
