"""This is the Gaussian regression of one or more equations on shared regressors, Y = X B + E.

These are the Gibbs samplers of Diniz, Pereira and Stern (2020): with one equation that of the
unit-root test, and with several that of the rank test. ``data`` is `moments.cross_products` of X
and Y.
"""

from typing import TYPE_CHECKING, NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float, PRNGKeyArray

from jaxts_kernels import gibbs
from jaxts_kernels.conjugate import integrate_block
from jaxts_kernels.distributions import InverseWishart, MatrixNormal
from jaxts_kernels.distributions._matrix import log_gaussian_kernel
from jaxts_kernels.jump import JumpInfo
from jaxts_kernels.moments import Moments

if TYPE_CHECKING:
    from blackjax.base import SamplingAlgorithm

__all__ = [
    "Prior",
    "State",
    "coefficient_conditional",
    "covariance_conditional",
    "draw_coefficients",
    "draw_covariance",
    "flat_prior",
    "initial_state",
    "log_density",
    "sampler",
    "sweep",
]


class State(NamedTuple):
    """A state holds the coefficients B and the covariance of a row of errors."""

    coefficients: Float[Array, "regressors equations"]
    """The paper calls these eta, or psi."""
    covariance: Float[Array, "equations equations"]
    """The paper calls this Omega, or sigma squared."""


class Prior(NamedTuple):
    """Row i of the coefficients is N(0, covariance / precision[i]), or flat at a precision of 0."""

    precision: Float[Array, "regressors"]
    covariance: InverseWishart


def flat_prior(data: Moments) -> Prior:
    """Return the improper prior det(covariance)^(-(equations + 1) / 2), sized for ``data``.

    It is flat in the coefficients, and is that of Diniz, Pereira and Stern (2020).
    """
    unknown = InverseWishart(jnp.zeros(()), jnp.zeros_like(data.products))
    return Prior(jnp.zeros(len(data.gram)), unknown)


def coefficient_conditional(state: State, data: Moments, prior: Prior) -> MatrixNormal:
    """Return the law of the coefficients, ``[regressors, equations]``, given the covariance.

    With P = X'X + diag(``prior.precision``), it is matrix normal with mean inv(P) X'Y, precision P
    among the rows, and the state's covariance among the columns.
    """
    block = integrate_block(data.gram, data.cross, prior.precision)
    return MatrixNormal(
        block.factor, block.rotated / block.factor.pivots[:, None], state.covariance
    )


def draw_coefficients(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Return ``state`` with coefficients drawn from `coefficient_conditional`."""
    return state._replace(coefficients=coefficient_conditional(state, data, prior).sample(key))


def covariance_conditional(state: State, data: Moments, prior: Prior) -> InverseWishart:
    """Return the law of the covariance, ``[equations, equations]``, given the coefficients B.

        InverseWishart(df + rows + k, scale + (Y - X B)'(Y - X B) + B' diag(precision) B)

    The df, scale and precision are the prior's, and k counts the precisions above zero.
    """
    spread = coefficient_conditional(state, data, prior).squares_at(state.coefficients)
    return InverseWishart(_count(data, prior), _least_squares(data, prior) + spread)


def draw_covariance(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Return ``state`` with a covariance drawn from `covariance_conditional`."""
    return state._replace(covariance=covariance_conditional(state, data, prior).sample(key))


def sweep(
    key: PRNGKeyArray, state: State, data: Moments, prior: Prior
) -> tuple[State, dict[str, JumpInfo]]:
    """Return the state after `draw_coefficients` and `draw_covariance`, and an empty info."""
    kernel = gibbs.compose(coefficients=draw_coefficients, covariance=draw_covariance)
    return kernel(key, state, data, prior)


def sampler(data: Moments, prior: Prior) -> "SamplingAlgorithm":
    """Return `sweep` on ``data`` and ``prior`` as a BlackJAX sampling algorithm."""
    return gibbs.as_sampler(sweep, data, prior)


def initial_state(key: PRNGKeyArray, data: Moments, prior: Prior) -> State:
    """Return a start with coefficients of zero, and a covariance drawn given those."""
    return draw_covariance(key, State(jnp.zeros_like(data.cross), data.products), data, prior)


def log_density(state: State, data: Moments, prior: Prior) -> Float[Array, ""]:
    """Return the log posterior density of ``state``, up to a constant, as a scalar.

        -((d + equations + 1) log det(covariance) + tr(inv(covariance) S)) / 2

    Here d and S are the degrees of freedom and the scale of `covariance_conditional`.
    """
    coefficients = state.coefficients
    cross = coefficients.T @ data.cross
    fitted = coefficients.T @ (data.gram + jnp.diag(prior.precision)) @ coefficients
    squares = prior.covariance.scale + data.products - cross - cross.T + fitted
    return log_gaussian_kernel(state.covariance, squares, _count(data, prior) + len(squares) + 1)


def _least_squares(data: Moments, prior: Prior) -> Array:
    explained = integrate_block(data.gram, data.cross, prior.precision).explained()
    return prior.covariance.scale + data.products - explained


def _count(data: Moments, prior: Prior) -> ArrayLike:
    return prior.covariance.df + data.observations + jnp.sum(prior.precision > 0)
