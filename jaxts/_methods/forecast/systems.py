"""Forecasts of several series as one system, scored beside those of each series alone."""

import dataclasses
from collections.abc import Sequence

import jax
import numpy as np

from jaxts._catalog import declaration
from jaxts._data.series import Series
from jaxts._data.system import System
from jaxts._errors import InputError, about
from jaxts._method.declaration import Context
from jaxts._methods.forecast.scoring import Scores
from jaxts._runtime.compilation import jit
from jaxts._runtime.progress import track
from jaxts_kernels.predictive import Simulated

MOST_ORIGINS = 12
"""Each origin is a whole fit of a system, so by default there are few."""


def on_shared_dates(series: Sequence[Series]) -> list[Series]:
    """Return the series cut to the dates that they share, with a note on each that lost any."""
    if len(series) < 2:
        raise InputError(f"a system needs at least two series that can be used; got {len(series)}")
    first = max(one.calendar.ticks[0] for one in series)
    last = min(one.calendar.ticks[-1] for one in series)
    if first > last:
        raise InputError("the series share no dates, so they cannot be forecast as a system")
    found = []
    for one in series:
        start, end = np.searchsorted(one.calendar.ticks, [first, last]).tolist()
        own = _cut(one, slice(start, end + 1))
        if len(own.values) < len(one.values):
            own = dataclasses.replace(own, notes=(*own.notes, "Kept to the dates of the system."))
        found.append(own)
    return found


def score_system(
    name: str,
    series: Sequence[Series],
    counts: np.ndarray,
    horizon: int,
    period: int,
    lags: int,
    context: Context,
) -> tuple[list[Scores], tuple[str, ...]]:
    """Fit the method of this ``name`` to the first ``counts`` values, at each origin in turn.

    Return each series' scores as ``[origin, step]``, with the fits' warnings.
    """
    paths_of, scores, warnings = declaration(name).paths, [], list[str]()
    assert paths_of is not None
    quiet = context._replace(runner=dataclasses.replace(context.runner, progress=False))
    with track(f"Forecasting by {name}", len(counts), context.runner.progress) as advance:
        for count in counts.tolist():
            system = System(tuple(_cut(one, slice(count)) for one in series), (), ())
            subject = f"method {name!r} on the data up to {system.calendar.place(-1)}"
            with about(subject):
                paths, own = paths_of(system, horizon, period, lags, quiet)
            warnings += [f"{subject}: {text}" for text in own]
            outcomes = np.array([one.values[count : count + horizon] for one in series])
            scores.append(np.array(_score(np.sort(paths), outcomes)))
            advance(1)
    return [Scores(*own) for own in np.transpose(scores, (2, 1, 0, 3))], tuple(warnings)


def _cut(series: Series, rows: slice) -> Series:
    """Return some rows of a series. Scores are on its own scale, so it needs no levels."""
    values, calendar = series.values[rows], series.calendar.select(rows)
    return dataclasses.replace(
        series, values=values, calendar=calendar, levels=None, polynomial=None
    )


@jit
def _score(ordered: jax.Array, outcomes: jax.Array) -> Scores:
    return jax.vmap(Scores.of)(Simulated(ordered), outcomes)
