"""Hylleberg, Engle, Granger and Yoo (1990) test for a unit root at each seasonal frequency."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxts_kernels.autoregression import Trend
from jaxts_kernels.classical._dickey_fuller import Criterion, best_order, least_squares
from jaxts_kernels.linalg import Factor, add_up, factorize, solve_lower, sum_products, widen
from jaxts_kernels.moments import Moments, add_rows
from jaxts_kernels.seasonality import (
    hegy_moments,
    hegy_weights,
    pi_places,
    remove_terms,
    seasonal_terms,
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
    lags: int,
    criterion: Criterion | None = None,
    *,
    seasonal: bool = False,
) -> HegyStatistics:
    """Return the statistics of Hylleberg, Engle, Granger and Yoo (1990), for any ``period`` S.

        (1 - B^S) y[t] = D[t] . b + pi . filtered past y + phi . past (1 - B^S) y + e[t]

    The filters are those of `seasonality`, and a unit root at a frequency is a zero in its entries
    of pi. Low t statistics and high F statistics speak against it. D holds the terms of ``trend``,
    to which ``seasonal`` adds dummies. There are ``lags`` lagged seasonal differences, or a
    ``criterion`` picks up to so many as in `adf`. The seasonal form of "maic" is that of del Barrio
    Castro, Osborn and Taylor (2016).

    ``series`` is ``[time, *batch]``. The statistics by frequency are ``[S // 2 + 1, *batch]``, in
    cycles a year from zero up.
    """
    terms = seasonal_terms(trend, period if seasonal else 1, len(series))
    series = remove_terms(series, terms)
    moments = hegy_moments(series, terms, period, lags)
    factor, chosen = least_squares(moments).stacked(), jnp.full(series.shape[1:], lags)
    if criterion is not None and lags > 0:
        chosen = _select_lags(factor, period, moments.observations, criterion)
        moments = _with_early_rows(moments, series, terms, period, chosen)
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
    start = jnp.concatenate([jnp.zeros_like(series[:lags]), series[:order]])
    lagged = jnp.stack([start[order - m : len(start) - m] for m in range(order + 1)])
    columns = jnp.tensordot(hegy_weights(period, lags), lagged, 1)
    usable = widen(jnp.arange(lags), series.ndim) >= chosen
    return add_rows(moments, jnp.asarray(terms[:, period:order]), columns, usable)
