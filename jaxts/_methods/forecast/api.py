"""The public functions `forecast` and `compare_forecasts`."""

from collections.abc import Sequence
from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.forecast import COMPARE_FORECASTS, FORECAST
from jaxts._methods.forecast.comparison import ForecastComparison
from jaxts._methods.forecast.prior import ForecastPrior
from jaxts._methods.forecast.result import ForecastResult


@documents(FORECAST)
def forecast(
    data: Any,
    *,
    horizon: int | None = None,
    family: Literal["pooled", "periodic"] | None = None,
    box_cox: float | None = None,
    trend: Literal["n", "c", "ct"] | None = None,
    period: int | None = None,
    order: int | None = None,
    max_order: int | None = None,
    max_breaks: int | None = None,
    stationary: bool = False,
    errors: Literal["normal", "t"] = "normal",
    variances: Literal["common", "seasonal"] = "common",
    prior: Literal["default", "published"] | ForecastPrior | None = None,
    coverage: float = 0.95,
    quantiles: Sequence[float] | None = None,
    method: Literal["exact", "sampler"] | None = None,
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    **common: Unpack[Common],
) -> ForecastResult | Results[ForecastResult]:
    """Forecast by an average of many models, with intervals.

    The default pools structural models of the level, slope and seasonal pattern with the periodic
    autoregressions of Vosseler (2013), which ``family="periodic"`` gives alone.
    The forecasts are in the data's own units, whatever the transform.

    Returns:
        A `ForecastResult` whose ``forecast`` has the median and the interval at each step, and
        whose ``models`` have their probabilities. Several series give `Results`.

    >>> import jaxts
    >>> unemployment = jaxts.example("macrodata")["unemp"]
    >>> [step.date for step in jaxts.forecast(unemployment).forecast]
    ['2009Q4', '2010Q1', '2010Q2', '2010Q3']
    """
    return fit(
        FORECAST,
        data,
        common,
        horizon=horizon,
        family=family,
        box_cox=box_cox,
        trend=trend,
        period=period,
        order=order,
        max_order=max_order,
        max_breaks=max_breaks,
        stationary=stationary,
        errors=errors,
        variances=variances,
        prior=prior,
        coverage=coverage,
        quantiles=quantiles,
        method=method,
        chains=chains,
        warmup=warmup,
        draws=draws,
    )


@documents(COMPARE_FORECASTS)
def compare_forecasts(
    data: Any,
    *,
    horizon: int | None = None,
    origins: int | None = None,
    methods: Sequence[str] | None = None,
    lags: int | None = None,
    trend: Literal["n", "c", "ct"] = "c",
    period: int | None = None,
    order: int | None = None,
    max_order: int | None = None,
    max_breaks: int | None = None,
    stationary: bool = False,
    errors: Literal["normal", "t"] = "normal",
    variances: Literal["common", "seasonal"] = "common",
    prior: Literal["default", "published"] | ForecastPrior = "default",
    coverage: float = 0.95,
    draws: int | None = None,
    **common: Unpack[Common],
) -> ForecastComparison | Results[ForecastComparison]:
    """Forecast from many past dates, each time with the data up to then, and score the methods.

    The rivals and the Bayesian sign test are those of Vosseler (2013). Scores are on the
    transformed scale.

    Returns:
        A `ForecastComparison` with each method's ``accuracy``, the ``best`` method, and the
        ``tests`` of the others against it. Several series give `Results`.

    >>> import jaxts
    >>> unemployment = jaxts.example("macrodata")["unemp"]
    >>> jaxts.compare_forecasts(unemployment, methods=["ar", "naive"], origins=20).best
    'ar'
    """
    return fit(
        COMPARE_FORECASTS,
        data,
        common,
        horizon=horizon,
        origins=origins,
        methods=methods,
        lags=lags,
        trend=trend,
        period=period,
        order=order,
        max_order=max_order,
        max_breaks=max_breaks,
        stationary=stationary,
        errors=errors,
        variances=variances,
        prior=prior,
        coverage=coverage,
        draws=draws,
    )
