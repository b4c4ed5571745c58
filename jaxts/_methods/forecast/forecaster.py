"""The periodic autoregressions and their rivals, in a form that can key a compilation."""

import dataclasses
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp

from jaxts._data.series import Series
from jaxts._errors import InputError
from jaxts._method import seasons
from jaxts._method.sample_size import FEWEST_ROWS, capped_note
from jaxts._methods.forecast.options import ModelOptions, Rival
from jaxts._methods.forecast.prior import ForecastPrior
from jaxts._runtime.blocks import padded_length
from jaxts_kernels._error_law import PLAIN, ErrorLaw
from jaxts_kernels.autoregression import TERM_COUNT
from jaxts_kernels.chains import run_chain
from jaxts_kernels.models import periodic as model
from jaxts_kernels.models.periodic._rivals import periodic_ar_with_break, periodic_means_with_break
from jaxts_kernels.models.periodic._sarma import sarma_lags, seasonal_arma_with_break
from jaxts_kernels.models.periodic._weighted import WeightedChain, gather
from jaxts_kernels.predictive import Predictive

_MOST_MODELS_DRAWN = 1024
_DRAWS_PER_MODEL = 8
_WARMUP = 20
# Series whose lengths round up to the same so many years share a compilation.
_YEARS_IN_A_STEP = 4
_AUTOREGRESSIONS: dict[str, Callable[..., Predictive]] = {
    "par": model.periodic_ar,
    "par-break": periodic_ar_with_break,
    "ar": model.seasonal_intercept_ar,
}
_OTHER_RIVALS: dict[str, Callable[..., Predictive]] = {
    "sarma": model.seasonal_arma,
    "sarma-break": seasonal_arma_with_break,
    "means": model.periodic_means,
    "means-break": periodic_means_with_break,
}


