"""Forecasting from many origins of many series, in batches."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._data.series import Series
from jaxts._errors import LOST_PRECISION, InputError, attempt
from jaxts._method import seasons
from jaxts._method.declaration import Context
from jaxts._methods.forecast.comparison import ForecastComparison, compare
from jaxts._methods.forecast.forecaster import (
    Forecaster,
    Scores,
    forecast_period,
    make_forecaster,
    values_needed,
)
from jaxts._methods.forecast.options import Rival, RollingOptions
from jaxts._runtime.blocks import align_end, pad
from jaxts_kernels.streams import Purpose, stream

_DRAWS = 2048
_MOST_ORIGINS, _FEWEST_ORIGINS = 60, 4


class _Plan(NamedTuple):
    series: Series
    forecaster: Forecaster
    counts: np.ndarray
    """The number of values that are known at each origin."""
    notes: list[str]

    def items(self) -> tuple[np.ndarray, ...]:
        values, space = self.series.values, self.forecaster.space
        windows = np.array([pad(values[:count], space.length) for count in self.counts])
        return windows, self.counts, values[self.counts[:, None] + np.arange(space.horizon)]


def evaluate(
    options: RollingOptions, series: Sequence[Series], context: Context
) -> list[ForecastComparison | InputError]:
    """Return each series' comparison or refusal. Series of one shape are computed together."""
    seed, runner, _ = context
    found: list[Any] = [attempt(_plan, options, one) for one in series]
    groups: dict[Forecaster, list[int]] = {}
    for i, plan in enumerate(found):
        if isinstance(plan, _Plan):
            groups.setdefault(plan.forecaster, []).append(i)
    for forecaster, members in groups.items():
        each = zip(*(found[i].items() for i in members), strict=True)
        items = [np.concatenate(parts) for parts in each]
        static, block = (forecaster, options.chosen()), runner.block_size(1)
        scores = runner.map(_score, static, items, seed, block=block, blocks=2, label="Forecasting")
        ends = np.cumsum([len(found[i].counts) for i in members])
        for i, own in zip(members, np.split(scores, ends[:-1]), strict=True):
            found[i] = attempt(_finish, options, seed, found[i], own)
    return found


def _plan(options: RollingOptions, series: Series) -> _Plan:
    period, methods, length = forecast_period(options, series), options.chosen(), len(series.values)
    horizon, order = options.steps(period), options.order or options.max_order or 1
    spare = horizon + values_needed(options, order, period, methods) - 1
    usual = max(min(length // 3, _MOST_ORIGINS, length - spare), _FEWEST_ORIGINS)
    origins = options.origins or usual
    subject = f"{origins} origins at horizon={horizon}"
    if order > 1:
        subject += f" and order {order}"
    seasons.require_values(length, spare + origins, period, f"a comparison from {subject}")
    seasons.refuse_exact_pattern(series, period, 0)
    counts = np.arange(-origins, 0) + length - horizon + 1
    forecaster, notes = make_forecaster(options, int(counts[0]), period, _DRAWS, methods)
    space = forecaster.space._replace(length=int(counts[-1]))
    return _Plan(series, dataclasses.replace(forecaster, space=space).padded(), counts, notes)


def _finish(
    options: RollingOptions, seed: int, plan: _Plan, scores: np.ndarray
) -> ForecastComparison:
    methods = options.chosen()
    for origin, method in np.argwhere(~np.isfinite(scores).all(axis=(2, 3)))[:1]:
        date = plan.series.calendar.place(plan.counts[origin] - 1)
        stationary = options.stationary and methods[method] == "bayes"
        cause = "no draw is stationary" if stationary else LOST_PRECISION
        raise InputError(f"method {methods[method]!r} fails on the data up to {date}: {cause}")
    by_method = {name: Scores(*scores[:, i].swapaxes(0, 1)) for i, name in enumerate(methods)}
    return compare(
        plan.series, plan.notes, plan.counts, plan.forecaster, by_method, options.coverage, seed
    )


def _score(static: tuple[Forecaster, tuple[Rival, ...]], items: Any, seed: jax.Array) -> jax.Array:
    """Score every method at a block of origins, and return ``[origin, method, score, step]``."""
    forecaster, methods = static

    def one(window: jax.Array, count: jax.Array, outcome: jax.Array) -> jax.Array:
        key, window = stream(seed, Purpose.CHAINS, count), align_end(window, count)
        return jnp.array([forecaster.score(name, key, window, count, outcome) for name in methods])

    return jax.vmap(one)(*items)
