import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import multigammaln
from jaxtyping import Array, ArrayLike, Float, PRNGKeyArray

from jaxts_kernels._storage import store, stores_result
from jaxts_kernels.distributions._inverse_gamma import InverseGamma
from jaxts_kernels.distributions._normal import quick_normals
from jaxts_kernels.linalg import Factor, factorize, multiply, solve_lower, solve_upper, widen


class MatrixNormal(NamedTuple):
    """A normal matrix whose rows have precision ``factor`` and whose columns have ``covariance``.

    ``rotated_mean`` is ``factor.lower.T @ mean``, as a regression delivers it. `sample` takes
    batch axes, as does that of `InverseWishart`.
    """

    factor: Factor
    rotated_mean: Float[Array, "rows columns"]
    covariance: Float[Array, "columns columns"]

    def mean(self) -> Array:
        return solve_upper(self.factor, self.rotated_mean)

    def sample(self, key: PRNGKeyArray) -> Array:
        noise = quick_normals(key, self.rotated_mean.shape)
        noise = multiply(noise, lower_root(self.covariance).swapaxes(0, 1))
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
        diagonal_key, below_key = jax.random.split(key)
        shapes = widen(self.bartlett_shapes(), self.scale.ndim - 1)
        inverses = InverseGamma(jnp.broadcast_to(shapes, self.scale.shape[1:]), 1.0)
        below = quick_normals(below_key, self.scale.shape)
        root = self.root_from_variates(inverses.sample(diagonal_key), below)
        return multiply(root.swapaxes(0, 1), root)

    def bartlett_shapes(self) -> Float[Array, "size"]:
        return (self.df - jnp.arange(len(self.scale))) / 2

    @stores_result
    def root_from_variates(self, inverse_gammas: Array, normals: Array) -> Array:
        """R of a draw R'R. The inverse gammas have `bartlett_shapes` and a scale of one."""
        sds = store(jnp.sqrt(inverse_gammas / 2))
        right = widen(lower_root(self.scale).swapaxes(0, 1), normals.ndim)
        return solve_lower(Factor(normals * sds, sds), right) * sds[:, None]

    @stores_result
    def log_marginal_constant(self, rows: ArrayLike) -> Array:
        """Normal rows with such a covariance have this log density, less
        (df + rows) / 2 times the log determinant of the scale plus their cross-products."""
        size, log_scale = len(self.scale), jnp.log(factorize(self.scale).pivots).sum()
        gammas = multigammaln((self.df + rows) / 2, size) - multigammaln(self.df / 2, size)
        return gammas + (self.df * log_scale - rows * size * math.log(math.pi)) / 2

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


@stores_result
def lower_root(matrix: Array) -> Array:
    lower, pivots = factorize(matrix)
    return lower * jnp.sqrt(pivots)


@stores_result
def whitening(covariance: Float[Array, "size size *batch"]) -> Array:
    """A row with this covariance, times the result, has the identity."""
    factor = factorize(covariance)
    identity = widen(jnp.eye(len(covariance)), covariance.ndim)
    sds = store(jnp.sqrt(factor.pivots))
    return solve_upper(factor, identity / sds)
