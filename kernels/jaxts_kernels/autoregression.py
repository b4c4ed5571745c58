"""The augmented Dickey-Fuller regression, shared by the Bayesian and the classical tests.

    diff(y)[t] = D[t] . deterministic + sum_j psi[j] diff(y)[t-j] + (root - 1) y[t-1] + e[t]

The data columns Z are always ordered as the lagged differences, the lagged level, then the
regressand. One factorisation of Z'Z then holds the regression of every smaller lag order too.
"""

from typing import Literal, NamedTuple

import chex
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.linalg import Factor, add_up, widen
from jaxts_kernels.moments import Moments, time_sums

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
    "trend_terms",
]

Trend = Literal["n", "c", "ct"]
TERM_COUNT: dict[str, int] = {"n": 0, "c": 1, "ct": 2}


class Standardized(NamedTuple):
    """``series`` such that the original is ``scale * series + line @ trend_terms``."""

    series: Float[Array, "time *batch"]
    line: Float[Array, "terms *batch"]
    scale: Float[Array, "*batch"]


class RootFit(NamedTuple):
    """The sum of squares in the root alone: ``squares + curvature * (root - estimate) ** 2``."""

    estimate: Array
    curvature: Array
    squares: Array

    def squares_at(self, root: ArrayLike) -> Array:
        return self.squares + self.curvature * (root - self.estimate) ** 2


def trend_terms(trend: Trend, length: int, *, centered: bool = True) -> Float[Array, "terms time"]:
    """None, a constant, or a constant and time: of mean 0 and variance 1, or else 1, 2, ..."""
    time = np.arange(1.0, length + 1)
    if centered:
        time = (time - time.mean()) / time.std()
    return jnp.asarray(np.stack([np.ones(length), time])[: TERM_COUNT[trend]])


def standardize(series: Float[Array, "time *batch"], trend: Trend) -> Standardized:
    """Remove the least-squares ``trend`` and divide by the sd of the differences."""
    length = len(series)
    terms = widen(trend_terms(trend, length), series.ndim + 1)
    # Sums start from the second value, so that one pass serves the levels and the differences.
    surprises = series[1:] - series[:-1] - (series[-1] - series[0]) / (length - 1)
    sums = time_sums([surprises**2, *(term[1:] * series[1:] for term in terms)])
    scale = jnp.sqrt(sums[0] / (length - 1))
    line = (sums[1:] + terms[:, 0] * series[0]) / length
    return Standardized((series - add_up(line[:, None] * terms)) * (1 / scale), line, scale)


def padded_terms(
    trend: Trend, places: int, length: ArrayLike, *, centered: bool = True
) -> Float[Array, "terms places"]:
    """`trend_terms` for a traced ``length``, and then zeros."""
    time, length = jnp.arange(1.0, places + 1), jnp.asarray(length, float)
    line = (time - (length + 1) / 2) / jnp.sqrt((length**2 - 1) / 12) if centered else time
    return jnp.stack([jnp.ones(places), line])[: TERM_COUNT[trend]] * (time <= length)


def standardize_padded(
    series: Float[Array, "places"], trend: Trend, length: ArrayLike
) -> Standardized:
    """`standardize` on the first ``length`` values. The rest become zeros."""
    terms, used = padded_terms(trend, len(series), length), jnp.arange(len(series)) < length
    surprises = jnp.diff(series) - (series[jnp.subtract(length, 1)] - series[0]) / (length - 1)
    scale, line = jnp.sqrt(jnp.mean(surprises**2, where=used[1:])), terms @ series / length
    return Standardized(used * (series - line @ terms) / scale, line, scale)


def adf_columns(series: Float[Array, "time *batch"], lags: int) -> Array:
    """Z, as ``[column, row, *batch]``, for the periods after the first ``lags + 1``."""
    steps = jnp.diff(series, axis=0)
    lagged = [steps[lags - j : len(steps) - j] for j in range(1, lags + 1)]
    return jnp.stack([*lagged, series[lags:-1], steps[lags:]])


def adf_moments(
    series: Float[Array, "time *batch"], terms: Float[Array, "terms time"], lags: int
) -> Moments:
    """The moments of `adf_columns`, for ``terms`` from `trend_terms`.

    Shifting two columns by one period changes their product only at the two ends, so one pass
    for ``lags + 3`` sums or so replaces one sum for every entry of the matrix.
    """
    chex.assert_shape(terms, (None, len(series)))
    steps, levels = jnp.diff(series, axis=0), series[lags:-1]
    rows, ndim = len(levels), series.ndim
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
        """Sums of a weight times each lag, given those of the weight's own differences."""
        result = [first]
        for j in range(lags):
            result.append(result[j] + before * gained[j] - last * lost[j] + increments[j])
        return jnp.stack(result)

    level_lags = by_lag(
        level_step, series[lags - 1], levels[-1], diagonals[1] if lags else diagonals[0]
    )
    term_lags = [series[rows:][::-1] - series[: lags + 1][::-1]]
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
    return Moments(gram, cross[:, order], entries[position], jnp.asarray(rows, series.dtype))


def fit_root(factor: Factor, lags: Array | int) -> RootFit:
    """Read the regression with ``lags`` lags off the factor of Z'Z.

    ``lags`` broadcasts against the batch, and may have a further axis of orders in front.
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
