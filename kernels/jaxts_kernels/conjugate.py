"""The normal-inverse-gamma regression, one block of coefficients at a time.

Coefficients are independent normal with mean zero and variance ``variance / precision``, and
the error variance is inverse gamma. A precision of zero gives least squares.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.distributions import InverseGamma, Normal
from jaxts_kernels.linalg import (
    Factor,
    add_diagonal,
    factorize,
    solve_lower,
    sum_products,
    widen,
)

__all__ = ["Block", "integrate_block", "log_evidence", "variance_posterior"]


class Block(NamedTuple):
    """What the regression of columns Z on a block D leaves behind, with P = D'D + prior."""

    factor: Factor
    """The factor of P."""
    rotated: Float[Array, "terms columns *batch"]
    """``factor.lower`` solved into D'Z."""

    def explained(self) -> Float[Array, "columns columns *batch"]:
        """Z'D inv(P) D'Z: subtract it from Z'Z to integrate the block out."""
        weighted = self.rotated / self.factor.pivots[:, None]
        return sum_products(weighted[:, :, None], self.rotated[:, None])

    def determinant_ratio(self, precision: Float[Array, "terms"]) -> Float[Array, "*batch"]:
        """det(P) over the determinant of the prior precision; one for a block without rows."""
        pivots = self.factor.pivots
        return jnp.prod(pivots / widen(precision, pivots.ndim), axis=0)

    def coefficients(self, weights: Float[Array, "columns"], variance: ArrayLike) -> Normal:
        """The posterior of the block's coefficients when the regressand is ``Z @ weights``."""
        rotated_mean = jnp.tensordot(weights, self.rotated, (0, 1)) / self.factor.pivots
        return Normal(self.factor, rotated_mean, variance)


def integrate_block(
    gram: Float[Array, "terms terms *batch"],
    cross: Float[Array, "terms columns *batch"],
    precision: Float[Array, "terms"],
) -> Block:
    """Regress on a block with cross-products ``gram`` (D'D) and ``cross`` (D'Z)."""
    factor = factorize(add_diagonal(gram, precision))
    return Block(factor, solve_lower(factor, cross))


def variance_posterior(
    variance_prior: InverseGamma, squares: ArrayLike, count: ArrayLike
) -> InverseGamma:
    """The error variance given ``count`` rows, with the coefficients integrated out.

    ``squares`` is the residual sum of squares plus the prior's penalty on the coefficients.
    """
    return InverseGamma(variance_prior.shape + count / 2, variance_prior.scale + squares / 2)


def log_evidence(
    variance_prior: InverseGamma, squares: ArrayLike, count: ArrayLike, log_determinant: ArrayLike
) -> Array:
    """The log density of the regressand, with coefficients and variance integrated out.

    ``log_determinant`` is the log of the product of the blocks' determinant ratios.
    """
    posterior = variance_posterior(variance_prior, squares, count)
    gaussian = (count * jnp.log(2 * jnp.pi) + log_determinant) / 2
    return posterior.log_normalizer() - variance_prior.log_normalizer() - gaussian
