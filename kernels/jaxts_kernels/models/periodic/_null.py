"""This module fits the null of a periodic unit root, for a bootstrap."""

import math

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels._algebra import stack
from jaxts_kernels._error_law import by_year
from jaxts_kernels._storage import store
from jaxts_kernels.bootstrap import DATE_COST, FittedNull, faint_drift
from jaxts_kernels.linalg import Factor, add_up, factorize, solve_upper, sum_products
from jaxts_kernels.models.periodic._data import ModelSpace
from jaxts_kernels.moments import running_sums
from jaxts_kernels.periodicity import season_products
from jaxts_kernels.seasonality import season_indicators


def fitted_null(
    series: Float[Array, "length"], phi: Float[Array, "season"], space: ModelSpace
) -> FittedNull:
    """Return the model of ``series`` whose differences y[t] - phi y[t-1] are stationary.

    The seasons of ``phi`` are counted as in `periodicity`, and it multiplies to one. ``space``
    gives the terms and the highest order. The test depends on the terms only through the trend that
    they add up to under the root, and through a shift in the intercepts. Each is kept only if BIC
    asks for it, and so are further lags.
    """
    null = _first_order_null(series, phi, space)
    if space.max_order == 1:
        return null
    lags, (weights, _) = space.max_order - 1, _autoregression(null.residuals, space)
    rows, root = len(null.forcing), null.coefficients[0]
    before = jnp.stack([jnp.roll(root, j + 1) for j in range(lags)])
    coefficients = jnp.pad(weights, ((0, 1), (0, 0))) + jnp.vstack([root, -weights * before])
    by_row = weights[:, np.arange(lags, rows) % space.period]
    past = (null.forcing[lags - j - 1 : rows - j - 1] for j in range(lags))
    forcing = null.forcing[lags:] - sum_products(by_row, past)
    return FittedNull.of(series, jnp.roll(coefficients, -lags, axis=1), forcing)


def _autoregression(values: Array, space: ModelSpace) -> tuple[Array, Array]:
    """Return the coefficients ``[lag, season]`` of ``values``, and their long-run variance ratio.

    BIC picks the order, and whether the seasons share their coefficients.
    """
    lags, period, rows = space.max_order - 1, space.period, len(values)
    padded = jnp.pad(values, (lags, 0))
    columns = [by_year(padded[lags - j :][:rows], period)[0] for j in (*range(1, lags + 1), 0)]
    products = season_products(jnp.stack(columns), jnp.ones(columns[0].shape))
    shared = jnp.broadcast_to(products.mean(axis=-1, keepdims=True), products.shape)
    lower, pivots = factorize(jnp.stack([shared, products], axis=2))
    squares = jnp.cumsum((lower[-1] ** 2 * pivots).sum(axis=-1)[::-1], axis=0)[::-1]
    criteria = rows * jnp.log(squares) + np.outer(np.arange(lags + 1), [1, period]) * math.log(rows)
    order, kind = jnp.unravel_index(jnp.nanargmin(criteria), criteria.shape)
    rotated = jnp.where(np.arange(lags)[:, None] < order, lower[-1, :-1, kind], 0.0)
    weights = solve_upper(Factor(jnp.nan_to_num(lower[:-1, :-1, kind]), pivots[:-1, kind]), rotated)
    ratio = squares[order, kind] / squares[0, 0] / (1 - weights.sum() / period) ** 2
    return weights, ratio


def _first_order_null(series: Array, phi: Array, space: ModelSpace) -> FittedNull:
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
    rest = differences - fitted_terms(differences)
    # Autocorrelated errors make drifts and shifts seem likelier than they are.
    ratio = 1.0 if space.max_order == 1 else _autoregression(rest, space)[1]
    shift, moves_drift = _shift(rest, weights, seasons, basis, ratio)
    forcing = shift + fitted_terms(differences - shift)
    direction = (weights / sizes[-1]) @ basis[-1]
    faint = faint_drift(forcing, direction, ratio * jnp.mean((differences - forcing) ** 2))
    return FittedNull.of(series, phi[None], forcing - jnp.where(moves_drift, 0.0, faint))


def _shift(
    residuals: Array, weights: Array, seasons: np.ndarray, basis: np.ndarray, ratio: ArrayLike
) -> tuple[Array, Array]:
    """Return the path of the best shift by BIC, which may be none, and whether it moves the drift.

    A shift moves the drift alone, or the seasonal pattern alone, or both. ``ratio`` is the
    residuals' long-run variance over their variance.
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

    costs = (np.array([1, period - 1, period]) + DATE_COST) * math.log(rows) * ratio
    criteria = rows * jnp.log1p(-gains.max(axis=1) / (residuals @ residuals)) + costs
    kind, is_there = criteria.argmin(), criteria.min() < 0
    date = gains[kind].argmax()
    path = jnp.where(is_there & (time >= date), shifts[kind, :, date] @ seasons, 0.0)
    return path, is_there & (kind != 1)
