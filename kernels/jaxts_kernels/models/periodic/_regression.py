"""The seasons' regressions are independent, given the variance and what they share."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Bool, Float

from jaxts_kernels.distributions import Normal
from jaxts_kernels.linalg import Factor, factorize, solve_lower, widen
from jaxts_kernels.models.periodic._prior import Prior
from jaxts_kernels.moments import gram_matrix


def with_precision(matrix: Array, precision: Float[Array, "size *batch"]) -> Array:
    """Return ``matrix`` with ``precision`` added to the first entries of its diagonal."""
    padded = jnp.pad(
        precision, [(0, len(matrix) - len(precision))] + [(0, 0)] * (precision.ndim - 1)
    )
    return matrix + widen(jnp.eye(len(matrix)), matrix.ndim) * padded


def regressor_factor(factor: Factor) -> Factor:
    """Return the factor of the regressors, from the one that ends with the regressand."""
    return Factor(factor.lower[:-1, :-1], factor.pivots[:-1])


def regression_law(factor: Factor, variance: ArrayLike, active: Array) -> Normal:
    """Return the ``active`` coefficients' law, from a factor that ends with the regressand."""
    return Normal(regressor_factor(factor), factor.lower[-1, :-1], variance, active)


def noise_columns(prior: Prior, period: int) -> int:
    """Return the number of normal variates per regressor: one a season, and one more if pooled."""
    return period if prior.shared_precision is None else period + 1


def _pooling_terms(factor: Factor, precision: Array, squares: Array) -> tuple[Array, Array]:
    """Return a season's cross-products for the shared coefficients, with its own integrated out.

    They are the first matrix, less the outer product of row j of the second for each column j
    that is in the model.
    """
    size, batch = len(precision), factor.pivots.shape[1:]
    diagonal = jnp.concatenate([jnp.broadcast_to(precision, (size, *batch)), squares[None]])
    start = widen(jnp.eye(size + 1), diagonal.ndim + 1) * diagonal
    pivots = factor.pivots[:-1]
    rotated = jnp.concatenate(
        [
            solve_lower(regressor_factor(factor), -start[:-1, :-1]),
            (factor.lower[-1, :-1] * pivots)[:, None],
        ],
        axis=1,
    )
    return start, rotated / jnp.sqrt(pivots)[:, None]


class Coefficients(NamedTuple):
    """Given a model, the coefficients have a law in two stages: the shared ones, then the rest."""

    own: Factor
    pooled: Factor | None
    precision: Float[Array, "columns *batch"]
    active: Bool[Array, "columns *batch"]

    def shared(self, variance: ArrayLike) -> Normal:
        """Return the normal law of the shared coefficients, given the error ``variance``.

        The seasons' own coefficients are integrated out, and a draw is ``[column, *batch]``. Only a
        pooled prior has this law.
        """
        assert self.pooled is not None
        return regression_law(self.pooled, variance, self.active)

    def by_season(self, shared: Array, variance: ArrayLike) -> Normal:
        """Return the law of each season's coefficients, given the ``shared`` ones.

            N(inv(P) (X'y + precision * shared), variance inv(P)),    P = X'X + diag(precision)

        X and y are that season's rows. ``shared`` is ``[column, *batch]``, and is ignored unless
        the seasons are pooled. A draw is ``[column, season, *batch]``.
        """
        factor, mean = regressor_factor(self.own), self.own.lower[-1, :-1]
        if self.pooled is not None:
            mean += solve_lower(factor, (self.precision * shared)[:, None]) / factor.pivots
        return Normal(factor, mean, variance, self.active[:, None])

    def from_normals(self, noise: Array, variance: ArrayLike) -> tuple[Array, Array]:
        """Return the shared and the seasons' coefficients that standard normal ``noise`` draws.

        ``noise`` is ``[column, season, *batch]``, with one more season if they are pooled, and
        ``variance`` is the errors'. The results are ``[column, *batch]``, which is zero without
        pooling, and ``[column, season, *batch]``.
        """
        shared = jnp.zeros_like(noise[:, 0])
        if self.pooled is not None:
            shared, noise = self.shared(variance).from_normals(noise[:, -1]), noise[:, :-1]
        return shared, self.by_season(shared, variance).from_normals(noise)


def coefficient_law(
    products: Float[Array, "columns+1 columns+1 season *batch"],
    precision: Float[Array, "columns *batch"],
    shared_precision: Array | None,
    active: Bool[Array, "columns *batch"],
) -> Coefficients:
    own, pooled = factorize(with_precision(products, precision[:, None])), None
    if shared_precision is not None:
        start, rotated = _pooling_terms(own, precision[:, None], products[-1, -1])
        rows = jnp.where(active[:, None, None], rotated, 0.0).swapaxes(0, 1)
        explained = gram_matrix(rows.reshape(len(rows), -1, *rows.shape[3:]))
        remaining = start.sum(axis=2) - explained
        pooled = factorize(with_precision(remaining, widen(shared_precision, precision.ndim)))
    return Coefficients(own, pooled, precision, active)
