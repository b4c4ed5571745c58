"""The hypotheses of `root_tests` are tested on the extended model's draws.

With higher orders, the product of the coefficients becomes the `yearly_root`. It is linear in any
one season's coefficients, so given the others it is normal, and its density at one is an average of
normal densities.
"""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, Float

from jaxts_kernels.distributions import TruncatedNormal
from jaxts_kernels.linalg import add_up, factorize, multiply, solve_lower, sum_products
from jaxts_kernels.models.periodic._data import Data, level_coefficients
from jaxts_kernels.models.periodic._extended import (
    ExtendedPrior,
    ExtendedState,
    coefficient_conditional,
    regress,
)
from jaxts_kernels.models.periodic._unit_root import PointNull, Tests
from jaxts_kernels.periodicity import yearly_matrix
from jaxts_kernels.student import f_tail

# With higher orders a stationary yearly root has no lower limit of its own, and this stands in.
_LOWEST = -1e3


class Record(NamedTuple):
    """This is what the tests need of one draw. The gaps from one have conditional normal laws."""

    root: Float[Array, ""]
    root_gap: Float[Array, "2 season"]
    """This is the mean and the sd of the yearly root less one, given all but that season."""
    season_gap: Float[Array, "2 season"]
    """These are those of a season's a less one."""
    phi: Float[Array, "order season"]


def yearly_root(phi: Float[Array, "order season"]) -> Float[Array, ""]:
    """Return 1 - det(I - M), where M takes one year's last values to the next year's.

    It is one under a periodic unit root, below one if ``phi`` is stationary, and at order one the
    product. The determinant is found by the recursion of Faddeev and LeVerrier.
    """
    matrix, identity = yearly_matrix(phi), jnp.eye(len(phi))
    power, total = identity, jnp.zeros(())
    for k in range(1, len(phi) + 1):
        product = multiply(matrix[..., None], power[..., None])[..., 0]
        coefficient = jnp.trace(product) / k
        power, total = product - coefficient * identity, total + coefficient
    return total


def record(state: ExtendedState, data: Data, prior: ExtendedPrior) -> Record:
    """Return what the tests need of ``state``."""
    law = coefficient_conditional(regress(state, data, prior), state, data)
    mean, level = law.mean(), len(data.terms)

    def sd_along(direction: Array) -> Array:
        return jnp.sqrt(
            add_up(solve_lower(law.factor, direction) ** 2 / law.factor.pivots * law.active)
        )

    root, slopes = jax.value_and_grad(lambda x: yearly_root(level_coefficients(x, data)))(
        state.coefficients
    )
    gaps = root - 1 + sum_products(slopes, mean - state.coefficients)
    own = jnp.zeros_like(mean).at[level].set(1.0)
    return Record(
        root,
        jnp.stack([gaps, sd_along(slopes)]),
        jnp.stack([mean[level], sd_along(own)]),
        level_coefficients(state.coefficients, data),
    )


def tests_of(records: Record, data: Data) -> Tests:
    """Return the tests from ``records``, whose fields have the draws on a first axis.

    The F tests take the posterior to be Student-t, with the draws' mean and covariance.
    """
    draws, order, period = records.phi.shape
    mean, sd = records.season_gap.swapaxes(0, 1)
    gaps, sds = records.root_gap.swapaxes(0, 1).reshape(2, -1)
    product = _point_null(gaps, sds, -2 if order == 1 else _LOWEST, 2)
    total = _point_null(mean.sum(axis=1), jnp.linalg.norm(sd, axis=1), -period, period)

    # All 1 and all -1 say that 1 - B and 1 + B divide each season's polynomial.
    plus, minus = records.phi.sum(axis=1), (-1.0) ** np.arange(order) @ records.phi
    freedom = data.weights.sum() - period * (len(data.terms) + 1)

    def f_test(gaps: Array) -> tuple[Array, Array]:
        centred, size = gaps - gaps.mean(axis=0), gaps.shape[1]
        factor = factorize(centred.T @ centred / draws)
        ratio = add_up(solve_lower(factor, gaps.mean(axis=0)) ** 2 / factor.pivots) / (freedom - 2)
        return ratio * freedom / size, f_tail(ratio, size, freedom)

    statistics, p_values = map(
        jnp.stack, zip(*map(f_test, (plus - 1, minus + 1, jnp.diff(plus))), strict=True)
    )
    by_season = _point_null(mean, sd, -2, 2)
    return Tests(
        product, total, by_season, statistics, p_values, plus.mean(0), jnp.mean(plus**2, 0)
    )


def _point_null(gap: Array, sd: Array, lowest: float, width: float) -> PointNull:
    """Average over normal laws the density at zero, and the mass below it over ``width``."""
    at_null = -((gap / sd) ** 2) / 2 - jnp.log(sd * math.sqrt(2 * math.pi))
    below = TruncatedNormal(gap, sd, lowest, 0.0).log_mass() - math.log(width)
    return PointNull(*(logsumexp(x, axis=0) - math.log(len(gap)) for x in (at_null, below)))
