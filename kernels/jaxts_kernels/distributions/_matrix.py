import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import multigammaln
from jaxtyping import Array, ArrayLike, Float, PRNGKeyArray

from jaxts_kernels.distributions._inverse_gamma import InverseGamma
from jaxts_kernels.linalg import Factor, factorize, solve_lower, solve_upper


class MatrixNormal(NamedTuple):
    """A normal matrix whose rows have precision ``factor`` and whose columns have ``covariance``.

    ``rotated_mean`` is ``factor.lower.T @ mean``, as a regression delivers it.
    """

    factor: Factor
    rotated_mean: Float[Array, "rows columns"]
    covariance: Float[Array, "columns columns"]

    def mean(self) -> Array:
        return solve_upper(self.factor, self.rotated_mean)

    def sample(self, key: PRNGKeyArray) -> Array:
        noise = jax.random.normal(key, self.rotated_mean.shape) @ _root(self.covariance).T
        rotated = self.rotated_mean + noise / jnp.sqrt(self.factor.pivots)[:, None]
        return solve_upper(self.factor, rotated)

    def squares_at(self, value: Array) -> Float[Array, "columns columns"]:
        """The cross-products of the distance from the mean, weighted by the rows' precision."""
        gap = self.factor.lower.T @ value - self.rotated_mean
        return gap.T @ (gap * self.factor.pivots[:, None])

    def log_density(self, value: Array) -> Array:
        rows, columns = value.shape
        normalizer = columns * jnp.log(self.factor.pivots / (2 * jnp.pi)).sum() / 2
        return normalizer + log_gaussian_kernel(self.covariance, self.squares_at(value), rows)


class InverseWishart(NamedTuple):
    """The law of a covariance whose inverse is Wishart with ``df`` degrees of freedom."""

    df: ArrayLike
    scale: Float[Array, "size size"]

    def sample(self, key: PRNGKeyArray) -> Array:
        """By Bartlett's decomposition."""
        size = len(self.scale)
        diagonal_key, below_key = jax.random.split(key)
        inverses = InverseGamma((self.df - jnp.arange(size)) / 2, 0.5).sample(diagonal_key)
        below = jnp.tril(jax.random.normal(below_key, (size, size)), -1) * jnp.sqrt(inverses)
        solved = solve_lower(Factor(below + jnp.eye(size), 1 / inverses), _root(self.scale).T)
        return solved.T @ (solved * inverses[:, None])

    def log_density(self, value: Array) -> Array:
        size, half = len(value), jnp.divide(self.df, 2)
        log_scale = jnp.log(factorize(self.scale).pivots).sum() - size * math.log(2)
        kernel = log_gaussian_kernel(value, self.scale, self.df + size + 1)
        return half * log_scale - multigammaln(half, size) + kernel


def log_gaussian_kernel(covariance: Array, squares: Array, count: ArrayLike) -> Array:
    """-(count * log det(covariance) + trace(inv(covariance) @ squares)) / 2."""
    factor = factorize(covariance)
    rotated = solve_lower(factor, solve_lower(factor, squares).T)
    return -jnp.sum(count * jnp.log(factor.pivots) + jnp.diagonal(rotated) / factor.pivots) / 2


def _root(matrix: Array) -> Array:
    lower, pivots = factorize(matrix)
    return lower * jnp.sqrt(pivots)
