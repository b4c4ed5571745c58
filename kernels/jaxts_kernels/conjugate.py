"""The normal-inverse-gamma regression, one block of coefficients at a time.

Coefficients are independent normal with mean zero and variance ``variance / precision``, and
the error variance is inverse gamma. A precision of zero gives least squares.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels._storage import stored
from jaxts_kernels.distributions import InverseGamma, Normal
from jaxts_kernels.linalg import (
    UNROLLED,
    Entries,
    Factor,
    add_diagonal,
    add_up,
    factorize,
    factorize_entries,
    solve_lower,
    sum_products,
    widen,
)
from jaxts_kernels.moments import Moments

__all__ = ["Block", "integrate_block", "log_evidence", "variance_posterior"]

# Beyond so many terms in all regimes, a kernel for each takes too long to compile.
_WRITTEN_OUT = 8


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


def integrate_regimes(
    regimes: Moments, precision: Float[Array, "terms"], ridge: Float[Array, "columns"]
) -> tuple[Entries, Block]:
    """The factor of Z'Z plus ``ridge``, less what each regime's own block explains.

    ``gram`` and ``cross`` have the regimes on their first batch axis.
    """
    block, products = integrate_block(regimes.gram, regimes.cross, precision), regimes.products
    terms, size, count = block.rotated.shape[:3]
    if size > UNROLLED or not 0 < terms * count <= _WRITTEN_OUT:
        remainder = add_diagonal(products - add_up(block.explained(), axis=2), ridge)
        return Entries(*factorize(remainder, products)), block
    places = list(np.ndindex(terms, count))
    inverses = stored(*(1 / block.factor.pivots[place] for place in places))
    parts = stored(*([block.rotated[q, c, r] for q, r in places] for c in range(size)))

    def entry(i: int, j: int) -> Array:
        explained = (a * (b * w) for a, b, w in zip(parts[i], parts[j], inverses, strict=True))
        return products[i, j] + (ridge[i] if i == j else 0) - sum(explained)

    return factorize_entries(entry, products), block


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
