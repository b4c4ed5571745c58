"""A break's date is drawn given the other parameters, with the regimes' terms integrated out."""

import math
from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float, PRNGKeyArray

from jaxts_kernels._storage import store, stored
from jaxts_kernels.distributions import Categorical
from jaxts_kernels.distributions._categorical import largest
from jaxts_kernels.distributions._normal import separate_uniforms
from jaxts_kernels.linalg import sum_products
from jaxts_kernels.models.unit_root._model import (
    State,
    break_count,
    regime_bounds,
    residual_weights,
    row_count,
)
from jaxts_kernels.models.unit_root._prior import Prior
from jaxts_kernels.moments import Moments

# Read as an integer, a float32 is its binary logarithm in these units, rounded down by up to 0.09
# (Mitchell 1962).
_UNIT, _ONE = 2**23, 127 * 2**23
# A date further down than this, in binary digits, is proposed as if it were this far down.
_FLOOR = -70.0


class _Window(NamedTuple):
    """A window spans the two regimes on either side of a break."""

    allowed: Array
    weights: Float[Array, "columns"]
    edges: tuple[tuple[Array, Array], ...]
    """At both ends, these are the prefix sums of the terms times the terms and the residuals."""
    precision: Float[Array, "terms"]
    middle: Array

    def split(self, data: Moments, dates: Array | slice) -> tuple[Array, Array]:
        """Return f and d, such that a date's weight is exp(f / d) / sqrt(d)."""
        here = _prefix_sums(self.weights, data, dates)
        (before, first), (after, second) = (
            self._fit(*(sign * (x - y) for x, y in zip(here, edge, strict=True)))
            for sign, edge in zip((1, -1), self.edges, strict=True)
        )
        return before * second + after * first, first * second

    def _fit(self, gram: Array, sums: Array) -> tuple[Array, Array]:
        """Return the squares that one or two terms explain, as a numerator and a determinant."""
        size = gram[0, 0] + self.precision[0]
        if len(gram) == 1:
            return sums[0] ** 2, size
        spread, both = gram[1, 1] + self.precision[1], gram[0, 1]
        slope, determinant = size * sums[1] - both * sums[0], size * spread - both**2
        return (sums[0] ** 2 * determinant + slope**2) / size, determinant


def date_conditional(which: ArrayLike, state: State, data: Moments, prior: Prior) -> Categorical:
    """Return the law of the date of break number ``which``, counted from zero.

    It is given the root, the lag coefficients, the variance and the other dates, with the regimes'
    coefficients integrated out. A date's weight is the product, over the regimes on its two sides,
    of

        exp(r'D inv(P) D'r / (2 variance)) / sqrt(det(P)),    P = D'D + diag(regime_precision)

    where D holds the regime's terms, and r is what the root and the lags leave of y. There are
    weights for 0 to all the rows, and they are zero where a regime would be too short.
    """
    window = _window(which, state, data, prior)
    fit, determinant = window.split(data, slice(None))
    log_weights = fit / determinant - jnp.log(determinant) / 2
    return Categorical.from_log_weights(jnp.where(window.allowed, log_weights, -jnp.inf))


def draw_break_date(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Return ``state`` with one break, picked at random, dated by its `date_conditional`.

    Weighing every date would be half of a sweep's work, so the weights are only rounded up, by
    tricks in single precision. One round of rejection sampling then makes the draw exact. That
    fails about once in 20 times, whatever the date was, and leaves it where it is.
    """
    if len(state.break_dates) == 0:
        return state
    share, *pair, test = separate_uniforms(key, 4)
    count = break_count(state.break_dates, data)
    which = store(jnp.floor(share * count).astype(int))
    window = _window(which, state, data, prior)
    fit, scale = window.split(data, window.middle)
    base, scale = stored(fit / scale, 1 / scale)

    def relative(dates: Array | slice) -> tuple[Array, Array]:
        fit, determinant = window.split(data, dates)
        return (fit - base * determinant) * (scale / math.log(2)), determinant * scale

    fit, determinant = (part.astype(jnp.float32) for part in relative(slice(None)))
    digits = fit / determinant - (determinant.view(jnp.int32) - _ONE).astype(jnp.float32) / (
        2 * _UNIT
    )
    digits = store(jnp.where(window.allowed, digits, -jnp.inf))
    top = store(largest(digits))
    bits = (jnp.maximum(digits - top, _FLOOR) * _UNIT).astype(jnp.int32) + _ONE
    envelope = jnp.where(digits > -jnp.inf, bits.view(jnp.float32), 0.0)
    date = store(Categorical(envelope).from_uniforms(pair))

    fit, determinant = relative(date[None])
    rounding = 1e-6 * (jnp.abs(top) - _FLOOR)
    exact = jnp.exp2(fit / determinant - top - rounding) / jnp.sqrt(determinant)
    moves = store((count > 0) & (test * envelope[date] < exact))
    chosen = moves & (jnp.arange(len(state.break_dates)) == which)
    return state._replace(break_dates=jnp.where(chosen, date, state.break_dates))


def _window(which: ArrayLike, state: State, data: Moments, prior: Prior) -> _Window:
    bounds = regime_bounds(state.break_dates, data)
    start, stop = stored(bounds[which], jnp.minimum(bounds[which + 2], prior.rows))
    low, high = stored(
        *(x.astype(jnp.int32) for x in (start + prior.min_regime, stop - prior.min_regime))
    )
    rows = jnp.arange(row_count(data) + 1, dtype=jnp.int32)
    weights = store(residual_weights(state) / jnp.sqrt(2 * state.variance))
    edges = stored(*(_prefix_sums(weights, data, edge[None]) for edge in (start, stop)))
    allowed, middle = (rows >= low) & (rows <= high), (start + stop)[None] // 2
    return _Window(allowed, weights, edges, prior.regime_precision, middle)


def _prefix_sums(weights: Array, data: Moments, dates: Array | slice) -> tuple[Array, Array]:
    return data.gram[..., dates], sum_products(weights, data.cross[..., dates].swapaxes(0, 1))