@dataclasses.dataclass(frozen=True)
class Forecaster:
    """The periodic autoregressions and their rivals, with every setting fixed.

    A series has ``space.length`` values, of which the last ``count`` are real.
    """

    space: model.ModelSpace
    prior: ForecastPrior
    min_order: int
    stationary: bool
    draws: int
    law: ErrorLaw = PLAIN

    def padded(self) -> "Forecaster":
        step = _YEARS_IN_A_STEP * self.space.period
        return self.with_length(padded_length(self.space.length, step, self.space.max_order))

    def with_length(self, length: int) -> "Forecaster":
        return dataclasses.replace(self, space=self.space._replace(length=length))

    def kernel_prior(self) -> model.Prior:
        given = {**vars(self.prior), "min_order": self.min_order}
        if self.prior.periodicity:
            return model.pooled_prior(self.space, **given)
        del given["periodicity"]
        return model.independent_prior(self.space, term_variance=self.prior.shift_variance, **given)

    def prepare(self, series: jax.Array, count: Any, raw: bool) -> tuple[jax.Array, model.Scaling]:
        """Return the series on the model's scale, and the scaling that takes its future back."""
        if raw:
            return series, model.Scaling(jnp.zeros(self.space.horizon), jnp.ones(()))
        offset, scale = model.standardize(series, self.space, count)
        return (series - offset[: len(series)]) / scale, model.Scaling(offset[len(series) :], scale)

    def data(self, series: jax.Array, count: Any) -> tuple[model.Data, model.Scaling]:
        scaled, scaling = self.prepare(series, count, raw=not self.prior.periodicity)
        return model.make_data(scaled, self.space, count), scaling

    def draw(self, key: jax.Array, data: model.Data, models: model.Models) -> model.Parameters:
        each = 2 * -(-max(_DRAWS_PER_MODEL, self.draws // _MOST_MODELS_DRAWN) // 2)
        groups = -(-self.draws // each)
        return model.draw_parameters(key, models, data, self.kernel_prior(), groups, each)

    def draw_by_chain(self, key: jax.Array, data: model.Data) -> model.Parameters:
        """Return the draws of one short chain, whose errors are not plain."""
        chain, prior = WeightedChain(self.law, _DRAWS_PER_MODEL), self.kernel_prior()
        sweeps = _WARMUP + -(-self.draws // chain.draws)
        states, _ = run_chain(key, chain.sweep, chain.start(key, data, prior), data, prior, sweeps)
        return gather(jax.tree.map(lambda x: x[_WARMUP:], states))

    def predict(self, method: Rival, key: jax.Array, series: jax.Array, count: Any) -> Predictive:
        if method == "naive":
            return model.seasonal_naive(series, self.space, count)
        if method == "bayes":
            data, scaling = self.data(series, count)
            if self.law:
                drawn = self.draw_by_chain(key, data)
            else:
                drawn = self.draw(key, data, model.enumerate_models(data, self.kernel_prior()))
            found = model.predict(drawn.coefficients, drawn.variance, data, self.stationary)
            return found.rescale(*scaling)
        scaled, scaling = self.prepare(series, count, raw=False)
        space = self.space._replace(form="changes")
        if method in _AUTOREGRESSIONS:
            data = model.make_data(scaled, space, count)
            return _AUTOREGRESSIONS[method](data, self.min_order).rescale(*scaling)
        return _OTHER_RIVALS[method](scaled, space, count).rescale(*scaling)


def forecast_period(options: ModelOptions, series: Series) -> int:
    if series.calendar.unit == "year" and options.period not in (None, 1):
        raise InputError(f"its dates are annual; got period={options.period}")
    if options.period == 1 or series.calendar.unit == "year":
        return 1
    if not (options.period or series.calendar.period):
        raise InputError(
            f"it is {series.calendar.frequency}, so the number of seasons in a year is unknown or "
            "above 12. Give quarterly or monthly dates, or a period; "
            "period=1 gives a plain autoregression"
        )
    return seasons.period_of(series, options.period)


def values_needed(
    options: ModelOptions, order: int, period: int, methods: tuple[Rival, ...]
) -> int:
    """Return the shortest series from which all the ``methods`` can forecast.

    That is three years of rows if the prior pools the seasons, and otherwise a year or two more
    than the coefficients need.
    """
    terms, years = TERM_COUNT[options.trend], 3
    if "bayes" in methods and not options.full_prior().periodicity:
        years = max(years, order + terms + 1)
    if "par" in methods or "par-break" in methods:
        years = max(years, (order if options.order else 1) + terms + 2)
    start = max(order, period + 1) if "sarma" in methods else order
    start = max(start, sarma_lags(period)) if "sarma-break" in methods else start
    return start + max(years * period, FEWEST_ROWS + order * (period == 1))


def make_forecaster(
    options: ModelOptions,
    length: int,
    period: int,
    draws: int,
    methods: tuple[Rival, ...] = ("bayes",),
) -> tuple[Forecaster, list[str]]:
    """Fix the defaults that depend on the length, and return notes on any cap as well."""
    prior, terms, notes = options.full_prior(), TERM_COUNT[options.trend], []
    order = options.order or options.max_order
    subject = f"{'order' if options.order else 'max_order'}={order}" if order else "a forecast"
    if order is None:
        usual = max(period + bool(prior.periodicity), 4)
        orders = range(usual, 0, -1)
        fits = (p for p in orders if values_needed(options, p, period, methods) <= length)
        order = next(fits, 1)
        if order < usual:
            notes.append(capped_note("max_order", usual, order))
    seasons.require_values(length, values_needed(options, order, period, methods), period, subject)

    form: model.Form = "changes" if prior.periodicity else "levels"
    regime = terms * period if prior.periodicity else 0
    needed = order + 2 * max(length // 10, terms * period) + period
    breaks, capped = seasons.breaks_allowed(options.max_breaks, terms, length, needed, period)
    horizon = options.steps(period)
    space = model.ModelSpace(length, period, options.trend, order, breaks, horizon, form, regime)
    found = Forecaster(
        space,
        prior,
        options.order or 1,
        options.stationary,
        options.draws or draws,
        options.error_law(),
    )
    return found, notes + capped
