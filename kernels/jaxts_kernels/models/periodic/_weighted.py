"""Under an `ErrorLaw`, a chain alternates between the errors' weights and the exact posterior.

Given the weights, the model is that of `enumerate_models` with weighted rows.
"""

import dataclasses
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, PRNGKeyArray

from jaxts_kernels._error_law import ErrorLaw, Errors, prior_weights
from jaxts_kernels.distributions import InverseGamma
from jaxts_kernels.linalg import sum_products
from jaxts_kernels.models.periodic._data import Data, total_squares
from jaxts_kernels.models.periodic._draws import Parameters, draw_parameters
from jaxts_kernels.models.periodic._exact import enumerate_models
from jaxts_kernels.models.periodic._prior import Prior


class WeightedState(NamedTuple):
    """A state has several draws of the parameters, given its errors. The first moves the chain."""

    drawn: Parameters
    errors: Errors
    future: Float[Array, "horizon draws"]
    """These are the variances of each draw's future errors."""


@dataclasses.dataclass(frozen=True)
class WeightedChain:
    """A chain's sweeps each give so many ``draws``, an even number."""

    law: ErrorLaw
    draws: int

    def start(self, key: PRNGKeyArray, data: Data, prior: Prior) -> WeightedState:
        """Return a random walk with normal errors."""
        zero, shape = (
            jnp.zeros(self.draws, jnp.int32),
            (len(prior.precision), data.weights.shape[1]),
        )
        variance = jnp.full(self.draws, total_squares(data) / data.weights.sum())
        drawn = Parameters(zero + 1, zero, zero, jnp.zeros((*shape, self.draws)), variance)
        future = jnp.tile(variance, (data.future_terms.shape[1], 1))
        return WeightedState(drawn, Errors.plain(*data.weights.shape), future)

    def sweep(
        self, key: PRNGKeyArray, state: WeightedState, data: Data, prior: Prior
    ) -> tuple[WeightedState, dict]:
        """Return new errors, and new parameters and future variances given those."""
        errors_key, parameters_key, future_key = jax.random.split(key, 3)
        first = jax.tree.map(lambda x: x[..., 0], state.drawn)
        errors = self.law.draw(
            errors_key, state.errors, residuals(first, data), data.weights, first.variance
        )

        # The exact posterior counts the rows by their weights, so these are made to average one.
        weights = data.weights * errors.precisions()
        unit = data.weights.sum() / weights.sum()
        shared = prior.shared_precision
        prior = prior._replace(
            precision=prior.precision * unit,
            shared_precision=None if shared is None else shared * unit,
            variance=InverseGamma(prior.variance.shape, prior.variance.scale * unit),
        )
        data = data._replace(weights=weights * unit)
        models = enumerate_models(data, prior)
        drawn = draw_parameters(parameters_key, models, data, prior, 1, self.draws)
        drawn = drawn._replace(variance=drawn.variance / unit)

        seasons = np.arange(len(state.future)) % weights.shape[1]
        future = drawn.variance / errors.season_precisions[seasons, None]
        if self.law.heavy_tails:
            future /= prior_weights(future_key, jnp.full(future.shape, errors.freedom))
        return WeightedState(drawn, errors, future), {}


def residuals(drawn: Parameters, data: Data) -> Float[Array, "year season"]:
    """Return the errors that one draw of the parameters leaves."""
    first = np.arange(data.weights.size).reshape(data.weights.shape) < drawn.date
    last = data.terms * jnp.where(first, data.carried, 1.0)
    columns = jnp.concatenate([last, data.terms * first, data.columns[:-1]])
    return data.columns[-1] - sum_products(columns, drawn.coefficients)


def gather(states: WeightedState) -> Parameters:
    """Return the draws of many ``states`` on one last axis, with their future variances."""

    def joined(values: Array) -> Array:
        last = values.swapaxes(0, -2) if values.ndim < 4 else values.transpose(1, 2, 0, 3)
        return last.reshape(*last.shape[:-2], -1)

    return jax.tree.map(joined, states.drawn._replace(variance=states.future))
