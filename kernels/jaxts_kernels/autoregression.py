"""The Bayesian and the classical unit-root tests share the augmented Dickey-Fuller regression.

    diff(y)[t] = D[t] . deterministic + sum_j psi[j] diff(y)[t-j] + (root - 1) y[t-1] + e[t]

The data columns Z are always ordered as the lagged differences, the lagged level, then the
regressand. One factorisation of Z'Z then holds the regression of every smaller lag order too.
"""

import functools
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import chex
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels._padding import clear_padding, value_count
from jaxts_kernels._storage import store, stored
from jaxts_kernels.linalg import Entries, Factor, add_up, sum_products, widen
from jaxts_kernels.moments import Moments, time_sums
from jaxts_kernels.special import square_root

__all__ = [
    "RootFit",
    "Standardized",
    "Trend",
    "adf_columns",
    "adf_moments",
    "fit_root",
    "padded_terms",
    "standardize",
    "standardize_padded",
    "standardized_moments",
    "trend_terms",
]

Trend = Literal["n", "c", "ct"]
TERM_COUNT: dict[str, int] = {"n": 0, "c": 1, "ct": 2}


class Standardized(NamedTuple):
    """A series is split into a line, a scale and the standardized rest.

    The original is ``scale * series + line @ trend_terms``.
    """

    series: Float[Array, "time *batch"]
    line: Float[Array, "terms *batch"]
    scale: Float[Array, "*batch"]


class RootFit(NamedTuple):
    """A fit gives the residual sum of squares as a function of the root alone.

    That function is ``squares + curvature * (root - estimate) ** 2``, with all the other
    coefficients at their best values for each root.
    """

    estimate: Array
    curvature: Array
    squares: Array

    def squares_at(self, root: ArrayLike) -> Array:
        """Return ``squares + curvature * (root - estimate) ** 2`` at the given ``root``.

        The result has the shape of the fit's batch, against which ``root`` broadcasts.
        """
        return self.squares + self.curvature * (root - self.estimate) ** 2


def trend_terms(
    trend: Trend, length: ArrayLike, *, centered: bool = True, places: int | None = None
) -> Float[Array, "terms time"]:
    """Return the deterministic terms D of ``length`` periods, as ``[term, time]``.

    ``trend`` "n" gives no term, "c" a constant, and "ct" a constant and time. Time runs 1, 2, ...,
    or if ``centered`` has mean 0 and variance 1 over the periods. With ``places`` the terms are
    followed by zeros up to that many periods, and ``length`` may be traced.
    """
    numbers: Any = np if places is None else jnp
    time = numbers.arange(1.0, (length if places is None else places) + 1)
    count = numbers.asarray(length, float)
    line = (time - (count + 1) / 2) / numbers.sqrt((count**2 - 1) / 12) if centered else time
    terms = numbers.stack([numbers.ones_like(time), line])[: TERM_COUNT[trend]]
    return jnp.asarray(terms * (time <= count))


def terms_for(series: Array, trend: Trend, length: ArrayLike | None) -> Float[Array, "terms time"]:
    """Return the `trend_terms` of ``series``, which are zero over any padding."""
    places = None if length is None else len(series)
    return trend_terms(trend, value_count(series, length), places=places)


def standardize(
    series: Float[Array, "time *batch"], trend: Trend, *, length: ArrayLike | None = None
) -> Standardized:
    """Return ``series`` less its least-squares ``trend``, over the sd of its differences.

        line = D y / T,    scale = sd(diff(y)),    standardized = (y - line . D) / scale

    D holds the centred `trend_terms`, which are orthogonal. ``series`` is ``[time, *batch]``. With
    a ``length``, which may be traced, only so many values count, and the rest become zeros.
    """
    count = value_count(series, length)
    terms = widen(terms_for(series, trend, length), series.ndim + 1)
    # Sums start from the second value, so that one pass serves the levels and the differences.
    last = -1 if length is None else count - 1
    surprises = series[1:] - series[:-1] - (series[last] - series[0]) / (count - 1)
    squares = clear_padding(surprises, length, 1) ** 2
    sums = time_sums([squares, *(term[1:] * series[1:] for term in terms)])
    scale = jnp.sqrt(sums[0] / (count - 1))
    line = (sums[1:] + terms[:, 0] * series[0]) / count
    residuals = clear_padding(series - add_up(line[:, None] * terms), length)
    return Standardized(residuals * (1 / scale), line, scale)


