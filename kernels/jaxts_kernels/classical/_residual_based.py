"""These tests look for a unit root in the residuals of the first series on the others."""

from typing import Any, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels._algebra import stack
from jaxts_kernels._padding import clear_padding, value_count
from jaxts_kernels._storage import store
from jaxts_kernels.autoregression import Trend, standardize, terms_for
from jaxts_kernels.classical._dickey_fuller import Criterion, Statistic, adf
from jaxts_kernels.classical._zivot_andrews import BreakStatistic
from jaxts_kernels.linalg import Factor, add_up, factorize, solve_upper, sum_products, widen
from jaxts_kernels.moments import running_sums, time_sums

Shift = Literal["level", "regime"]

# The residuals of so many dates' worth of values are tested at a time.
_VALUES_AT_ONCE = 160_000


class ZStatistics(NamedTuple):
    """Phillips and Ouliaris's two statistics come with the bandwidth behind them."""

    t: Float[Array, "*batch"]
    alpha: Float[Array, "*batch"]
    bandwidth: Float[Array, "*batch"]


def engle_granger(
    series: Float[Array, "time series *batch"],
    trend: Trend,
    lags: ArrayLike,
    criterion: Criterion | None = None,
    *,
    length: ArrayLike | None = None,
    most_lags: int | None = None,
) -> Statistic:
    """Return the statistic of Engle and Granger (1987), and its lags.

    It is `adf` with no terms, on the residuals of the first of the ``series`` on the others and on
    the terms of ``trend``. Low values speak for cointegration. ``lags`` and ``criterion`` are as in
    `adf`. ``series`` is ``[time, series, *batch]``, and the results are ``[*batch]``.
    ``length`` and ``most_lags`` describe one padded system, as they do one series in `adf`.
    """
    residuals = _residuals(series, trend, length)
    return adf(residuals, "n", lags, criterion, length=length, most_lags=most_lags)


def phillips_ouliaris(
    series: Float[Array, "time series *batch"],
    trend: Trend,
    lags: ArrayLike | None = None,
    *,
    length: ArrayLike | None = None,
) -> ZStatistics:
    """Return the Z statistics of Phillips and Ouliaris (1990), each shaped ``[*batch]``.

        z = root - 1 - (long run - variance) T / (2 sum u[t-1]^2)
        Z_alpha = T z,    Z_t = z sqrt(sum u[t-1]^2 / long run)

    u holds the T residuals of `engle_granger` for ``series`` and ``trend``, and the root is that of
    their autoregression. Its errors' long-run variance has Bartlett weights on ``lags`` lags, or on
    as many as the rule of Newey and West (1994) gives, which need not be a whole number. With a
    ``length``, only so many periods hold data. Both it and ``lags`` may be traced.
    """
    residuals, count = _residuals(series, trend, length), value_count(series, length)
    before, after = clear_padding(residuals[:-1], length, first=1), residuals[1:]
    squares, cross = time_sums([before**2, before * after])
    errors = store(after - store(cross / squares) * before)
    width = (
        _newey_west(errors, count - 1) if lags is None else jnp.full(series.shape[2:], lags + 1.0)
    )
    variance, long_run = time_sums([errors**2])[0] / count, _bartlett_sum(errors, width) / count
    z = (cross - (long_run - variance) * count / 2) / squares - 1
    return ZStatistics(z * jnp.sqrt(squares / long_run), count * z, width - 1)


