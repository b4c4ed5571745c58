"""Lee and Strazicich (2003, 2013) test a unit root with breaks allowed under both hypotheses.

Periods are counted from 0, and a date is the first period of a new regime. The fitted breaks leave
changes e and their partial sums S, which are zero before the first period and from the last on.
Every cross-product of the test's regression follows from S near the dates and near the two ends,
so a set of dates costs the same at any length.
"""

import functools
from typing import Any, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels._padding import value_count
from jaxts_kernels._storage import map_large, store, stores_result
from jaxts_kernels.autoregression import adf_columns, fit_root, standardize, terms_for
from jaxts_kernels.classical._dickey_fuller import Criterion, choose_lags, t_ratio
from jaxts_kernels.linalg import add_up, factorize, sum_products, widen

_DATES_AT_ONCE = 96
# Most series get few lags, and those take a smaller regression than the largest.
_FEW_LAGS = 0, 2


class LmStatistic(NamedTuple):
    """A statistic comes with its lags, and the positions of the new regimes' first periods."""

    value: Float[Array, "*batch"]
    lags: Int[Array, "*batch"]
    dates: Int[Array, "breaks *batch"]


def lee_strazicich(
    series: Float[Array, "time *batch"],
    form: Literal["c", "ct"],
    breaks: int,
    lags: ArrayLike,
    criterion: Criterion | None = None,
    trim: float = 0.1,
    *,
    length: ArrayLike | None = None,
    most_lags: int | None = None,
) -> LmStatistic:
    """Return the least LM t ratio over the dates of one or two ``breaks``, with those dates.

    Z holds a trend and a step from each date, and a ramp as well if ``form`` is "ct". These are
    models A and C of Lee and Strazicich (2003). S is the series less the terms Z that are fitted
    to its changes, and the ratio is that of phi in

        diff(y)[t] = diff(Z)[t] . b + phi S[t-1] + sum_j psi[j] diff(S)[t-j] + e[t]

    Low values speak against a unit root. A share ``trim`` of the periods at each end is ruled out,
    and two dates are at least two periods apart, or three under "ct". There are ``lags`` lags, or a
    ``criterion`` picks up to so many, once, in the `adf` regression with a trend. ``series`` is
    ``[time, *batch]``. ``length`` and ``most_lags`` describe one padded series, as in `adf`.
    """
    batch, count = series.shape[1:], value_count(series, length)
    series, terms = standardize(series, "ct", length=length).series, terms_for(series, "ct", length)
    lags, most_lags = choose_lags(series, terms, lags, criterion, length, most_lags)
    chosen, series = jnp.full(batch, lags).ravel(), series.reshape(len(series), -1)
    if length is not None:  # The padding then has no changes.
        series = series[jnp.minimum(jnp.arange(len(series)), count - 1)]
    sizes = [*(size for size in _FEW_LAGS if criterion and size < most_lags), most_lags]
    searches = [functools.partial(_search, form, breaks, trim, count, size) for size in sizes]

    def one(pair: tuple[Array, Array]) -> tuple[Array, Array]:
        return jax.lax.switch(jnp.sum(pair[1] > np.array(sizes)), searches, *pair)

    value, dates = map_large(one, ((series - series[:1]).T, chosen))
    return LmStatistic(value.reshape(batch), chosen.reshape(batch), dates.T.reshape(-1, *batch))


