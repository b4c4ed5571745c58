"""`forecast` and `compare_forecasts`."""

import functools
from collections.abc import Sequence
from typing import Any, Literal, Unpack

from jaxts._analyses.forecast.comparison import ForecastComparison
from jaxts._analyses.forecast.fit import fit
from jaxts._analyses.forecast.forecaster import ForecastOptions
from jaxts._analyses.forecast.prior import ForecastPrior
from jaxts._analyses.forecast.result import ForecastResult
from jaxts._analyses.forecast.rolling import RollingOptions, evaluate
from jaxts._analyses.intake import ColumnChoice, Request
from jaxts._analyses.results import Results
from jaxts._data.options import Reading
from jaxts._errors import InputError
from jaxts._files import PathLike
from jaxts._options import Device, Probabilities, check
from jaxts._runtime.chains import RunOptions


def forecast(
    data: Any,
    *,
    horizon: int | None = None,
    trend: Literal["n", "c", "ct"] = "c",
    period: int | None = None,
    order: int | None = None,
    max_order: int | None = None,
    max_breaks: int | None = None,
    stationary: bool = False,
    prior: Literal["default", "published"] | ForecastPrior = "default",
    coverage: float = 0.95,
    quantiles: Sequence[float] | None = None,
    method: Literal["exact", "sampler"] = "exact",
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> ForecastResult | Results[ForecastResult]:
    """Forecasts of a periodic autoregression, averaged over its order, a break and its date.

    They are in the data's own units, whatever the transform. The arguments that all methods share
    are described in `jaxts.unit_root`.

    Args:
        horizon: Steps ahead, up to 240; by default a year, and at least 4.
        trend: "c" for an intercept in each season, "ct" for a trend too, "n" for neither.
        period: Seasons in a year, from 1 to 12; by default from the dates.
        order: Fixes the number of lagged values.
        max_order: Averages over 1 to this many instead (default a year and one, capped in short
            series).
        max_breaks: 1 allows a break in the intercepts and trends, and is the default; 0 does not.
        stationary: Keep to stationary coefficients.
        prior: "default" shrinks and is free of units; "published" is the thesis's.
        coverage: Of the interval from ``lower`` to ``upper``.
        quantiles: Further probabilities to give quantiles for.
        method: "exact" draws independently; "sampler" is the thesis's data augmentation.
        chains, warmup: Of the sampler, for each model.
        draws: Of the parameters (default 16,384); for the sampler, in each chain (1,000).
    """
    request = Request.of(locals())
    options = ForecastOptions(
        horizon=horizon,
        trend=trend,
        period=period,
        order=order,
        max_order=max_order,
        max_breaks=max_breaks,
        stationary=stationary,
        prior=prior,
        coverage=coverage,
        draws=draws,
    )
    run = RunOptions(chains=chains, warmup=warmup, draws=draws)
    exact = check("method", method, Literal["exact", "sampler"]) == "exact"
    if exact and (chains, warmup) != (None, None):
        raise InputError("chains and warmup belong to the sampler, so they go with method sampler")
    levels = check("quantiles", () if quantiles is None else quantiles, Probabilities)
    analyze = functools.partial(fit, options, None if exact else run, levels, request.transform)
    return request.each_series(analyze)


def compare_forecasts(
    data: Any,
    *,
    horizon: int | None = None,
    origins: int | None = None,
    methods: Sequence[str] | None = None,
    trend: Literal["n", "c", "ct"] = "c",
    period: int | None = None,
    order: int | None = None,
    max_order: int | None = None,
    max_breaks: int | None = None,
    stationary: bool = False,
    prior: Literal["default", "published"] | ForecastPrior = "default",
    coverage: float = 0.95,
    draws: int | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> ForecastComparison | Results[ForecastComparison]:
    """Forecast from many past dates, each time with the data up to then, and score the methods.

    Scores are on the transformed scale. The other arguments are those of `forecast`.

    Args:
        origins: How many dates to forecast from. They are the last that have a whole horizon
            after them; by default a third of the values, and at most 60.
        methods: Among "bayes" (`forecast`), "par", "ar", "sarma", "means" and "naive"; by default
            all.
        draws: Of the parameters at each origin (default 2,048).
    """
    request = Request.of(locals())
    options = RollingOptions(
        horizon=horizon,
        origins=origins,
        methods=methods,
        trend=trend,
        period=period,
        order=order,
        max_order=max_order,
        max_breaks=max_breaks,
        stationary=stationary,
        prior=prior,
        coverage=coverage,
        draws=draws,
    )
    return request.all_at_once(functools.partial(evaluate, options))