def gregory_hansen(
    series: Float[Array, "time series *batch"],
    trend: Trend,
    shift: Shift,
    lags: int,
    criterion: Criterion | None = None,
    trim: float = 0.15,
    *,
    length: ArrayLike | None = None,
) -> BreakStatistic:
    """Return the least `engle_granger` statistic over the dates of one break, with that date.

    This is the ADF* of Gregory and Hansen (1996). A ``shift`` of the "level" moves the constant,
    and one of the "regime" moves every coefficient. ``trend`` is "c" or "ct", and a share ``trim``
    of the periods at each end is ruled out. ``lags`` and ``criterion`` are as in `adf`, and apply
    at each date. ``series`` is ``[time, series, *batch]``, and the results are ``[*batch]``.
    With a ``length``, which may be traced, only so many periods hold data.
    """
    (places, count), batch = series.shape[:2], series.shape[2:]
    scaled = store(standardize(series, trend, length=length).series)
    terms = widen(terms_for(series, trend, length), 2 + len(batch))
    fixed = [*jnp.broadcast_to(terms, (len(terms), places, *batch))]
    columns = store(jnp.stack([*fixed, *(scaled[:, i] for i in (*range(1, count), 0))]))
    moving = len(columns) - 1 if shift == "regime" else 1

    # Sums from each date on are the products with the regressors that start there.
    later = running_sums(jnp.moveaxis(columns[:moving, None] * columns, 2, 0)[::-1])[::-1]
    whole, time = _products(columns)[:, :, None], widen(np.arange(places), 2 + len(batch))

    def test(dates: Int[Array, "dates"]) -> Statistic:
        own = jnp.moveaxis(later[dates], 0, 2)
        rest = jnp.broadcast_to(whole, (len(columns), len(columns), *own.shape[2:]))
        top = jnp.concatenate([own[:, :moving], own], axis=1)
        bottom = jnp.concatenate([own.swapaxes(0, 1), rest], axis=1)
        weights = _residual_weights(factorize(jnp.concatenate([top, bottom])))
        shifts = sum_products(weights[:moving, None], columns[:moving, :, None])
        residuals = sum_products(weights[moving:, None], columns[:, :, None])
        residuals += jnp.where(time >= widen(dates, 1 + len(batch)), shifts, 0.0)
        flat = adf(store(residuals).reshape(places, -1), "n", lags, criterion, length=length)
        return jax.tree.map(lambda x: x.reshape(len(dates), *batch), flat)

    # By rounding, a shorter series may have one date more than its padded array.
    edge = int(trim * places)
    dates: Any = np.arange(edge, places - edge + 1 + (length is not None))
    blocks = -(-len(dates) * scaled[:, 0].size // _VALUES_AT_ONCE)
    size = -(-len(dates) // blocks)
    dates = np.resize(dates, (-(-len(dates) // size), size))
    if length is not None:  # The dates for which the data have no room become their last one.
        first = jnp.floor(trim * length).astype(int)
        dates = jnp.minimum(first + np.arange(dates.size).reshape(dates.shape), length - first)
    values, chosen = (x.reshape(dates.size, *batch) for x in jax.lax.map(test, dates))
    best = values.argmin(axis=0)
    return BreakStatistic(
        values.min(axis=0), jnp.take_along_axis(chosen, best[None], 0)[0], jnp.ravel(dates)[best]
    )


def _residuals(series: Array, trend: Trend, length: ArrayLike | None) -> Array:
    """Return the residuals of the first series, in units of the sd of its changes."""
    scaled = store(standardize(series, trend, length=length).series)
    columns = [scaled[:, i] for i in (*range(1, series.shape[1]), 0)]
    return store(sum_products(_residual_weights(factorize(_products(columns))), columns))


def _products(columns: Array | list[Array]) -> Array:
    rows, others = np.tril_indices(len(columns))
    sums = time_sums([columns[i] * columns[j] for i, j in zip(rows, others, strict=True)])
    places = np.zeros((len(columns),) * 2, int)
    places[rows, others] = places[others, rows] = np.arange(len(rows))
    return store(sums[places])


def _residual_weights(factor: Factor) -> Array:
    """Return the combination of the columns that is the last one's residual on the others."""
    last = widen(np.arange(len(factor.pivots)) == len(factor.pivots) - 1, factor.pivots.ndim)
    return store(solve_upper(factor, 1.0 * last))


def _newey_west(errors: Array, rows: Any) -> Array:
    """Return the width of the Bartlett kernel, which is one more than its lags."""

    def pilot(rows: Any) -> Any:
        return 4 * (rows / 100) ** (2 / 9)

    places, lags = len(errors), np.arange(int(pilot(len(errors))) + 1)
    padded = jnp.concatenate([errors, jnp.zeros_like(errors[: lags[-1]])])
    products = time_sums([errors * padded[j : j + places] for j in lags])
    products *= widen(lags <= pilot(rows), errors.ndim)
    slope = add_up(widen(lags, errors.ndim) * products)
    ratio = slope / (add_up(products) - products[0] / 2)
    return store(jnp.clip(1.1447 * jnp.cbrt(rows * ratio**2), 1, rows - 1))


def _bartlett_sum(errors: Array, width: Array) -> Array:
    """Return the sum over all lags j of max(1 - |j| / width, 0) times the errors' lagged products.

    At a whole width, that times the width is the sum of squares of the moving totals, and it is
    linear in between. So the cost does not grow with the width.
    """
    rows, whole = len(errors), jnp.floor(width).astype(int)
    totals = running_sums(errors)
    time = widen(jnp.arange(rows), errors.ndim)

    def moving_squares(span: Array) -> Array:
        earlier = jnp.take_along_axis(totals, jnp.maximum(time - span, 0), axis=0, mode="clip")
        inside = totals - jnp.where(time >= span, earlier, 0.0)
        beyond = jnp.where(time >= rows - span, totals[-1] - totals, 0.0)
        return time_sums([store(inside**2 + beyond**2)])[0]

    below, above = stack([moving_squares(whole), moving_squares(whole + 1)])
    return (below + (width - whole) * (above - below)) / width
