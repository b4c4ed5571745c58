"""Bai and Perron (2003) date several breaks in a regression by least squares."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels._padding import clear_padding, value_count
from jaxts_kernels.autoregression import Trend, standardize, terms_for
from jaxts_kernels.conjugate import integrate_block
from jaxts_kernels.linalg import widen
from jaxts_kernels.moments import running_sums, time_minima


class Segmentations(NamedTuple):
    """This holds the best way to cut a series, for each number of breaks."""

    squares: Float[Array, "max_breaks+1 *batch"]
    """These are the residual sums of squares with 0, 1, ... breaks."""
    bic: Float[Array, "max_breaks+1 *batch"]
    sup_f: Float[Array, "max_breaks *batch"]
    """These are the Wald statistics of 1, 2, ... breaks against none, over the number of breaks."""
    dates: Int[Array, "max_breaks max_breaks *batch"]
    """Row m - 1 has the positions at which m new regimes start, then the series' length."""


def bai_perron(
    series: Float[Array, "time *batch"],
    trend: Trend,
    lags: int,
    max_breaks: int,
    min_regime: Any,
    *,
    length: ArrayLike | None = None,
) -> Segmentations:
    """Return the least-squares break dates and their statistics, for up to ``max_breaks`` breaks.

    ``series``, shaped ``[time, *batch]``, is regressed on ``trend`` ("c" or "ct") and on ``lags``
    of its own past values. All k coefficients break together, and every regime has at least
    ``min_regime`` of the n rows. With S[m] the least sum of squares under m breaks,

        sup_f[m-1] = (S[0] - S[m]) / S[m] * (n - (m + 1) k) / m
        bic[m] = n (log(2 pi S[m] / n) + 1) + (m + 1) (k + 1) log(n)

    The dates come from the dynamic programme of Bai and Perron (2003). One break takes time in
    proportion to the length, and more breaks to its square. With a ``length``, only so many periods
    hold data, and both it and ``min_regime`` may be traced.
    """
    places, ndim = len(series), series.ndim
    series, _, scale = standardize(series, trend, length=length)
    terms = widen(terms_for(series, trend, length)[:, lags:], ndim + 1)
    lagged = [series[lags - j : places - j] for j in (*range(1, lags + 1), 0)]
    columns = clear_padding(jnp.stack(jnp.broadcast_arrays(*terms, *lagged), axis=1), length, lags)
    prefix = jnp.moveaxis(running_sums(columns[:, :, None] * columns[:, None]), 0, 2)

    # A cut lies after so many rows, and leaves room for a regime on either side.
    rows, whole = value_count(series, length) - lags, prefix[:, :, -1:]
    choices = rows - 2 * min_regime + 1
    if length is None:
        cuts = prefix[:, :, min_regime - 1 : rows - min_regime]
    else:  # Repeats of the last cut fill the array, and change no minimum.
        cuts = prefix[:, :, jnp.minimum(min_regime + np.arange(places), rows - min_regime) - 1]
    best = _best_up_to_each_cut(cuts, choices, max_breaks, min_regime)
    last = _squares(whole - cuts)
    squares = jnp.concatenate([_squares(whole), time_minima([one + last for one in best])])

    count = len(terms) + lags
    regimes = widen(np.arange(1.0, max_breaks + 2), ndim)
    gain = (squares[0] - squares[1:]) / squares[1:]
    sup_f = gain * (rows - count * regimes[1:]) / regimes[:-1]
    squares *= scale**2
    bic = rows * (jnp.log(2 * jnp.pi * squares / rows) + 1) + (count + 1) * regimes * jnp.log(rows)
    return Segmentations(
        squares, bic, sup_f, lags + _trace_back(best, prefix, cuts, min_regime, rows)
    )


def _squares(sums: Array) -> Array:
    """Return the residual sum of squares of the last column, from a regime's cross-products."""
    block = integrate_block(sums[:-1, :-1], sums[:-1, -1:], jnp.zeros(len(sums) - 1))
    return jnp.maximum(sums[-1, -1] - block.explained()[0, 0], 0.0)


def _best_up_to_each_cut(cuts: Array, choices: Any, max_breaks: int, min_regime: Any) -> Array:
    """Return the least sum of squares of the rows before a cut with m breaks, as ``[m, cut]``."""
    unbroken = _squares(cuts)
    best = jnp.full((max_breaks, *unbroken.shape), jnp.inf).at[0].set(unbroken)
    earlier = len(unbroken) - (min_regime if isinstance(min_regime, int) else 0)
    if max_breaks == 1:
        return best

    def extend(cut: Array, best: Array) -> Array:
        regime = _squares(cuts[:, :, cut, None] - cuts[:, :, :earlier])
        fits = widen(jnp.arange(earlier), regime.ndim) <= cut - min_regime
        regime = jnp.where(fits, regime, jnp.inf)
        return best.at[1:, cut].set(time_minima([one + regime for one in best[:-1, :earlier]]))

    return jax.lax.fori_loop(min_regime, choices, extend, best)


def _trace_back(best: Array, prefix: Array, cuts: Array, min_regime: Any, rows: Any) -> Array:
    """Return the rows before each break. All break counts go back together, from their last one."""
    ndim = best.ndim
    counts = widen(jnp.arange(1, len(best) + 1), ndim - 1)
    before = widen(jnp.arange(best.shape[1]) + min_regime, ndim - 1)

    def step(stops: Array, number: Array) -> tuple[Array, Array]:
        ends = jnp.take_along_axis(prefix, stops[None, None] - 1, axis=2)
        totals = best[number] + _squares(ends[:, :, :, None] - cuts[:, :, None])
        totals = jnp.where(before <= stops[:, None] - min_regime, totals, jnp.inf)
        stops = jnp.where(number < counts, totals.argmin(axis=1) + min_regime, stops)
        return stops, stops

    ends = jnp.full((len(best), *best.shape[2:]), rows, int)
    return jax.lax.scan(step, ends, jnp.arange(len(best)), reverse=True)[1].swapaxes(0, 1)
