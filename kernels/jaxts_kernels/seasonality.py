"""This is the regression of Hylleberg, Engle, Granger and Yoo (1990), for any number of seasons S.

    (1 - B^S) y[t] = D[t] . deterministic + pi . filtered past y + phi . past (1 - B^S) y + e[t]

The filters weigh the last S values by cos(w m) and -sin(w m), m = 1, ..., S, at each seasonal
frequency w. They come in the order of the original: zero, then the highest frequency if S is
even, then the pairs from the lowest up. A unit root at a frequency is a zero in its one or two
entries of pi. Frequencies are numbered in cycles a year, from 0 to S // 2.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxts_kernels._padding import clear_padding
from jaxts_kernels.autoregression import Trend, trend_terms
from jaxts_kernels.linalg import widen
from jaxts_kernels.moments import Moments, time_sums

__all__ = ["hegy_moments"]

# A program that holds more numbers than this is slow to compile.
_LARGEST_CONSTANT = 500_000


def pi_frequencies(period: int) -> np.ndarray:
    """Return the frequency that each entry of pi belongs to."""
    real = [0] if period % 2 else [0, period // 2]
    return np.concatenate([real, np.repeat(np.arange(1, (period + 1) // 2), 2)])


def pi_places(period: int) -> np.ndarray:
    """Return the first and the last entry of pi for each frequency. A real root has only one."""
    owners = pi_frequencies(period)
    return np.array([np.flatnonzero(owners == f)[[0, -1]] for f in range(period // 2 + 1)])


def hegy_filters(period: int) -> np.ndarray:
    """Return the filters' weights on the last ``period`` values, as ``[filter, lag - 1]``."""
    owners = pi_frequencies(period)
    is_sine = np.append(False, owners[1:] == owners[:-1])
    angles = 2 * np.pi / period * np.outer(owners, np.arange(1, period + 1))
    return _snap_to_integers(np.where(is_sine[:, None], -np.sin(angles), np.cos(angles)))


def root_polynomial(period: int, frequencies: list[int], modulus: float = 1.0) -> np.ndarray:
    """Return the coefficients of 1, B, B^2, ... in the filter for roots at ``frequencies``."""
    polynomial = np.ones(1)
    for frequency in frequencies:
        cosine = np.cos(2 * np.pi * frequency / period)
        real = 2 * frequency % period == 0
        polynomial = np.convolve(polynomial, [1, -cosine] if real else [1, -2 * cosine, 1])
    return _snap_to_integers(polynomial) * modulus ** np.arange(len(polynomial))


def hegy_weights(period: int, lags: int) -> np.ndarray:
    """Return the weights on y[t], y[t-1], ... of the filters, the lags and the regressand."""
    order = period + lags
    differences = np.eye(lags + 1, order + 1) - np.eye(lags + 1, order + 1, period)
    filters = np.pad(hegy_filters(period), ((0, 0), (1, lags)))
    return np.vstack([filters, differences[1:], differences[:1]])


def season_indicators(period: int, length: int, first: int = 0) -> np.ndarray:
    """Return a dummy for each season, as ``[season, time]``, with season 0 at time ``first``."""
    return ((np.arange(length) - first) % period == np.arange(period)[:, None]).astype(float)


def seasonal_terms(trend: Trend, period: int, length: int) -> np.ndarray:
    """Return the `trend_terms`, followed by centred dummies if ``period`` is above one."""
    with jax.ensure_compile_time_eval():
        line = np.asarray(trend_terms(trend, length))
    return np.vstack([line, season_indicators(period, length)[1:] - 1 / period])


def remove_terms(series: Float[Array, "time *batch"], terms: np.ndarray) -> Array:
    """Return the residuals of ``series`` from its least-squares fit on ``terms``."""
    basis = np.linalg.qr(terms.T).Q
    return series - jnp.tensordot(basis, jnp.tensordot(basis.T, series, 1), 1)


def hegy_moments(
    series: Float[Array, "time *batch"],
    terms: Float[np.ndarray, "terms time"],
    period: int,
    lags: int,
) -> Moments:
    """Return the cross-products D'D, D'Z and Z'Z of the HEGY regression.

    The columns Z are the ``period`` filtered values, the ``lags`` lagged seasonal differences, and
    then the regressand. The rows are the periods after the first ``period + lags``. ``series`` is
    ``[time, *batch]``. ``terms`` holds D as a NumPy array ``[term, time]``, which is fixed when the
    program is traced.
    """
    order, weights = period + lags, hegy_weights(period, lags)
    used = terms[:, order:]
    rows, gram = len(series) - order, widen(used @ used.T, series.ndim + 1)
    cross = _term_products(series, used, weights)
    products = hegy_products(series, period, lags, rows)
    return Moments(gram, cross, products, jnp.asarray(rows, series.dtype))


