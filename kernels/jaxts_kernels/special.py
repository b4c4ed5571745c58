"""Special functions that JAX lacks in the form needed here."""

import math

import jax.numpy as jnp
from jax.scipy.special import erfc
from jaxtyping import Array

__all__: list[str] = []


def erfcx(x: Array) -> Array:
    """exp(x^2) erfc(x) for x >= 0. JAX's own returns zero just below x = 26.6."""
    limit = 25.0 if x.dtype == jnp.float64 else 9.0
    near, inverse = jnp.minimum(x, limit), 0.5 / x**2
    series = 1 - inverse * (1 - 3 * inverse * (1 - 5 * inverse * (1 - 7 * inverse)))
    return jnp.where(x < limit, jnp.exp(near**2) * erfc(near), series / (math.sqrt(math.pi) * x))


def log_normal_cdf(x: Array) -> Array:
    """To absolute rounding error. It compiles and runs several times faster than ``log_ndtr``."""
    scaled_tail = erfcx(jnp.abs(x) / math.sqrt(2)) / 2
    upper = 1 - scaled_tail * jnp.exp(-(x**2) / 2)
    return jnp.log(jnp.where(x < 0, scaled_tail, upper)) - jnp.minimum(x, 0) ** 2 / 2
