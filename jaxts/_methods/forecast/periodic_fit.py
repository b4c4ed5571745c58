"""From a checked series to a forecast by periodic autoregressions alone."""

import dataclasses
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._data.series import Series
from jaxts._method import seasons
from jaxts._method.declaration import Context
from jaxts._method.error_law import error_fields
from jaxts._method.result import break_fields, describe
from jaxts._methods.forecast import posterior
from jaxts._methods.forecast.forecaster import forecast_period, make_forecaster
from jaxts._methods.forecast.options import ForecastOptions
from jaxts._methods.forecast.result import FAN, ForecastModel, ForecastResult
from jaxts._methods.forecast.steps import make_steps, quantile_levels
from jaxts._runtime.compilation import jit
from jaxts._runtime.run_lengths import RunLengths
from jaxts_kernels.models import periodic as model
from jaxts_kernels.predictive import Predictive
from jaxts_kernels.streams import Purpose, stream

_DRAWS = 16_384
_LENGTHS = RunLengths(chains=4, warmup=250, draws=1000)
_WEIGHTED_LENGTHS = RunLengths(chains=8, warmup=50, draws=3000)
# A mean this many interquartile ranges from the median is made by a few explosive draws.
_RUNAWAY = 1.0


def fit_periodic(options: ForecastOptions, series: Series, context: Context) -> ForecastResult:
    (seed, runner, _), transform = context, context.transform.of_column(series.name)
    sampled, quantiles = options.method == "sampler", options.quantiles or ()
    period, length = forecast_period(options, series), len(series.values)
    # The sampler's draws are those of a chain, which are then mixed into the usual number.
    own = (
        dataclasses.replace(options, draws=None)
        if sampled or not options.has_plain_errors
        else options
    )
    forecaster, notes = make_forecaster(own, length, period, _DRAWS)
    seasons.refuse_exact_pattern(series, period, 0)
    forecaster = forecaster.padded()
    errors = {}
    if forecaster.law:
        lengths, fixed = options.run_lengths(_WEIGHTED_LENGTHS), options.draws is not None
        found = posterior.weighted(forecaster, series.values, lengths, fixed, seed, runner)
        assert found.errors is not None
        errors = error_fields(options, found.errors, seasons.calendar_order(series, period))
    else:
        found = posterior.exact(forecaster, seed, series.values)
    if sampled:
        found = posterior.resample(found, forecaster, options.run_lengths(_LENGTHS), seed, runner)

    levels = quantile_levels(options.coverage, quantiles)
    summaries = _summarize(
        seed, found.data, found.scaling, found.drawn, found.kept, np.array(levels)
    )
    means, table, paths = jax.device_get(summaries)
    if series.polynomial is not None:
        # The steps' changes depend on each other, so the levels' quantiles come from whole paths.
        means, paths = series.integrate(means), series.integrate(paths)
        table = np.quantile(paths[:, found.kept], levels, axis=1)
    scaled = dict(zip(levels, table, strict=True))
    runaway = ~(np.abs(means - scaled[0.5]) <= _RUNAWAY * (scaled[0.75] - scaled[0.25]))
    paths, table = transform.undo(paths[:, found.kept]), transform.undo(table)
    if transform.logit:
        means, runaway = paths.mean(axis=1), np.zeros_like(runaway)
    if runaway.any() and not transform.log:
        notes.append("The mean is left out where a few explosive draws would decide it.")

    with np.errstate(invalid="ignore", over="ignore"):
        moments = np.where(runaway | transform.log, np.nan, [means, paths.std(axis=1)])
    values = dict(zip(levels, table, strict=True))
    return ForecastResult(
        **describe(series, notes),
        **option_fields(options, period, seed),
        **autoregression_fields(series, found.probabilities, forecaster.min_order),
        **errors,
        rows=length - forecaster.space.max_order,
        warnings=found.warnings,
        forecast=make_steps(series.calendar, values, moments, paths, options.coverage, quantiles),
        diagnostics=found.diagnostics,
        _history=transform.undo(series.history),
        _fan={level: values[level].tolist() for level in FAN},
        _paths=paths,
    )


def option_fields(options: ForecastOptions, period: int, seed: int) -> dict[str, Any]:
    """Return the fields of a result that repeat its options."""
    filled = {name: getattr(options, name) for name in ("family", "trend", "prior", "method")}
    own = {name: getattr(options, name) for name in ("stationary", "coverage")}
    fields = filled | own | {"prior": options.full_prior(), "period": period, "seed": seed}
    return fields | {"settings": filled} if options.family == "periodic" else fields


def autoregression_fields(
    series: Series,
    probabilities: np.ndarray,
    min_order: int,
    share: float = 1.0,
    power: float | None = None,
) -> dict[str, Any]:
    """Return the fields on the orders and the break, from ``[order, tightness, date]`` weights.

    In a pool the autoregressions have only a ``share`` of the weight, and a Box-Cox ``power``.
    """
    by_date = probabilities.sum(axis=1)
    chances = by_date.sum(axis=0)
    models = [
        ForecastModel(
            order, breaks, share * float(own[1:].sum() if breaks else own[0]), power=power
        )
        for order, own in list(enumerate(by_date, start=1))[min_order - 1 :]
        for breaks in range(1 + (len(chances) > 1))
    ]
    dates, total = np.flatnonzero(chances[1:]) + 1, float(chances[1:].sum())
    positions, p_break = (dates + len(series.values) + 1 - len(chances)).tolist(), share * total
    return {
        **break_fields(series, [positions[chances[dates].argmax()]] if p_break > 0.5 else []),
        "models": sorted(models, key=lambda one: -one.probability),
        "p_break": min(p_break, 1.0),
        "break_probabilities": {
            series.calendar.label(position): float(chances[date] / total)
            for date, position in zip(dates, positions, strict=True)
        },
    }


@jit
def _summarize(
    seed: jax.Array,
    data: model.Data,
    scaling: model.Scaling,
    drawn: model.Parameters,
    kept: jax.Array,
    levels: jax.Array,
) -> tuple[jax.Array, jax.Array, jax.Array]:
    """Return the forecast's mean, its quantiles at ``levels``, and a path for each draw."""
    # A draw that is left out becomes a random walk, so that it cannot overflow.
    coefficients = jnp.where(kept, drawn.coefficients, 0.0)
    means, sds, _ = model.predict(coefficients, drawn.variance, data)
    mixture = Predictive(means, sds, kept / kept.sum())
    key = stream(seed, Purpose.SHOCKS, 0)
    paths = model.simulate_future(key, coefficients, drawn.variance, data)
    table = jax.lax.map(lambda level: mixture.quantiles(level[None])[0], levels)
    offset, scale = scaling
    return offset + scale * mixture.mean(), offset + scale * table, offset[:, None] + scale * paths
