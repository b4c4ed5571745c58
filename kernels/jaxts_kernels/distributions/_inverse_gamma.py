from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import gammaln
from jaxtyping import Array, ArrayLike, PRNGKeyArray


class InverseGamma(NamedTuple):
    """The law with density proportional to ``value ** -(shape + 1) * exp(-scale / value)``."""

    shape: ArrayLike
    scale: ArrayLike

    def sample(self, key: PRNGKeyArray) -> Array:
        return self.scale / jax.random.gamma(key, self.shape)

    def log_density(self, value: ArrayLike) -> Array:
        ratio = jnp.divide(self.scale, value)
        return self.shape * jnp.log(ratio) - ratio - jnp.log(value) - gammaln(self.shape)
