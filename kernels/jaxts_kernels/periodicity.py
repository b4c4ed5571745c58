"""The coefficients of a periodic autoregression change with the season.

Rows are laid out as ``[year, season]`` and counted from the end: the last one is in the last
season, and the future starts in season 0. Coefficients are ``[lag, season, *batch]``.
"""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float

from jaxts_kernels._algebra import stack
from jaxts_kernels._storage import store
from jaxts_kernels.linalg import add_up, is_stable, sum_products, widen

__all__ = ["continue_path", "is_stationary", "path_variances"]

# A loop over fewer numbers than this may become one kernel, which cannot hold a barrier.
_TINY = 128
_UNROLLED_STEPS = 12


def by_season(values: Float[Array, "time *batch"], period: int) -> Array:
    """Return ``values`` as ``[year, season, *batch]``, with zeros to fill the first year."""
    padding = [(-len(values) % period, 0)] + [(0, 0)] * (values.ndim - 1)
    return jnp.pad(values, padding).reshape(-1, period, *values.shape[1:])


def lagged_by_season(series: Float[Array, "time *batch"], order: int, period: int) -> Array:
    """Return y[t], y[t-1], ..., y[t-order] on a new first axis, for every t that has them all."""
    lagged = (series[order - m : len(series) - m] for m in range(order + 1))
    return jnp.stack([by_season(values, period) for values in lagged])


def season_products(
    columns: Float[Array, "columns year season *batch"], weights: Float[Array, "year season"]
) -> Float[Array, "columns columns season *batch"]:
    """Return each season's weighted cross-products, as ``[column, column, season, *batch]``."""
    return jnp.sum((columns * widen(weights, columns.ndim - 1))[:, None] * columns, axis=2)


def continue_path(
    recent: Float[Array, "lags"],
    coefficients: Float[Array, "lags season *batch"],
    forcing: Float[Array, "steps *batch"],
) -> Float[Array, "steps *batch"]:
    """Return the path of a periodic autoregression that goes on from the values ``recent``.

        y[t] = sum_j coefficients[j-1, t % period] y[t-j] + forcing[t],    t = 0, 1, ...

    ``recent`` is ``[lags]``, latest first, and ``coefficients`` is ``[lags, season, *batch]``.
    ``forcing`` and the result are ``[steps, *batch]``.
    """
    period = coefficients.shape[1]

    def step(past: tuple[Array, ...], turn: tuple[Array, Array]) -> tuple[tuple[Array, ...], Array]:
        season, push = turn
        value = push + sum_products(coefficients[:, season], past)
        return (value, *past[:-1]), value

    start = tuple(jnp.broadcast_to(value, forcing.shape[1:]) for value in recent)
    return jax.lax.scan(step, start, (jnp.arange(len(forcing)) % period, forcing))[1]


def path_variances(
    coefficients: Float[Array, "lags season *batch"], horizon: int
) -> Float[Array, "horizon *batch"]:
    """Return the variances of `continue_path` when its forcing is white noise of variance one.

    The variance at step t is the sum of the squared responses of y[t] to the shocks of steps 0 to
    t. ``coefficients`` is ``[lags, season, *batch]``, and the result is ``[horizon, *batch]``.
    """
    order, period, *batch = coefficients.shape
    if 0 < horizon <= _UNROLLED_STEPS:
        return _first_variances(coefficients, horizon)
    shocks = min(period, horizon)

    def step(past: tuple[Array, ...], time: Array) -> tuple[tuple[Array, ...], Array]:
        impulses = widen(jnp.arange(shocks) == time, len(batch) + 1)
        responses = impulses + sum_products(coefficients[:, time % period], past)
        responses = store(responses) if responses.size > _TINY else responses
        return (responses, *past[:-1]), add_up(responses**2)

    # A shock of a later year has the response of its season's in the first.
    start = (jnp.zeros((shocks, *batch)),) * order
    squares = jax.lax.scan(step, start, jnp.arange(horizon))[1]
    years = jnp.cumsum(by_season(squares, shocks), axis=0) if horizon > period else squares
    return years.reshape(-1, *batch)[-horizon:]


def varying_path_variances(
    coefficients: Float[Array, "lags season *batch"], variances: Float[Array, "horizon *batch"]
) -> Float[Array, "horizon *batch"]:
    """Return `path_variances` when the forcing of each step has its own variance."""
    steps = widen(jnp.arange(len(variances)), variances.ndim)

    def add_shock(step: Array, total: Array) -> Array:
        forcing = jnp.where(steps == step, jnp.sqrt(variances), 0.0)
        return total + continue_path(jnp.zeros(len(coefficients)), coefficients, forcing) ** 2

    return jax.lax.fori_loop(0, len(variances), add_shock, jnp.zeros_like(variances))


def _first_variances(coefficients: Array, horizon: int) -> Array:
    """Return `path_variances` for a few steps, without the responses to shocks yet to come."""
    period, one = coefficients.shape[1], jnp.ones(coefficients.shape[2:])
    variances = [one] * horizon
    for shock in range(horizon - 1):
        past = [one]
        for time in range(shock + 1, horizon):
            own = (coefficients[lag, time % period] for lag in range(len(coefficients)))
            response = sum((a * b for a, b in zip(own, past, strict=False)), jnp.zeros(()))
            past.insert(0, store(response) if one.size > _TINY else response)
            variances[time] += past[0] ** 2
    return stack(variances) if one.size > _TINY else jnp.stack(variances)


def is_stationary(coefficients: Float[Array, "lags season *batch"]) -> Bool[Array, "*batch"]:
    """Return whether the periodic autoregression with these ``coefficients`` is stationary.

    It is if the product of the seasons' companion matrices, which takes one year's last values to
    the next year's, is stable. ``coefficients`` is ``[lags, season, *batch]``, and the result is
    ``[*batch]``.
    """
    return is_stable(yearly_matrix(coefficients))


def yearly_matrix(coefficients: Float[Array, "lags season *batch"]) -> Array:
    """Return the product of the seasons' companion matrices, as ``[lags, lags, *batch]``."""
    order, _, *batch = coefficients.shape

    def step(matrix: Array, own: Array) -> tuple[Array, None]:
        return jnp.concatenate([sum_products(own, matrix)[None], matrix[:-1]]), None

    start = jnp.broadcast_to(widen(jnp.eye(order), coefficients.ndim), (order, order, *batch))
    return jax.lax.scan(step, start, coefficients.swapaxes(0, 1))[0]
