"""This module fits the null of a periodic unit root, for a bootstrap."""

import math

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxts_kernels._algebra import stack
from jaxts_kernels._storage import store
from jaxts_kernels.bootstrap import DATE_COST, FittedNull, faint_drift
from jaxts_kernels.linalg import add_up
from jaxts_kernels.models.periodic._data import ModelSpace
from jaxts_kernels.moments import running_sums
from jaxts_kernels.seasonality import season_indicators


def fitted_null(
    series: Float[Array, "length"], phi: Float[Array, "season"], space: ModelSpace
) -> FittedNull:
    """Return the first-order model of ``series`` whose coefficients ``phi`` multiply to one.

    The seasons of ``phi`` are counted as in `periodicity`, and ``space`` gives the terms. The test
    depends on them only through the trend that they add up to under the root, and through a shift
    in the intercepts. Each is kept only if BIC asks for it.
    """
    rows, period = len(series) - 1, space.period
    phi = jnp.roll(phi, rows)
    if not space.terms:
        return FittedNull.of(series, phi[None], jnp.zeros(rows))
    seasons, time = season_indicators(period, rows), np.linspace(-1, 1, rows)
    # The orthonormal terms, as [term, season, row]. The last is the one that a root adds up.
    basis = np.stack([seasons * time**power for power in range(space.terms)])
    basis[1:] -= seasons * (basis[1:].sum(axis=-1) / seasons.sum(axis=-1))[..., None]
    sizes = np.linalg.norm(basis, axis=-1)
    basis /= sizes[..., None]

    def fitted_terms(values: Array) -> Array:
        flat = basis.reshape(-1, rows)
        return (flat @ values) @ flat

    differences = series[1:] - (phi @ seasons) * series[:-1]
    weights = 1 / jnp.cumprod(phi)  # A season's errors enter the common trend with this weight.
    shift, moves_drift = _shift(differences - fitted_terms(differences), weights, seasons, basis)
    forcing = shift + fitted_terms(differences - shift)
    direction = (weights / sizes[-1]) @ basis[-1]
    faint = faint_drift(forcing, direction, jnp.mean((differences - forcing) ** 2))
    return FittedNull.of(series, phi[None], forcing - jnp.where(moves_drift, 0.0, faint))


def _shift(
    residuals: Array, weights: Array, seasons: np.ndarray, basis: np.ndarray
) -> tuple[Array, Array]:
    """Return the path of the best shift by BIC, which may be none, and whether it moves the drift.

    A shift moves the drift alone, or the seasonal pattern alone, or both.
    """
    period, rows = seasons.shape
    time, margin = np.arange(rows), max(rows // 10, 2 * period)
    allowed = (time >= margin) & (time <= rows - margin)

    # Each season's step from each date: its product with the residuals, and with itself.
    sums = running_sums((residuals * seasons).T[::-1])[::-1].T
    counts, shared = (np.cumsum(x[..., ::-1], axis=-1)[..., ::-1] for x in (seasons, basis))
    squares, weights = np.where(allowed, counts - np.sum(shared**2, axis=0), 1.0), weights[:, None]
    free = sums / squares
    drift = weights * add_up(weights * sums) / add_up(weights**2 * squares)
    pattern = free - weights / squares * add_up(weights * free) / add_up(weights**2 / squares)
    shifts = stack([drift, pattern, free])
    gains = store(add_up(shifts * sums, axis=1) * allowed)

    costs = (np.array([1, period - 1, period]) + DATE_COST) * math.log(rows)
    criteria = rows * jnp.log1p(-gains.max(axis=1) / (residuals @ residuals)) + costs
    kind, is_there = criteria.argmin(), criteria.min() < 0
    date = gains[kind].argmax()
    path = jnp.where(is_there & (time >= date), shifts[kind, :, date] @ seasons, 0.0)
    return path, is_there & (kind != 1)
