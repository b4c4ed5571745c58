"""Draws of the parameters give forecasts."""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, PRNGKeyArray

from jaxts_kernels.models.periodic._data import Data, future_forcing, level_coefficients
from jaxts_kernels.periodicity import (
    continue_path,
    is_stationary,
    path_variances,
    varying_path_variances,
)
from jaxts_kernels.predictive import Predictive


def predict(
    coefficients: Float[Array, "columns season draws"],
    variance: Float[Array, "*horizon draws"],
    data: Data,
    stationary: bool = False,
) -> Predictive:
    """Return the forecast that mixes a normal law for each draw of the parameters.

    A draw's mean is its path without shocks, and its variance is ``variance`` times
    `periodicity.path_variances`. ``coefficients`` is ``[column, season, draws]``, ``variance`` is
    ``[draws]`` or has a row for each step, and the means and sds are ``[horizon, draws]``.

    With ``stationary``, the draws that are not stationary get no weight. The weights are NaN if no
    draw is left.
    """
    phi = level_coefficients(coefficients, data)
    kept = is_stationary(phi) if stationary else jnp.ones(variance.shape[-1], bool)
    phi = jnp.where(kept, phi, 0.0)
    means = continue_path(data.recent, phi, future_forcing(coefficients, data))
    weights = jnp.where(kept.any(), kept / kept.sum(), jnp.nan)
    if variance.ndim > 1:
        return Predictive(means, jnp.sqrt(varying_path_variances(phi, variance)), weights)
    return Predictive(means, jnp.sqrt(variance * path_variances(phi, len(means))), weights)


def simulate_future(
    key: PRNGKeyArray,
    coefficients: Float[Array, "columns season *draws"],
    variance: Float[Array, "*draws"],
    data: Data,
) -> Float[Array, "horizon *draws"]:
    """Return one path over the horizon for each draw, as ``[horizon, *draws]``.

        y[t] = phi[season] . past y + the last regime's terms + N(0, variance)

    ``coefficients`` is ``[column, season, *draws]``, and ``variance`` is ``[*draws]``, or has a row
    for each step.
    """
    forcing = future_forcing(coefficients, data)
    forcing += jnp.sqrt(variance) * jax.random.normal(key, forcing.shape)
    return continue_path(data.recent, level_coefficients(coefficients, data), forcing)