def hegy_products(series: Float[Array, "time *batch"], period: int, lags: int, rows: Any) -> Array:
    """Return Z'Z of `hegy_moments` over the first ``rows``, whose number may be traced."""
    order, weights = period + lags, hegy_weights(period, lags)
    # Products of levels would lose digits, so the columns are put in terms of y[t] and differences.
    in_steps = _snap_to_integers(weights @ np.c_[np.ones(order + 1), -np.tri(order + 1, order, -1)])
    half = jnp.tensordot(in_steps, _step_products(series, order, rows), 1)
    return jnp.tensordot(in_steps, half.swapaxes(0, 1), 1)


def hegy_season_sums(series: Float[Array, "time"], period: int, lags: int, rows: Any) -> Array:
    """Return each season's sums of the columns Z over the first ``rows``, as ``[season, column]``.

    The first row is in season 0, and the number of rows may be traced. The sum of a lag is that of
    an earlier season, with a few values gained before the first row and a few lost at the end.
    """
    order, weights = period + lags, hegy_weights(period, lags)
    values = clear_padding(series[order:], rows)
    totals = time_sums([jnp.pad(values, (0, -len(values) % period)).reshape(-1, period)])[0]
    season, lag, back = np.ogrid[:period, : order + 1, 1 : order + 1]
    earlier = (season - lag - np.arange(period)) % period == 0
    crossing = ((back <= lag) & ((lag - back - season) % period == 0))[..., ::-1]

    def sums(values: Array, chosen: np.ndarray) -> Array:
        return jnp.tensordot(values, np.einsum("cm,smj->jsc", weights, chosen), 1)

    known = jnp.concatenate([totals, series[:order]])
    lost = sums(jax.lax.dynamic_slice_in_dim(series, rows, order), crossing)
    gained = sums(known, np.concatenate([earlier, crossing], axis=2))
    return gained - lost[(jnp.arange(period) - rows) % period]


def _term_products(series: Array, terms: np.ndarray, weights: np.ndarray) -> Array:
    """Return the products of the ``terms`` with the columns that ``weights`` make of the lags."""
    order = weights.shape[1] - 1
    if terms.size * len(weights) > _LARGEST_CONSTANT:
        lagged = series[np.arange(order, len(series)) - jnp.arange(order + 1)[:, None]]
        return jnp.einsum("cm,dt,mt...->dc...", weights, terms, lagged, optimize=[(1, 2), (0, 1)])
    # A term's product with lag m is that of the series with the term moved back m periods.
    moved = np.stack([np.pad(terms, ((0, 0), (order - m, m))) for m in range(order + 1)], axis=1)
    combined = np.einsum("cm,dmt->dct", weights, moved)
    # Under ``vmap`` the batch comes first, and either way the product then needs no transpose.
    if series.ndim > 1:
        return jnp.tensordot(combined, series, 1)
    return jnp.tensordot(series, np.moveaxis(combined, -1, 0), 1)


def _step_products(series: Array, order: int, rows: Any) -> Array:
    """Return the cross-products of y[t] and its last ``order`` differences, in the first ``rows``.

    One lag more in both factors gains the row before the first and loses the last row.
    """
    steps, levels = jnp.diff(series, axis=0), clear_padding(series[order:], rows)
    lagged = [steps[order - 1 - m : len(steps) - m] for m in range(order)]
    latest = clear_padding(lagged[0], rows)
    sums = time_sums([levels * levels, levels * latest, *(latest * x for x in lagged)])
    ending = jax.lax.dynamic_slice_in_dim(series, rows, order)
    gained, lost = steps[: order - 1][::-1], jnp.diff(ending, axis=0)[::-1]

    def following(row: Array, ends: tuple[Array, Array, Array]) -> tuple[Array, Array]:
        edge, gain, loss = ends
        level = row[0] + edge + gain * series[order - 1] - loss * ending[-1]
        row = jnp.concatenate([level[None], edge[None], row[1:-1] + gain * gained - loss * lost])
        return row, row

    later = jax.lax.scan(following, sums[1:], (sums[3:], gained, lost))[1]
    first = jnp.concatenate([sums[:2], later[:, 0]])
    return jnp.concatenate([first[None], sums[None, 1:], later])


def _snap_to_integers(values: np.ndarray) -> np.ndarray:
    """Return ``values`` with those that miss a whole number only by rounding set to it."""
    whole = np.round(values) + 0.0
    return np.where(np.abs(values - whole) < 1e-12, whole, values)
