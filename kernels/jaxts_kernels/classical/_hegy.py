"""Hylleberg, Engle, Granger and Yoo (1990) test for a unit root at each seasonal frequency."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels.autoregression import Trend
from jaxts_kernels.classical._dickey_fuller import Criterion, best_order, least_squares
from jaxts_kernels.classical._rows import masked_moments, static
from jaxts_kernels.classical._seasonal_terms import without_terms
from jaxts_kernels.linalg import Factor, add_up, factorize, solve_lower, sum_products, widen
from jaxts_kernels.moments import Moments, add_rows
from jaxts_kernels.seasonality import (
    hegy_moments,
    hegy_weights,
    pi_places,
)


class HegyStatistics(NamedTuple):
    """These statistics test for unit roots at each frequency, and at several together."""

    by_frequency: Float[Array, "frequencies *batch"]
    """A real root has a t statistic, and a complex pair has an F statistic."""
    seasonal: Float[Array, "*batch"]
    """This is the F statistic of all the roots but that at frequency zero."""
    joint: Float[Array, "*batch"]
    """This is the F statistic of all the roots."""
    pi: Float[Array, "period *batch"]
    lags: Int[Array, "*batch"]


def hegy(
    series: Float[Array, "time *batch"],
    period: int,
    trend: Trend,
    lags: ArrayLike,
    criterion: Criterion | None = None,
    *,
    seasonal: bool = False,
    length: ArrayLike | None = None,
    most_lags: int | None = None,
) -> HegyStatistics:
    """Return the statistics of Hylleberg, Engle, Granger and Yoo (1990), for any ``period`` S.

        (1 - B^S) y[t] = D[t] . b + pi . filtered past y + phi . past (1 - B^S) y + e[t]

    The filters are those of `seasonality`, and a unit root at a frequency is a zero in its entries
    of pi. Low t statistics and high F statistics speak against it. D holds the terms of ``trend``,
    to which ``seasonal`` adds dummies. There are ``lags`` lagged seasonal differences, or a
    ``criterion`` picks up to so many as in `adf`. The seasonal form of "maic" is that of del Barrio
    Castro, Osborn and Taylor (2016).

    ``series`` is ``[time, *batch]``. The statistics by frequency are ``[S // 2 + 1, *batch]``, in
    cycles a year from zero up. ``length`` and ``most_lags`` describe one padded series, as in
    `adf`.
    """
    series, terms = without_terms(series, trend, period if seasonal else 1, length)
    if length is None:
        moments_at = _plain_moments(series, terms, period, static(lags))
    else:
        most_lags = static(lags) if most_lags is None else most_lags
        moments_at = _padded_moments(series, length, terms, period, most_lags)
    moments = moments_at(lags)
    factor, chosen = least_squares(moments).stacked(), jnp.full(series.shape[1:], lags)
    if criterion is not None and len(moments.products) > period + 1:
        chosen = _select_lags(factor, period, moments.observations, criterion)
        moments = moments_at(chosen)
        factor = least_squares(moments).stacked()

    pi, covariance = _estimates(factor, period, chosen, moments.observations - len(terms))
    by_frequency = [
        pi[i] / jnp.sqrt(covariance[i, i])
        if i == j
        else add_up(_wald_terms(pi[i : j + 1], covariance[i : j + 1, i : j + 1])) / 2
        for i, j in pi_places(period)
    ]
    # Frequency zero comes last, so that the terms before it make up the seasonal statistic.
    wald = _wald_terms(pi[::-1], covariance[::-1, ::-1])
    joint = add_up(wald[:-1]) / (period - 1), add_up(wald) / period
    return HegyStatistics(jnp.stack(by_frequency), *joint, pi, chosen)


def _plain_moments(
    series: Array, terms: np.ndarray, period: int, most_lags: int
) -> Callable[[Any], Moments]:
    """Return a function that gives the moments of all the rows that so many lags can use."""
    common = hegy_moments(series, terms, period, most_lags)

    def at(lags: Any) -> Moments:
        is_most = not isinstance(lags, Array) and lags == most_lags
        return common if is_most else _with_early_rows(common, series, terms, period, lags)

    return at


def _padded_moments(
    series: Array, length: ArrayLike, terms: Array, period: int, most_lags: int
) -> Callable[[Any], Moments]:
    """Return the like of `_plain_moments` for one padded series."""
    columns, time = _columns(series, period, most_lags), jnp.arange(period, len(series))

    def at(lags: Any) -> Moments:
        absent = jnp.pad(jnp.arange(most_lags) >= lags, (period, 1))
        used = (time >= period + lags) & (time < length)
        return masked_moments(terms[:, period:], columns, used, absent)

    return at


def _columns(series: Array, period: int, lags: int) -> Array:
    """Return the columns Z from the second year on. Values from before the sample are zero."""
    order = period + lags
    start = jnp.pad(series, [(lags, 0)] + [(0, 0)] * (series.ndim - 1))
    lagged = jnp.stack([start[order - m : len(start) - m] for m in range(order + 1)])
    return jnp.tensordot(hegy_weights(period, lags), lagged, 1)


def _select_lags(factor: Factor, period: int, rows: Array, criterion: Criterion) -> Array:
    lower, pivots = factor
    squares = jnp.cumsum((lower[-1] ** 2 * pivots)[period:][::-1], 0)[::-1]
    inverse = solve_lower(factor, widen(jnp.eye(len(pivots), period), pivots.ndim + 1))
    pi_by_order = jnp.cumsum(lower[-1][:, None] * inverse, 0)[period - 1 : -1]
    filter_squares = add_up(lower[:period, :period] ** 2 * pivots[:period], axis=1)
    return best_order(squares, add_up(pi_by_order**2 * filter_squares, axis=1), rows, criterion)


def _estimates(factor: Factor, period: int, lags: Array, rows: Array) -> tuple[Array, Array]:
    """Return pi and its covariance with ``lags`` lags, read off the largest regression's factor."""
    size, ndim = len(factor.pivots), factor.pivots.ndim
    used = widen(jnp.arange(size), ndim) < period + lags
    variance = add_up(jnp.where(used, 0.0, factor.lower[-1] ** 2 * factor.pivots))
    variance /= rows - period - lags
    inverse = solve_lower(factor, widen(jnp.eye(size, period), ndim + 1))
    pi = add_up(jnp.where(used, factor.lower[-1], 0.0)[:, None] * inverse)
    weighted = jnp.where(used, variance / factor.pivots, 0.0)[:, None] * inverse
    return pi, sum_products(weighted[:, :, None], inverse[:, None])


def _wald_terms(estimates: Array, covariance: Array) -> Array:
    """Return terms of which the first k sum to the Wald statistic of the first k estimates."""
    factor = factorize(covariance)
    return solve_lower(factor, estimates) ** 2 / factor.pivots


def _with_early_rows(
    moments: Moments, series: Array, terms: np.ndarray, period: int, chosen: Array
) -> Moments:
    """Add the rows that the ``chosen`` order can use and the largest could not, as `adf` does."""
    lags = len(moments.products) - period - 1
    order = period + lags
    columns = _columns(series[:order], period, lags)
    usable = widen(jnp.arange(lags), series.ndim) >= chosen
    return add_rows(moments, jnp.asarray(terms[:, period:order]), columns, usable)
