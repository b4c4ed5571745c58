"""Special functions that JAX lacks in the form needed here."""

import math
from collections.abc import Callable

import jax
import jax.numpy as jnp
from jax.scipy.special import erfc, gammaln
from jaxtyping import Array, ArrayLike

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


def find_root(
    function: Callable[[Array], tuple[Array, Array]], lower: Array, upper: Array, start: Array
) -> Array:
    """Where increasing functions cross zero, by Newton steps or else by halving the bracket.

    ``function`` gives values and slopes. A root that has been found stays put, so that none depends
    on the rest of its batch.
    """

    def improve(carry: tuple[Array, ...]) -> tuple[Array, ...]:
        x, lower, upper, moving, steps = carry
        value, slope = function(x)
        lower, upper = jnp.where(value < 0, x, lower), jnp.where(value > 0, x, upper)
        newton = x - value / slope
        inside = (newton >= lower) & (newton <= upper)
        x = jnp.where(moving, jnp.where(inside, newton, (lower + upper) / 2), x)
        return x, lower, upper, moving & (jnp.abs(value) > 1e-5) & (lower < upper), steps + 1

    carry: tuple[Array, ...] = start, lower, upper, jnp.ones(start.shape, bool), jnp.array(0)
    found = jax.lax.while_loop(lambda c: c[3].any() & (c[4] < 500), improve, carry)
    return jnp.where(found[3], jnp.nan, found[0])


def chi_square_tails(freedom: ArrayLike, value: Array, most: int) -> tuple[Array, Array]:
    """The probabilities above and below ``value``, for whole degrees of freedom up to ``most``.

    The smaller one is a sum of positive terms. A fixed number of them is several times faster
    than the loops of ``gammainc``, which run until they converge.
    """
    a, x = jnp.divide(freedom, 2), jnp.maximum(value / 2, 0.0)
    left, count = x < a, 8 * math.ceil(math.sqrt(most / 2) + 2)
    n = jnp.arange(count, 0.0, -1).reshape(-1, *[1] * a.ndim)
    ratio = jnp.where(left, x, 1 / x)

    def horner(total: Array, factors: tuple[Array, Array]) -> tuple[Array, None]:
        return 1 + total * ratio * jnp.where(left, *factors), None

    factors = 1 / (a + n), jnp.where(a - n >= 1, a - n, 0.0)
    total = jax.lax.scan(horner, jnp.ones_like(ratio), factors, unroll=8)[0]
    term = jnp.exp(a * jnp.log(x) - x - gammaln(a + 1)) * total
    below, above = term, term * a * ratio * (a >= 1) + (a % 1 > 0) * erfc(jnp.sqrt(x))
    return jnp.where(left, 1 - below, above), jnp.where(left, below, 1 - above)