def padded_terms(
    trend: Trend, places: int, length: ArrayLike, *, centered: bool = True
) -> Float[Array, "terms places"]:
    """Return the `trend_terms` of a traced ``length``, followed by zeros up to ``places`` periods.

    ``trend`` and ``centered`` are as there, and the result is ``[term, places]``.
    """
    return trend_terms(trend, length, centered=centered, places=places)


def standardize_padded(
    series: Float[Array, "places"], trend: Trend, length: ArrayLike
) -> Standardized:
    """Return `standardize` of the first ``length`` values of ``series`` about their ``trend``.

    ``series`` is ``[places]``, and its later values become zeros.
    """
    return standardize(series, trend, length=length)


def adf_columns(series: Float[Array, "time *batch"], lags: int) -> Array:
    """Return the data columns Z of the Dickey-Fuller regression with ``lags`` lags.

        Z[t] = diff(y)[t-1], ..., diff(y)[t-lags], y[t-1], diff(y)[t]

    ``series`` is ``[time, *batch]``. The result is ``[lags + 2, row, *batch]``, with a row for each
    period after the first ``lags + 1``.
    """
    steps = jnp.diff(series, axis=0)
    lagged = [steps[lags - j : len(steps) - j] for j in range(1, lags + 1)]
    return jnp.stack([*lagged, series[lags:-1], steps[lags:]])


def adf_moments(
    series: Float[Array, "time *batch"], terms: Float[Array, "terms time"], lags: int
) -> Moments:
    """Return the cross-products D'D, D'Z and Z'Z of the Dickey-Fuller regression.

    Z holds the `adf_columns` of ``series``, shaped ``[time, *batch]``, with ``lags`` lags. D holds
    ``terms``, shaped ``[term, time]``, which have to come from `trend_terms`.

    Shifting two columns by one period changes their product only at the two ends, so one pass for
    ``lags + 3`` sums or so replaces one sum for every entry of the matrix.
    """
    chex.assert_shape(terms, (None, len(series)))
    return _moments(series.__getitem__, jnp.diff(series, axis=0), terms, lags)


