"""Forecasting from many origins of many series, in batches."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._data.series import Series
from jaxts._errors import LOST_PRECISION, InputError, attempt
from jaxts._method import seasons
from jaxts._method.declaration import Context
from jaxts._methods.forecast import systems
from jaxts._methods.forecast.comparison import ForecastComparison, compare
from jaxts._methods.forecast.forecaster import forecast_period, values_needed
from jaxts._methods.forecast.options import SYSTEM_METHODS, Rival, RollingOptions
from jaxts._methods.forecast.scoring import Contest, Scores
from jaxts._runtime.blocks import align_end, pad
from jaxts._runtime.runner import side_by_side
from jaxts_kernels.streams import Purpose, stream

_DRAWS = 2048
_MOST_ORIGINS, _FEWEST_ORIGINS = 60, 4


class _Plan(NamedTuple):
    series: Series
    contest: Contest
    counts: np.ndarray
    """The number of values that are known at each origin."""
    notes: list[str]

    def items(self) -> tuple[np.ndarray, ...]:
        values, space = self.series.values, self.contest.forecaster.space
        windows = np.array([pad(values[:count], space.length) for count in self.counts])
        return windows, self.counts, values[self.counts[:, None] + np.arange(space.horizon)]


def evaluate(
    options: RollingOptions, series: Sequence[Series], context: Context
) -> list[ForecastComparison | InputError]:
    """Return each series' comparison or refusal. Series of one shape are computed together."""
    plans: list[_Plan | InputError]
    if options.chosen(SYSTEM_METHODS):
        plans = [_plan(options, one) for one in systems.on_shared_dates(series)]
    else:
        plans = [attempt(_plan, options, one) for one in series]
    usable = [plan for plan in plans if isinstance(plan, _Plan)]
    scores = _score_alone(options.chosen(get_args(Rival)), usable, context)
    warnings = _add_systems(options, usable, scores, context)
    each = zip(usable, scores, strict=True)
    found = (attempt(_finish, options, context.seed, *pair, warnings) for pair in each)
    return [next(found) if isinstance(plan, _Plan) else plan for plan in plans]


def _score_alone(
    methods: tuple[Rival, ...], plans: list[_Plan], context: Context
) -> list[dict[str, Scores]]:
    """Return each series' scores by the ``methods``, which see no other series."""
    (seed, runner, _), found = context, [dict[str, Scores]() for _ in plans]
    groups: dict[Contest, list[int]] = {}
    for i, plan in enumerate(plans if methods else ()):
        groups.setdefault(plan.contest, []).append(i)
    for contest, members in groups.items():
        each = zip(*(plans[i].items() for i in members), strict=True)
        items = [np.concatenate(parts) for parts in each]
        static, block = (contest, methods), runner.block_size(1)
        scores = runner.map(_score, static, items, seed, block=block, blocks=2, label="Forecasting")
        ends = np.cumsum([len(plans[i].counts) for i in members])
        for i, own in zip(members, np.split(scores, ends[:-1]), strict=True):
            found[i] = {name: Scores(*own[:, j].swapaxes(0, 1)) for j, name in enumerate(methods)}
    return found


def _add_systems(
    options: RollingOptions, plans: list[_Plan], scores: list[dict[str, Scores]], context: Context
) -> tuple[str, ...]:
    """Add the systems' forecasts to each series' ``scores``, and return their warnings."""
    warnings, lags = tuple[str, ...](), 1 if options.lags is None else options.lags
    for name in options.chosen(SYSTEM_METHODS):
        series, space = [plan.series for plan in plans], plans[0].contest.forecaster.space
        found, own = systems.score_system(
            name, series, plans[0].counts, space.horizon, space.period, lags, context
        )
        warnings += own
        for known, more in zip(scores, found, strict=True):
            known[name] = more
    return warnings


def _plan(options: RollingOptions, series: Series) -> _Plan:
    period, methods, length = forecast_period(options, series), options.chosen(), len(series.values)
    horizon, order = options.steps(period), options.order or options.max_order or 1
    spare = horizon + values_needed(options, order, period, methods) - 1
    most = systems.MOST_ORIGINS if options.chosen(SYSTEM_METHODS) else _MOST_ORIGINS
    usual = max(min(length // 3, most, length - spare), _FEWEST_ORIGINS)
    origins = options.origins or usual
    subject = f"{origins} origins at horizon={horizon}"
    if order > 1:
        subject += f" and order {order}"
    seasons.require_values(length, spare + origins, period, f"a comparison from {subject}")
    seasons.refuse_exact_pattern(series, period, 0)
    counts = np.arange(-origins, 0) + length - horizon + 1
    power = 1.0 if series.transform else None
    contest, notes = Contest.of(options, int(counts[0]), period, _DRAWS, methods, power)
    return _Plan(series, contest.padded_to(int(counts[-1])), counts, notes)


def _finish(
    options: RollingOptions,
    seed: int,
    plan: _Plan,
    scores: dict[str, Scores],
    warnings: tuple[str, ...],
) -> ForecastComparison:
    scores = {name: scores[name] for name in options.chosen()}
    failed = ~np.isfinite(list(scores.values())).all(axis=(1, 3))
    for origin, place in np.argwhere(failed.T)[:1]:
        name, date = list(scores)[place], plan.series.calendar.place(plan.counts[origin] - 1)
        cause = (
            "no draw is stationary" if options.stationary and name == "bayes" else LOST_PRECISION
        )
        raise InputError(f"method {name!r} fails on the data up to {date}: {cause}")
    forecaster = plan.contest.forecaster
    found = compare(
        plan.series, plan.notes, plan.counts, forecaster, scores, options.coverage, seed
    )
    return dataclasses.replace(found, warnings=warnings)


def _score(static: tuple[Contest, tuple[Rival, ...]], items: Any, seed: jax.Array) -> jax.Array:
    """Score every method at a block of origins, and return ``[origin, method, score, step]``."""
    contest, methods = static

    def one(window: jax.Array, count: jax.Array, outcome: jax.Array) -> jax.Array:
        key, window = stream(seed, Purpose.CHAINS, count), align_end(window, count)
        return jnp.array([contest.score(name, key, window, count, outcome) for name in methods])

    return side_by_side(lambda item: one(*item), items)
