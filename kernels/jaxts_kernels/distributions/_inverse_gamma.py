from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import erfinv, gammaln
from jaxtyping import Array, ArrayLike, PRNGKeyArray

from jaxts_kernels.linalg import stored


class InverseGamma(NamedTuple):
    """The law with density proportional to ``value ** -(shape + 1) * exp(-scale / value)``."""

    shape: ArrayLike
    scale: ArrayLike

    def sample(self, key: PRNGKeyArray) -> Array:
        return jnp.divide(self.scale, _gamma(key, jnp.asarray(self.shape)))

    def log_density(self, value: ArrayLike) -> Array:
        kernel = -(self.shape + 1) * jnp.log(value) - jnp.divide(self.scale, value)
        return kernel - self.log_normalizer()

    def log_normalizer(self) -> Array:
        """Zero for the improper law 1 / value, whose shape and scale are zero."""
        proper = gammaln(self.shape) - self.shape * jnp.log(self.scale)
        return jnp.where(jnp.equal(self.shape, 0), 0.0, proper)


def _gamma(key: PRNGKeyArray, shape: Array) -> Array:
    """Marsaglia and Tsang's (2000) method, in a loop that all chains of a batch go round together.

    The loop in ``jax.random.gamma`` runs chain by chain, and costs as much as a whole jump.
    """
    small = shape < 1
    offset = jnp.where(small, shape + 1, shape) - 1 / 3

    def attempt(carry: tuple[Array, Array]) -> tuple[Array, Array]:
        tries, value = carry
        quantile, test, boost = jax.random.uniform(
            jax.random.fold_in(key, tries), (3, *shape.shape)
        )
        normal = stored(2**0.5 * erfinv(2 * quantile - 1))[0]
        cube = (1 + normal / jnp.sqrt(9 * offset)) ** 3
        log_cube, log_boost = stored(jnp.log(cube), jnp.log(1 - boost))
        rejected = (cube <= 0) | (test >= jnp.exp(normal**2 / 2 + offset * (1 - cube + log_cube)))
        candidate = offset * cube * jnp.where(small, jnp.exp(log_boost / shape), 1.0)
        return tries + 1, jnp.where(value < 0, jnp.where(rejected, -1.0, candidate), value)

    start = jnp.zeros((), jnp.uint32), jnp.full(shape.shape, -1.0, float)
    return jax.lax.while_loop(lambda carry: jnp.any(carry[1] < 0), attempt, start)[1]
