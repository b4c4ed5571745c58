"""A Gaussian regression has exact e-values (Diniz, Pereira and Stern 2020)."""

import dataclasses
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.fbst._law import DOMAIN, Law, chi_square_map
from jaxts_kernels.linalg import factorize
from jaxts_kernels.models import regression
from jaxts_kernels.moments import Moments
from jaxts_kernels.special import chi_square_tails


class EValue(NamedTuple):
    """An e-value is the support for a null."""

    value: Array
    complement: Array
    """This is one less the value, with its own digits."""
    standardized: Array
    """This is the value on a p-value's scale, which is asymptotically uniform under the null."""


@dataclasses.dataclass(frozen=True)
class GaussianTest:
    """This tests the coefficients of `models.regression`, under its flat prior.

    The regression has so many ``rows`` and ``equations``, and ``coefficients`` counts those of one
    equation. The reference is flat in the covariance, or with ``in_sd`` in the standard deviation
    of a single equation, as in the unit-root test of Diniz, Pereira and Stern (2020).
    """

    rows: int
    coefficients: int
    equations: int = 1
    in_sd: bool = False

    @property
    def dimension(self) -> int:
        """Return the number of parameters, n coefficients + n (n + 1) / 2 for n equations."""
        return self._law.dimension

    def null_shortfall(self, likelihood_ratio: ArrayLike) -> Array:
        """Return the `shortfall` at the best point of a null on the coefficients.

            likelihood_ratio (rows + equations + 1) / rows

        ``likelihood_ratio`` is twice the null's log likelihood ratio, in any shape. With ``in_sd``
        the 1 drops out.
        """
        return jnp.multiply(likelihood_ratio, self._law.power / self.rows)

    def shortfall(self, state: regression.State, data: Moments) -> Float[Array, ""]:
        """Return twice the drop of the log surprise from its maximum to ``state``, a scalar.

        The surprise is the posterior density given the moments ``data``, over the reference
        density.
        """
        prior, power = regression.flat_prior(data), self._law.power
        best = state._replace(
            coefficients=regression.coefficient_conditional(state, data, prior).mean()
        )
        squares = regression.covariance_conditional(best, data, prior).scale

        def log_surprise(point: regression.State) -> Array:
            jacobian = jnp.log(factorize(point.covariance).pivots).sum() / 2
            return regression.log_density(point, data, prior) + self.in_sd * jacobian

        return 2 * (log_surprise(best._replace(covariance=squares / power)) - log_surprise(state))

    def e_value(self, likelihood_ratio: ArrayLike, restrictions: ArrayLike) -> EValue:
        """Return the exact e-value of a null that fixes ``restrictions`` parameters.

            value = P(shortfall >= null_shortfall(likelihood_ratio) | data)

        ``likelihood_ratio`` is twice the null's log likelihood ratio, and the results have its
        shape. The standardized value takes the chi-square quantile with `dimension` degrees of
        freedom that has this upper tail, and gives its tail with ``restrictions`` degrees.
        """
        return e_value_of(*law_of(self), likelihood_ratio, restrictions)

    @property
    def _law(self) -> Law:
        count, freedom = self.equations, self.rows - self.coefficients
        return Law(
            count * self.coefficients + count * (count - 1) // 2,
            tuple(range(freedom, freedom - count, -1)),
            self.rows + count + (0 if self.in_sd else 1),
        )


def law_of(test: GaussianTest) -> tuple[int, float, np.ndarray]:
    """Return the first arguments of `e_value_of`. Only the dimension is the same at all lengths."""
    return test.dimension, test._law.power / test.rows, chi_square_map(test._law)


def e_value_of(
    dimension: int,
    stretch: ArrayLike,
    chi_square_series: Array | np.ndarray,
    likelihood_ratio: ArrayLike,
    restrictions: ArrayLike,
) -> EValue:
    """Return `GaussianTest.e_value` for a law that may be traced, apart from its ``dimension``."""
    shortfall = jnp.multiply(likelihood_ratio, stretch)
    position = jnp.clip(jnp.log(shortfall / dimension), *DOMAIN)
    unit = (2 * position - sum(DOMAIN)) / (DOMAIN[1] - DOMAIN[0])
    quantile = shortfall * jnp.exp(_chebyshev(chi_square_series, unit))
    return EValue(
        *chi_square_tails(dimension, quantile, dimension),
        chi_square_tails(restrictions, quantile, dimension)[0],
    )


def _chebyshev(coefficients: Array | np.ndarray, x: Array) -> Array:
    """Return the value of a Chebyshev series at ``x``, by Clenshaw's recurrence."""
    first, *rest = coefficients.tolist() if isinstance(coefficients, np.ndarray) else coefficients
    near = far = jnp.zeros_like(x)
    for coefficient in reversed(rest):
        near, far = coefficient + 2 * x * near - far, near
    return first + x * near - far
