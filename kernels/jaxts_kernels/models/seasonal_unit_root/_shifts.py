"""A shift's regressors at every date at once.

A shift from row s on, in the season of s alone, adds x[s][t] = h[t - s] to the errors, where h
expands A(B) / (1 - B^S). A shift of all seasons at a date has the S regressors that follow it, so
the dates' cross-products are the overlapping windows of one banded matrix.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxts_kernels.linalg import add_up
from jaxts_kernels.models.seasonal_unit_root._model import apply, yearly


def ahead(values: Array, count: int) -> Array:
    """``[m, ..., s]`` holds ``values[..., s + m]``, and zero beyond the end."""
    padded, length = _padded(values, count), values.shape[-1]
    return jnp.stack([padded[..., m : m + length] for m in range(count)])


def shift_products(coefficients: Array, columns: Float[Array, "... rows"], period: int) -> Array:
    """The products of the columns with every x[s], as ``[..., s]``."""
    rows = columns.shape[-1]
    years = _padded(columns, -rows % period).reshape(*columns.shape[:-1], -1, period)
    later = np.triu(np.ones((years.shape[-2],) * 2))
    remaining = jnp.einsum("ab,...bs->...as", later, years).reshape(*columns.shape[:-1], -1)
    return apply(coefficients[::-1], _padded(remaining[..., :rows], len(coefficients) - 1))


def shift_band(coefficients: Array, period: int, rows: int) -> Float[Array, "period rows"]:
    """``[m, s]`` holds the product of x[s] with x[s + m].

    From the polynomial's end on, h repeats every year, so only the start needs running sums.
    """
    order = len(coefficients) - 1
    start = order + 1 + period
    gaps = np.arange(start) - np.arange(period)[:, None]
    steps = gaps[..., None] - np.arange(order + 1)
    lagged = ((steps >= 0) & (steps % period == 0)) @ coefficients  # [m, n] holds h[n - m]
    sums = (lagged * lagged[0]) @ np.triu(np.ones((start, start)))
    year = sums[:, -period:] - sums[:, -period - 1, None]
    rest = max(rows - start, 0)
    repeated = sums[:, -1:] + year[:, -1:] * (np.arange(rest) // period) + yearly(year, rest)
    return jnp.concatenate([sums, repeated], axis=1)[:, :rows][:, ::-1]


def window(band: Float[Array, "period rows"], date: Array) -> Float[Array, "period period"]:
    """The cross-products of one date's regressors."""
    period = len(band)
    places = np.arange(period)
    part = jax.lax.dynamic_slice_in_dim(band, date, period, axis=1)
    return part[np.abs(places[:, None] - places), np.minimum.outer(places, places)]


def quadratic_forms(band: Float[Array, "period rows"], values: Float[Array, "rows"]) -> Array:
    """For every date, its `window` between the ``values`` from that date on."""
    period = len(band)
    pairs = band * values * ahead(values, period) * np.where(np.arange(period), 2, 1)[:, None]
    inside = np.add.outer(*[np.arange(period)] * 2) < period
    return add_up(add_up(ahead(pairs, period) * inside[..., None]))


def regress_on_windows(
    band: Float[Array, "period rows"], response: Float[Array, "rows"]
) -> tuple[Array, Array]:
    """For every date, its window's determinant and the squares that it explains.

    The windows share their work through Schur's recursion: step k leaves, for each s, the
    residuals of x[s] on the k regressors after it and of x[s + k] on the k before it. Each is held
    as its products with the regressors still to come and, in the first place, with the response.
    """

    def lengthen(carry: tuple[Array, ...], _: None) -> tuple[tuple[Array, ...], None]:
        forward, backward, forward_squares, determinant, explained = carry
        following = _padded(backward[:, 1:], 1)
        forward = jnp.concatenate([forward[:1], forward[2:], forward[-1:]])
        link, squares = forward[1], following[1]
        forward, backward = (
            forward - link / squares * following,
            following - link / forward_squares * forward,
        )
        explained += backward[0] ** 2 / backward[1]
        forward_squares -= link**2 / squares
        return (forward, backward, forward_squares, determinant * backward[1], explained), None

    start = jnp.concatenate([response[None], band])
    carry: tuple[Array, ...] = start, start, band[0], band[0], response**2 / band[0]
    *_, determinant, explained = jax.lax.scan(lengthen, carry, length=len(band) - 1)[0]
    return determinant, explained


def _padded(values: Array, count: int) -> Array:
    return jnp.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, count)])