def _search(
    form: str, breaks: int, trim: float, length: Any, most_lags: int, values: Array, lags: Array
) -> tuple[Array, Array]:
    """Return the least t ratio of one series, and its dates."""
    numbers: Any = np if isinstance(length, int) else jnp
    first = numbers.maximum(numbers.round(trim * length), 2).astype(int)
    count, sums = length - 2 * first + 1, _Sums.of(values, length, most_lags)
    # Steps of up to half the way round a circle of the dates reach every pair of them.
    total = count * (count // 2 if breaks == 2 else 1)
    width = min(int(total), _DATES_AT_ONCE) if numbers is np else _DATES_AT_ONCE

    def improve(turn: Array, best: tuple[Array, Array]) -> tuple[Array, Array]:
        steps, one = jnp.divmod(jnp.minimum(turn * width + jnp.arange(width), total - 1), count)
        other = (one + steps + 1) % count
        ends = [jnp.minimum(one, other), jnp.maximum(one, other)] if breaks == 2 else [one]
        dates = store(first + jnp.stack(ends))
        allowed = (dates[0] > lags + 1) & jnp.all(jnp.diff(dates, axis=0) > len(form), axis=0)
        ratios = jnp.where(allowed, _t_ratios(sums, form, dates, lags, most_lags), jnp.inf)
        least, own = ratios.min(), dates[:, ratios.argmin()]
        return jnp.minimum(least, best[0]), jnp.where(least < best[0], own, best[1])

    none = jnp.full((), jnp.inf), jnp.full(breaks, first, int)
    return jax.lax.fori_loop(0, -(-total // width), improve, none)


class _Sums(NamedTuple):
    """These are what all sets of dates share. The series y starts from zero."""

    values: Float[Array, "time"]
    before: Float[Array, "3 time"]
    """These sum y, t y and y^2 over the periods before each."""
    autocovariances: Float[Array, "lags+1"]
    """These sum the products of the changes, at each distance from 0 on."""
    length: Any

    @classmethod
    def of(cls, values: Array, length: Any, lags: int) -> "_Sums":
        each, changes = (
            jnp.stack([values, np.arange(len(values)) * values, values**2]),
            jnp.diff(values),
        )
        products = [changes[j:] @ changes[: len(changes) - j] for j in range(lags + 1)]
        return cls(*store((values, jnp.cumsum(each, axis=1) - each, jnp.stack(products))), length)

    def at(self, periods: Array) -> Array:
        return jnp.take(self.values, periods, mode="clip")


class _Breaks(NamedTuple):
    """These are the terms fitted to the changes. Regime 0 starts at period 1, with no jump."""

    starts: Int[Array, "regimes sets"]
    slopes: Float[Array, "regimes sets"]
    bends: Float[Array, "regimes sets"]
    """These are the changes of the slope."""
    jumps: Float[Array, "regimes sets"]

    @classmethod
    def fit(cls, sums: _Sums, form: str, dates: Array) -> "_Breaks":
        low, high = _regime_ends(dates, 0, sums.length)
        rises, periods = sums.at(high) - sums.at(low), high - low
        slopes = rises / periods if form == "ct" else 0 * rises + add_up(rises) / add_up(periods)
        jumps = jnp.pad(sums.at(dates) - sums.at(dates - 1) - slopes[1:], ((1, 0), (0, 0)))
        return store(cls(jnp.maximum(low, 1), slopes, jnp.diff(slopes, axis=0, prepend=0.0), jumps))


def _regime_ends(dates: Array, skipped: ArrayLike, length: ArrayLike) -> tuple[Array, Array]:
    """Return the period before each regime's rows, and their last. A break's own is no row."""
    edge = jnp.zeros_like(dates[:1])
    return jnp.concatenate([edge + skipped, dates]), jnp.concatenate([dates, edge + length]) - 1


def _t_ratios(sums: _Sums, form: str, dates: Array, lags: Array, most_lags: int) -> Array:
    """Return the t ratio for each set of ``dates``, which are ``[break, set]``."""
    length, fitted = sums.length, _Breaks.fit(sums, form, dates)

    @stores_result
    def partial_sums(periods: Array, first: int, stop: int) -> Array:
        """Return S at ``first`` to ``stop`` periods from the given ones, on a new first axis."""
        time = jnp.clip(periods + widen(np.arange(first, stop), periods.ndim + 1), 0, length - 1)
        each = zip(fitted.starts, fitted.bends, fitted.jumps, strict=True)
        terms = (jnp.where(time >= t, bend * (time - t + 1) + jump, 0.0) for t, bend, jump in each)
        return sums.at(time) - sum(terms)

    low, high = _regime_ends(dates, lags, length)
    up_to_low, up_to_high = (partial_sums(x, -most_lags - 1, 1) for x in (low, high))
    after_starts = partial_sums(fitted.starts, -1, most_lags + 1)
    products = _products_of_all_periods(sums, fitted, after_starts)

    # The regression has no rows at the breaks, before its lags are known, or after the last period.
    head = jnp.pad(after_starts[: most_lags + 1, 0], ((most_lags, 0), (0, 0)))
    tail = jnp.pad(up_to_high[1:, -1], ((0, most_lags), (0, 0)))
    is_early = (np.arange(most_lags) < lags)[:, None]
    at_breaks = adf_columns(up_to_low[:, 1:], most_lags)[:, 0]
    absent = [adf_columns(head, most_lags) * is_early, adf_columns(tail, most_lags), at_breaks]

    # Nor does it keep the columns' means, over each regime or over them all.
    level_sums, level_squares = _level_sums(sums, fitted, low, high, up_to_low[-1])
    changes = (up_to_high - up_to_low)[:0:-1]
    totals, rows = jnp.concatenate([changes[1:], level_sums[None], changes[:1]]), high - low
    if form == "c":
        totals, rows = add_up(totals, axis=1)[:, None], add_up(rows)[None]
    removed = store(jnp.concatenate([*absent, totals / jnp.sqrt(rows)], axis=1)).swapaxes(0, 1)
    level = add_up(level_squares) + add_up(removed[: -len(rows), -2] ** 2)
    products = products.at[-2, -2].set(level)
    rest = store(products - sum_products(removed[:, :, None], removed[:, None]))
    freedom = add_up(rows) - len(rows) - lags - 1
    return t_ratio(fit_root(factorize(rest), lags), freedom)


def _products_of_all_periods(sums: _Sums, fitted: _Breaks, after_starts: Array) -> Array:
    """Return the cross-products of the `adf_columns` of S over all time, but for the level's own.

    ``after_starts`` holds S from the period before each regime's start on.
    """
    most_lags, last = len(after_starts) - 2, sums.length - 1
    distances = widen(np.arange(most_lags + 1), 3)
    earlier, later = (sums.at(fitted.starts - distances - j) for j in (1, 0))
    with_series = fitted.bends * (sums.at(last - distances) - earlier)
    with_series += fitted.jumps * (later - earlier)
    with_rest = fitted.jumps * jnp.diff(after_starts, axis=0) - fitted.bends * after_starts[:-1]
    autocovariances = store(sums.autocovariances[:, None] - add_up(with_series + with_rest, axis=1))

    # Each entry is a fixed combination of those. S[t-1] sums all the changes before period t.
    order, identity = np.array([*range(1, most_lags + 1), 0, 0]), np.eye(most_lags + 1)
    weights = identity[np.abs(np.subtract.outer(order, order))]
    weights[-2] = weights[:, -2] = (np.arange(most_lags + 1) < order[:, None]) - identity[0] / 2
    return jnp.tensordot(weights, autocovariances, 1)


@stores_result
def _level_sums(
    sums: _Sums, fitted: _Breaks, low: Array, high: Array, at_low: Array
) -> tuple[Array, Array]:
    """Return the sums of S[t-1] and of its square over each regime, where S is y less a line."""
    count, slope = 1.0 * (high - low), fitted.slopes
    values, weighted, squares = sums.before[:, high] - sums.before[:, low]
    middle = (low + high - 1) / 2
    height = sums.at(low) - at_low + slope * (middle - low)
    cross = height * values + slope * (weighted - middle * values)
    line_squares = count * (height**2 + slope**2 * (count**2 - 1) / 12)
    return values - count * height, squares - 2 * cross + line_squares
