import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float, Int, PRNGKeyArray


class Categorical(NamedTuple):
    """An index drawn with probability proportional to ``weights``."""

    weights: Float[Array, "choices"]

    def sample(self, key: PRNGKeyArray) -> Int[Array, ""]:
        """Invert the distribution function with one uniform: first a block, then within it.

        Two short running sums cost far less than one long one, or a Gumbel draw per choice.
        """
        size = len(self.weights)
        width = math.isqrt(size - 1) + 1
        blocks = jnp.pad(self.weights, (0, -size % width)).reshape(-1, width)
        block, remainder = _invert(blocks.sum(axis=1), jax.random.uniform(key))
        return block * width + _invert(blocks[block], remainder)[0]

    def log_density(self, value: ArrayLike) -> Array:
        return jnp.log(self.weights[value] / self.weights.sum())


def _invert(weights: Array, uniform: Array) -> tuple[Array, Array]:
    """The choice that ``uniform`` falls in, and where in it, which is uniform again."""
    before = jnp.cumsum(weights) - weights
    target = uniform * weights.sum()
    # The last choice with weight that starts below the target: rounding cannot pick an empty one.
    starts_below = (weights > 0) & (before <= target)
    index = jnp.max(jnp.where(starts_below, jnp.arange(len(weights)), jnp.argmax(weights > 0)))
    return index, (target - before[index]) / weights[index]
