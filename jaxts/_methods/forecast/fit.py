"""From a checked series to a forecast, by default the pooled one."""

from typing import Any

import jax
import numpy as np

from jaxts._data.series import Series
from jaxts._errors import InputError, require_finite
from jaxts._method import seasons
from jaxts._method.declaration import Context
from jaxts._method.result import describe
from jaxts._methods.forecast.forecaster import forecast_period
from jaxts._methods.forecast.options import ForecastOptions
from jaxts._methods.forecast.periodic_fit import autoregression_fields, fit_periodic, option_fields
from jaxts._methods.forecast.pool import FEWEST_VALUES, Pool, Pooled, make_pool
from jaxts._methods.forecast.result import FAN, ForecastModel, ForecastResult
from jaxts._methods.forecast.steps import make_steps, quantile_levels
from jaxts._runtime.blocks import align_end, pad
from jaxts._runtime.calls import Call, Steps
from jaxts_kernels.streams import Purpose, stream

_DRAWS = 4096
# The tails can be too heavy for a mean. This share of the draws at each end is pulled in for it.
_WINSORISED = 0.005


def fit(
    options: ForecastOptions, series: Series, context: Context
) -> ForecastResult | Steps[ForecastResult]:
    return (_fit_pooled if options.family == "pooled" else fit_periodic)(options, series, context)


def _fit_pooled(
    options: ForecastOptions, series: Series, context: Context
) -> Steps[ForecastResult]:
    period, length = forecast_period(options, series), len(series.values)
    seasons.require_values(length, FEWEST_VALUES, 1, "a forecast")
    power, draws = _power(options, series), options.draws or _DRAWS
    pool, notes = make_pool(length, period, options.steps(period), draws, power)
    _refuse_exact(series, pool)
    pool = pool.padded()
    arguments = context.seed, pad(series.values, pool.length), length
    found: Pooled = yield Call(_forecast, pool, arguments, is_heavy=True)
    require_finite(found.power_weights)

    transform, further = context.transform.of_column(series.name), options.quantiles or ()
    paths = transform.undo(series.integrate(np.asarray(found.paths)))
    ordered, levels = np.sort(paths), quantile_levels(options.coverage, further)
    with np.errstate(invalid="ignore", over="ignore"):
        least, most, *rows = np.quantile(ordered, [_WINSORISED, 1 - _WINSORISED, *levels], axis=1)
        inner = ordered.clip(least[:, None], most[:, None])
        moments = np.where(transform.log, np.nan, [inner.mean(axis=1), inner.std(axis=1)])
    table = dict(zip(levels, rows, strict=True))
    return ForecastResult(
        **describe(series, notes),
        **option_fields(options, period, context.seed),
        **_model_fields(found, series),
        rows=length - 1,
        forecast=make_steps(series.calendar, table, moments, ordered, options.coverage, further),
        diagnostics=None,
        _history=transform.undo(series.history),
        _fan={level: table[level].tolist() for level in FAN},
        _paths=paths,
    )


def _forecast(pool: Pool, seed: jax.Array, series: jax.Array, count: jax.Array) -> Pooled:
    return pool.forecast(stream(seed, Purpose.CHAINS, 0), align_end(series, count), count)


def _power(options: ForecastOptions, series: Series) -> float | None:
    """Return the Box-Cox power if it is fixed, as it is once the series is transformed."""
    if options.box_cox in (None, 1):
        return 1.0 if series.transform else options.box_cox
    if series.transform:
        raise InputError(f"box_cox cannot follow the {series.transform}. Give only one of them")
    for row in np.flatnonzero(series.values < 0)[:1]:
        place, value = series.calendar.place(row), series.values[row]
        raise InputError(f"box_cox needs values of 0 or more, but {place} has {value:g}")
    return options.box_cox


def _refuse_exact(series: Series, pool: Pool) -> None:
    """Refuse a series with no random part. In a short one, only the plainest case can be told."""
    values, period = series.values, pool.period
    if pool.autoregressions:
        seasons.refuse_exact_pattern(series, period, 0)
    elif np.ptp(values[period:] - values[:-period]) <= 1e-8 * np.ptp(values):
        raise InputError("it is a perfect fit to a line or a seasonal pattern, with no random part")


def _model_fields(found: Pooled, series: Series) -> dict[str, Any]:
    """Return the fields on the models, whose probabilities are those in the whole pool."""
    share, powers = float(found.p_periodic), found.powers.tolist()
    totals = {power: float(found.power_weights @ np.equal(powers, power)) for power in powers}
    models = [ForecastModel(0, 0, (1 - share) * x, "structural", p) for p, x in totals.items()]
    best, probabilities = powers[found.power_weights.argmax()], np.zeros((0, 1, 1))
    if found.autoregressions is not None and found.autoregressions.any():
        probabilities = np.asarray(found.autoregressions)
    fields = autoregression_fields(series, probabilities, 1, share, best)
    return fields | {"models": sorted(models + fields["models"], key=lambda x: -x.probability)}
