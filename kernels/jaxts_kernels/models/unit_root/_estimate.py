"""The root is estimated here at a fixed lag order and with no breaks."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.autoregression import Trend
from jaxts_kernels.error_correction import vec_columns
from jaxts_kernels.linalg import factorize_columns
from jaxts_kernels.models.unit_root._prior import RootPrior
from jaxts_kernels.student import StudentKernel

# The Jeffreys prior can raise a second mode far from the likelihood's.
_PIECES = 4


class RootEstimate(NamedTuple):
    """An estimate holds the root's posterior mean, and its probabilities up to a given value."""

    mean: Array
    below: Array
    up_to: Array
    """``below`` is the probability of a root below the value, and this of one at or below it."""


def root_likelihood(series: Float[Array, "time *batch"], trend: Trend, lags: int) -> StudentKernel:
    """Return the likelihood of the root, with all else integrated out under flat priors.

        (1 + curvature (root - estimate)^2 / squares) ^ (-(freedom + 1) / 2)

    The estimate, the residual squares and their degrees of freedom are those of least squares in
    the Dickey-Fuller regression with ``trend`` and ``lags`` lags, and the curvature is the sum of
    squares of y[t-1] about the other regressors. ``series`` is ``[time, *batch]``, and the kernel's
    centre and scale are ``[*batch]``.
    """
    columns = vec_columns(series[:, None], trend, lags)
    lower, pivots = factorize_columns(columns, stable=True)
    freedom = columns.shape[1] - len(columns) + 1
    return StudentKernel(1 + lower[-1, -2], jnp.sqrt(pivots[-1] / pivots[-2]), (freedom + 1) / 2)


def estimate_root(
    likelihood: StudentKernel, prior: RootPrior, value: ArrayLike, upper: ArrayLike = 1.0
) -> RootEstimate:
    """Return the root's posterior mean, and its probabilities below and up to ``value``.

    The posterior is proportional to ``likelihood``, from `root_likelihood`, times ``prior``. The
    prior's spread part runs up to ``upper``, which is one if it has a mass point. The integrals are
    by quadrature, and the results have the likelihood's batch shape.
    """
    ends = jnp.stack(
        jnp.broadcast_arrays(
            prior.lower, jnp.clip(value, prior.lower, upper), upper, likelihood.center
        )[:3]
    )
    edges = jnp.linspace(ends[:2], ends[1:], _PIECES + 1, axis=1)
    pieces = likelihood._replace(center=jnp.broadcast_to(likelihood.center, edges[:, 1:].shape))
    log_mass, means = pieces.integrate_weighted(edges[:, :-1], edges[:, 1:], prior.log_spread)
    empty = (ends[:2] == ends[1:])[:, None]
    log_mass = jnp.where(empty, -jnp.inf, log_mass + jnp.log1p(-prior.p_unit_root))
    at_one = jnp.log(prior.p_unit_root) + likelihood.log_value(1.0)
    shares = jax.nn.softmax(jnp.concatenate([*log_mass, at_one[None]]), axis=0)
    means = jnp.concatenate([*jnp.where(empty, 0.0, means), jnp.ones_like(at_one)[None]])
    spread = shares[:_PIECES].sum(axis=0)
    return RootEstimate(
        jnp.sum(shares * means, axis=0),
        spread + shares[-1] * jnp.greater(value, 1),
        spread + shares[-1] * jnp.greater_equal(value, 1),
    )
