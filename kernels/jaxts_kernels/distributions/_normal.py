"""This module holds the normal laws of regression coefficients, and quick sources of variates."""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import ndtri
from jax.scipy.stats import norm
from jaxtyping import Array, ArrayLike, Float, PRNGKeyArray

from jaxts_kernels._storage import store, stored, stores_result
from jaxts_kernels.linalg import Factor, add_up, solve_upper
from jaxts_kernels.special import erfcx, log, normal_quantile


class Normal(NamedTuple):
    """A normal vector has the precision ``factor / variance``, as a regression delivers it.

    ``rotated_mean`` is ``factor.lower.T @ mean``. Where ``active`` switches off trailing
    entries, they are zero and the rest have the law of the smaller regression.
    """

    factor: Factor
    rotated_mean: Float[Array, "size *batch"]
    variance: ArrayLike
    active: ArrayLike = True

    def mean(self) -> Array:
        """Return the mean, inv(``factor.lower.T``) ``rotated_mean``, as ``[size, *batch]``."""
        return self._unrotate(self.rotated_mean)

    def sample(self, key: PRNGKeyArray) -> Array:
        """Return an independent draw for each law of the batch, as ``[size, *batch]``."""
        return self.from_normals(quick_normals(key, self.rotated_mean.shape))

    def from_normals(self, noise: Array) -> Array:
        """Return the draw that standard normal ``noise``, shaped ``[size, *batch]``, stands for.

        inv(factor.lower') (rotated_mean + sqrt(variance / factor.pivots) noise)
        """
        return self._unrotate(self.rotated_mean + self._sd() * noise)

    def log_density(self, value: Array) -> Array:
        """Return the log density of ``value``, summed over the active entries and any batch.

        ``value`` is ``[size, *batch]``. The entries of ``factor.lower.T @ value`` are independent
        normal, with means ``rotated_mean`` and variances ``variance / factor.pivots``.
        """
        rotated = add_up(self.factor.lower * value[:, None])
        return jnp.sum(norm.logpdf(rotated, self.rotated_mean, self._sd()), where=self.active)

    def _sd(self) -> Array:
        return jnp.sqrt(self.variance / self.factor.pivots)

    def _unrotate(self, rotated: Array) -> Array:
        return solve_upper(self.factor, store(jnp.where(self.active, rotated, 0.0)))


class TruncatedNormal(NamedTuple):
    """A normal law is cut to (``lower``, ``upper``), which may lie any distance out in a tail."""

    center: Array
    sd: Array
    lower: ArrayLike
    upper: ArrayLike

    def log_mass(self, multiplier: ArrayLike = 1.0) -> Array:
        """Return the log of ``multiplier`` times the uncut law's probability of the interval.

        log(multiplier (Phi((upper - center) / sd) - Phi((lower - center) / sd)))
        """
        _, far, near = self._left_tail()
        below_far, below_near, log_scale = _scaled_masses(far, near)
        return log_scale + log(multiplier * (below_near - below_far))

    def sample(self, key: PRNGKeyArray) -> Array:
        """Return one draw. For a batch of independent ones, use `from_uniform` or ``vmap``."""
        return self.from_uniform(jax.random.uniform(key))

    def from_uniform(self, uniform: Array) -> Array:
        """Return the draw that a ``uniform`` variate stands for, by inverting the normal law.

        The variate is the share of the mass between the draw and the end that is nearer the centre.
        It broadcasts against the fields.
        """
        sign, far, near = self._left_tail()
        below_far, below_near, log_scale = _scaled_masses(far, near)
        below = below_near - uniform * (below_near - below_far)
        # Where the distribution function underflows, the tail is Rayleigh to 1 part in 1,000.
        underflows = log_scale < 0.9 * jnp.log(jnp.finfo(near.dtype).tiny)
        rayleigh = -jnp.sqrt(near**2 - 2 * log(below / below_near))
        standard = jnp.where(underflows, rayleigh, ndtri(store(below * jnp.exp(log_scale))))
        return jnp.clip(self.center + sign * self.sd * standard, self.lower, self.upper)

    def log_density(self, value: ArrayLike) -> Array:
        """Return log N(``value``; center, sd^2) less `log_mass`, or minus infinity outside."""
        inside = jnp.greater_equal(value, self.lower) & jnp.less_equal(value, self.upper)
        uncut = norm.logpdf(value, self.center, self.sd)
        return jnp.where(inside, uncut - self.log_mass(), -jnp.inf)

    def _left_tail(self) -> tuple[Array, Array, Array]:
        """Return a sign and the standardised ends, mirrored into the tail that keeps its digits."""
        low, high = (self.lower - self.center) / self.sd, (self.upper - self.center) / self.sd
        sign = jnp.where(low + high > 0, -1.0, 1.0)
        return sign, jnp.minimum(sign * low, sign * high), jnp.maximum(sign * low, sign * high)


@stores_result
def _scaled_masses(far: Array, near: Array) -> tuple[Array, Array, Array]:
    """Return the normal distribution function at both ends over a factor, and that factor's log."""
    outer, inner = (erfcx(jnp.abs(x) / math.sqrt(2)) / 2 for x in (far, near))
    log_scale = -(jnp.minimum(near, 0) ** 2) / 2
    below_near = jnp.where(near < 0, inner, 1 - inner * jnp.exp(-jnp.minimum(near**2 / 2, 600)))
    return (outer * jnp.exp(jnp.maximum(-(far**2) / 2 - log_scale, -600)), below_near, log_scale)


def quick_uniforms(key: PRNGKeyArray, shape: tuple[int, ...]) -> Array:
    """Return uniform variates of 32 bits, which are never 0 or 1.

    They are made eight at a time, to fill a vector.
    """
    count = math.prod(shape)
    bits = store(jax.random.bits(key, (count + -count % 8,), jnp.uint32))
    return ((bits[:count].astype(float) + 0.5) / 2.0**32).reshape(shape)


def separate_uniforms(key: PRNGKeyArray, count: int) -> tuple[Array, ...]:
    """Return ``count`` of the `quick_uniforms`, each as a scalar of its own."""
    return stored(*quick_uniforms(key, (count,)))


def standard_normals(key: PRNGKeyArray, shape: tuple[int, ...]) -> Array:
    """Return the variates of ``jax.random.normal`` to 13 digits, in a fraction of its time."""
    if not jax.config.jax_enable_x64:  # type: ignore[attr-defined]
        return store(jax.random.normal(key, shape))
    return normal_quantile(store(jax.random.uniform(key, shape, minval=math.nextafter(-1, 0))))


def quick_normals(key: PRNGKeyArray, shape: tuple[int, ...]) -> Array:
    """Return standard normal variates that are made in single precision.

    They cost a fraction of the usual ones, and no average can tell the difference.
    """
    count = math.prod(shape)
    bits = store(jax.random.bits(key, (count + -count % 8,), jnp.uint32)).view(jnp.int32)
    size = -ndtri(((bits & 0x7FFFFFFF).astype(jnp.float32) + 0.5) / 2.0**32)
    return store(jnp.where(bits < 0, -size, size))[:count].reshape(shape).astype(float)
