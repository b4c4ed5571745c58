"""This module fits a null of unit roots at some frequencies, for a bootstrap."""

import math

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from jaxts_kernels.bootstrap import DATE_COST, FittedNull
from jaxts_kernels.linalg import Factor, factorize, keep_only, solve_upper
from jaxts_kernels.models.seasonal_unit_root._prior import ModelSpace
from jaxts_kernels.seasonality import (
    hegy_filters,
    hegy_weights,
    pi_frequencies,
    remove_terms,
    season_indicators,
    seasonal_terms,
)


def fitted_null(
    series: Float[Array, "time"], roots: Bool[Array, "frequencies"], space: ModelSpace
) -> FittedNull:
    """Return the HEGY regression of ``series`` with unit roots at the frequencies ``roots``.

    ``space`` gives the terms and the range of the lags. BIC picks the lags, and with them one of
    four designs: the model's own terms; those with a shift in the seasonal means; a drift in each
    season; or such drifts with a break. The model has no seasonal drifts, but a series that has
    them gives its test another null distribution.
    """
    period, lags, rows = space.period, space.max_lags, space.rows
    series = remove_terms(series, seasonal_terms(space.trend, period, len(series)))
    weights, order = hegy_weights(period, lags), period + lags
    data = weights @ jnp.stack([series[order - m :][:rows] for m in range(order + 1)])
    terms, used, has_date = _designs(data[-1], roots, space)
    is_free = jnp.append(~roots[pi_frequencies(period)], jnp.ones(lags + 1, bool))
    first_lag, orders = terms.shape[1] + period, np.arange(lags + 1)

    def fit(terms: Array, used: Array) -> tuple[Factor, Array]:
        columns, active = jnp.concatenate([terms, data]), jnp.append(used, is_free)
        lower, pivots = factor = factorize(keep_only(columns @ columns.T, active))
        squares = jnp.cumsum((lower[-1] ** 2 * pivots)[first_lag:][::-1])[::-1]
        return factor, rows * jnp.log(squares) + (used.sum() + orders) * math.log(rows)

    factors, criteria = jax.vmap(fit)(terms, used)
    criteria += DATE_COST * math.log(rows) * has_date[:, None]
    criteria = jnp.where((orders >= space.min_lags) & ~jnp.isnan(criteria), criteria, jnp.inf)
    design, chosen = jnp.unravel_index(criteria.argmin(), criteria.shape)
    lower, pivots = jax.tree.map(lambda x: x[design], factors)
    rotated = jnp.where(np.arange(len(pivots) - 1) < first_lag + chosen, lower[-1, :-1], 0.0)
    estimates = solve_upper(Factor(lower[:-1, :-1], pivots[:-1]), rotated)
    on_terms, on_past = jnp.split(estimates, [terms.shape[1]])
    coefficients = (on_past @ weights[:-1] - weights[-1])[1:]
    return FittedNull.of(series, coefficients, on_terms @ terms[design])


def _designs(differences: Array, roots: Array, space: ModelSpace) -> tuple[Array, Array, Array]:
    """Return the four designs' terms, which of them each uses, and whether it has a break.

    The terms are a line, the seasonal waves, those waves from a date on, and an impulse in each
    period of the year from that date. Under a root a wave adds up to a drift, and an impulse to a
    shift.
    """
    period, rows, time = space.period, space.rows, np.arange(space.rows)
    waves, free = hegy_filters(period)[:, time % period], ~roots[pi_frequencies(period)]
    has_trend, every = space.trend == "ct", jnp.ones(period, bool)
    level_date, drift_date = _dates(differences, period)

    def terms(date: Array | int) -> Array:
        impulses = time == date + np.arange(period)[:, None]
        return jnp.vstack([np.linspace(-1, 1, rows), waves, waves * (time >= date), impulses])

    def mask(*blocks: Array) -> Array:
        return jnp.concatenate([free[:1] & has_trend, *blocks])

    own = free.at[0].set(free[0] | has_trend)
    used = [
        mask(own, ~every, ~every),
        mask(own, free, every),
        mask(every, ~every, ~every),
        mask(every, every, ~every),
    ]
    each = jnp.stack([terms(date) for date in (0, level_date, 0, drift_date)])
    return each, jnp.stack(used), jnp.array([0, 1, 0, 1])


def _dates(differences: Array, period: int) -> tuple[Array, Array]:
    """Return the first row of the most unusual year, and the best date for new seasonal drifts."""
    rows, seasons = len(differences), season_indicators(period, len(differences))
    time, whole = np.arange(rows), seasons.sum(axis=1, keepdims=True)
    centred = differences - (seasons / whole @ differences) @ seasons
    by_year = jnp.convolve((differences - differences.mean()) ** 2, np.ones(period), "valid")

    after = np.cumsum(seasons[:, ::-1], axis=1)[:, ::-1]
    sums = jnp.cumsum((seasons * centred)[:, ::-1], axis=1)[:, ::-1]
    allowed = (time >= period) & (time <= rows - period)
    gains = jnp.sum(sums**2 / np.where(allowed, after * (1 - after / whole), np.inf), axis=0)
    return by_year.argmax(), gains.argmax()
