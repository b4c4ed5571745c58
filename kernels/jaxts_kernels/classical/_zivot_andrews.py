"""Zivot and Andrews (1992) test a unit root against a trend with one break at an unknown date."""

from typing import Literal, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels._padding import value_count
from jaxts_kernels.autoregression import standardize, terms_for
from jaxts_kernels.classical._dickey_fuller import Criterion, choose_lags
from jaxts_kernels.classical._rows import columns_from_second_period
from jaxts_kernels.linalg import add_up, factorize, solve_lower, widen
from jaxts_kernels.moments import gram_matrix, running_sums

BreakForm = Literal["c", "t", "ct"]


class BreakStatistic(NamedTuple):
    """A statistic comes with its lags, and the position of the new regime's first period."""

    value: Float[Array, "*batch"]
    lags: Int[Array, "*batch"]
    date: Int[Array, "*batch"]


def zivot_andrews(
    series: Float[Array, "time *batch"],
    form: BreakForm,
    lags: ArrayLike,
    criterion: Criterion | None = None,
    trim: float = 0.15,
    *,
    length: ArrayLike | None = None,
    most_lags: int | None = None,
) -> BreakStatistic:
    """Return the least Dickey-Fuller t ratio over the dates of one break, with that date.

    This is the statistic of Zivot and Andrews (1992), and low values speak against a unit root. The
    regression is that of `adf` with a constant and a trend. From the date on it gains a step if
    ``form`` is "c", a ramp if it is "t", and both if it is "ct". A share ``trim`` of the periods at
    each end is ruled out.

    There are ``lags`` lags, or a ``criterion`` picks up to so many, once, in the regression without
    a break. ``series`` is ``[time, *batch]``, and the results are ``[*batch]``. ``length`` and
    ``most_lags`` describe one padded series, as in `adf`.
    """
    places, ndim, count = len(series), series.ndim, value_count(series, length)
    series, terms = standardize(series, "ct", length=length).series, terms_for(series, "ct", length)
    lags, most_lags = choose_lags(series, terms, lags, criterion, length, most_lags)
    chosen = jnp.full(series.shape[1:], lags)
    design, absent = _design(series, terms, most_lags, chosen, length)
    identity = widen(jnp.eye(len(design)), ndim + 1)
    factor = factorize(gram_matrix(design) + identity * absent)

    # Summing the rows backwards, once and twice, gives their products with every date's dummies.
    backwards, skipped = design.swapaxes(0, 1)[::-1], jnp.floor(count * trim)
    if length is not None:
        backwards = jnp.roll(backwards, count - places, axis=0)
    unneeded = int(places * trim) if length is None else 0
    after = np.arange(max(unneeded, len(form)), places - unneeded, dtype=float)
    steps = running_sums(backwards[: int(after[-1])])
    sums = [running_sums(steps) if term == "t" else steps for term in form]
    rotate = solve_lower(factor, identity)
    rotated = [jnp.einsum("ij...,dj...->id...", rotate, one[-len(after) :]) for one in sums]

    def among_dummies(i: int, j: int) -> Array:
        power = (form[i] + form[j]).count("t")
        raw = np.cumsum(np.arange(1.0, places) ** power)[after.astype(int) - 1]
        shared = rotated[i][:-2] * rotated[j][:-2] * (1 / factor.pivots[:-2, None])
        return widen(raw, ndim) - add_up(shared)

    # What is left of the dummies, the level and the residual, once terms and lags are out.
    (level, residual), zero = factor.pivots[-2:], jnp.zeros(())
    matrix = [
        *(
            [among_dummies(i, j) for j in range(len(form))] + list(one[-2:])
            for i, one in enumerate(rotated)
        ),
        [*(one[-2] for one in rotated), level, zero],
        [*(one[-1] for one in rotated), zero, residual],
    ]
    shape = rotated[0].shape[1:]
    lower, pivots = factorize(
        jnp.array([[jnp.broadcast_to(x, shape) for x in row] for row in matrix])
    )
    rows = count - 1 - chosen
    freedom = rows - chosen - 3 - len(form)
    ratios = (factor.lower[-1, -2] + lower[-1, -2]) * jnp.sqrt(pivots[-2] * freedom / pivots[-1])
    enough_before = rows - widen(after, ndim) >= (2 if "t" in form else 1)
    untrimmed = widen((after >= skipped) & (after < count - skipped), ndim)
    # Reversed, so that a tie goes to the earlier date.
    ratios = jnp.where(enough_before & untrimmed, ratios, jnp.inf)[::-1]
    return BreakStatistic(
        ratios.min(axis=0), chosen, count - int(after[-1]) + ratios.argmin(axis=0)
    )


def _design(
    series: Array, terms: Array, lags: int, chosen: Array, length: ArrayLike | None
) -> tuple[Array, Array]:
    """Return the terms and Z for all periods but the first, and which columns are absent.

    The rows and columns that the ``chosen`` order leaves out are zero.
    """
    columns = columns_from_second_period(series, lags, len(series))
    terms = jnp.broadcast_to(widen(terms[:, 1:], columns.ndim), (2, *columns.shape[1:]))
    absent = widen(np.pad(np.arange(1, lags + 1), 2), series.ndim) > chosen
    row = widen(jnp.arange(len(series) - 1), series.ndim)
    used = (row >= chosen) & (row < value_count(series, length) - 1)
    return jnp.where(used & ~absent[:, None], jnp.concatenate([terms, columns]), 0.0), absent