# Tests that ask for the same moments then share one trace, whose work XLA does only once.
@functools.partial(jax.jit, static_argnames=("trend", "lags"))
def standardized_moments(series: Float[Array, "time *batch"], trend: Trend, lags: int) -> Moments:
    """Return the `adf_moments` of ``series`` once it is standardized about its ``trend``.

    ``series`` is ``[time, *batch]``, and the regression has ``lags`` lags. The result is that of
    `standardize` followed by `adf_moments`, but takes one pass and stores no series: a rough line
    through the data guards the digits, and the moments are then moved to the true one.
    """
    length, ndim = len(series), series.ndim
    terms, quarter = trend_terms(trend, length), length // 4
    slope = (series[-1 - quarter] - series[quarter]) / (length - 1 - 2 * quarter)
    middle, slope = stored(series[length // 2] * (trend != "n"), slope * (trend == "ct"))
    time = widen(np.arange(length) - length // 2, ndim)

    def values(part: Any) -> Array:
        return (
            series[part] - middle - slope * time[part] if trend == "ct" else series[part] - middle
        )

    steps = jnp.diff(series, axis=0) - slope if trend == "ct" else jnp.diff(series, axis=0)
    gram, cross, products, rows = _moments(values, steps, terms, lags)
    drift = (values(-1) - values(0)) / (length - 1)
    variance = (products[-1, -1] + add_up(steps[:lags] ** 2)) / (length - 1) - drift**2
    if len(terms):
        # Each term's sum with all the values, and from those the line in each column.
        rise, outside = widen(terms[:, 1] - terms[:, 0], ndim), [*range(lags), -1]
        line = (
            cross[:, -2]
            - rise * cross[0, -2]
            + sum(widen(terms[:, t], ndim) * values(t) for t in outside)
        )
        line, constant = store(line / length), widen(np.arange(len(terms)) == 0, ndim + 1)
        is_level = widen(np.arange(lags + 2) == lags, ndim)
        shift = is_level * line[:, None] + constant * (1 - 2 * is_level) * add_up(rise * line)
        shift, cross = stored(shift, cross)
        moved = store(cross - add_up(gram[:, :, None] * shift, axis=1))
        products -= sum_products(shift[:, :, None], moved[:, None])
        products, cross = products - sum_products(cross[:, :, None], shift[:, None]), moved
    inverse = store(1 / square_root(variance))
    cross, products = stored(cross * inverse, products * inverse**2)
    return Moments(gram, cross, products, rows)


def _moments(values: Callable[[Any], Array], steps: Array, terms: Array, lags: int) -> Moments:
    """Return `adf_moments` from ``values``, a function that gives parts of the series.

    The whole series then need not be stored. ``steps`` holds its differences.
    """
    levels = values(np.s_[lags:-1])
    rows, ndim = len(levels), steps.ndim
    lagged = [steps[lags - j : len(steps) - j] for j in range(lags + 1)]
    used = terms[:, lags + 1 :]
    sums = time_sums(
        [lagged[0] * other for other in lagged]
        + [levels * levels, levels * lagged[0]]
        + [widen(term, ndim) * levels for term in used]
        + [widen(term, ndim) * lagged[0] for term in used[1:]]
    )
    level_squares, level_step = sums[lags + 1], sums[lags + 2]
    term_levels, time_step = jnp.split(sums[lags + 3 :], [len(terms)])

    # Each further lag gains one difference at the start of the sample and loses one at the end.
    gained, lost = steps[:lags][::-1], steps[rows:][::-1]
    diagonals = [sums[: lags + 1]]  # diagonals[i][k] pairs lag i with lag i + k
    for i in range(lags):
        diagonals.append(diagonals[i][:-1] + gained[i] * gained[i:] - lost[i] * lost[i:])

    def by_lag(first: Array, before: Array, last: Array, increments: Array) -> Array:
        """Return the sums of a weight times each lag, given those of its own differences."""
        result = [first]
        for j in range(lags):
            result.append(result[j] + before * gained[j] - last * lost[j] + increments[j])
        return jnp.stack(result)

    level_lags = by_lag(
        level_step, values(lags - 1), values(-2), diagonals[1] if lags else diagonals[0]
    )
    term_lags = [(values(np.s_[rows:]) - values(np.s_[: lags + 1]))[::-1]]
    if len(terms) == 2:
        time = terms[1]
        term_lags.append(
            by_lag(time_step[0], time[lags], time[-1], (time[1] - time[0]) * term_lags[0][1:])
        )

    # Gather the entries into the order of Z: lags 1 to `lags`, the level, lag 0.
    entries = jnp.concatenate([*diagonals, level_lags, level_squares[None]])
    starts = np.cumsum([0, *map(len, diagonals)])
    order = np.array([*range(1, lags + 1), lags + 1, 0])
    low, high = np.minimum.outer(order, order), np.maximum.outer(order, order)
    position = np.where(high > lags, starts[-1] + low, starts[low] + high - low)
    cross = jnp.concatenate([jnp.stack(term_lags)[: len(terms)], term_levels[:, None]], axis=1)
    gram = widen(used @ used.T, ndim + 1)
    return Moments(gram, cross[:, order], entries[position], jnp.asarray(rows, steps.dtype))


def fit_root(factor: Factor | Entries, lags: Array | int) -> RootFit:
    """Return the least-squares fit of the root in the regression with ``lags`` lags.

    ``factor`` is that of Z'Z for the largest order, once the deterministic terms are taken out.
    With x the lagged level and d the difference, both after regression on the first ``lags`` lags,

        estimate = 1 + x'd / x'x,    curvature = x'x,    squares = d'd - (x'd)^2 / x'x

    Each has the shape of the factor's batch. ``lags`` broadcasts against that, and may have a
    further axis of orders in front.
    """
    level, regressand = factor.lower[-2], factor.lower[-1]
    columns = [
        (jnp.where(j >= lags, pivot, 0.0), level[j], regressand[j])
        for j, pivot in enumerate(factor.pivots)
    ]
    zero = jnp.zeros(())
    curvature = sum((weight * x * x for weight, x, _ in columns), zero)
    slope = sum((weight * x * y for weight, x, y in columns), zero) / curvature
    squares = sum((weight * (y - slope * x) ** 2 for weight, x, y in columns), zero)
    return RootFit(1 + slope, curvature, squares)
