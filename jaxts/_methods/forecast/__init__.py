"""Forecasts from averages of models, and their comparison with rivals."""

from typing import Any

from jaxts._method.declaration import ExampleJob, Method, deferred
from jaxts._method.suitability import Advice
from jaxts._methods.forecast.options import ForecastOptions, ForecastStudyOptions, RollingOptions


def _figures(result: Any) -> tuple[list[float], float]:
    return [one.probability for one in result.models], 0.0


FORECAST = Method(
    name="forecast",
    summary="Forecasts averaged over structural models and periodic autoregressions.",
    options=ForecastOptions,
    study_options=ForecastStudyOptions,
    rule=deferred(f"{__name__}.rule:ForecastRule.of"),
    fit=deferred(f"{__name__}.fit:fit"),
    saved={
        "forecast": f"{__name__}.result:ForecastResult ForecastStep ForecastModel",
        "forecast-prior": f"{__name__}.prior:ForecastPrior",
    },
    suits=lambda table: Advice(table.few and table.short, {}),
    jobs={"forecast": ExampleJob("elec_equip", None, {}, _figures)},
)
COMPARE_FORECASTS = Method(
    name="compare-forecasts",
    summary="Score the forecasts and their rivals from many past dates.",
    takes="table",
    options=RollingOptions,
    rule=None,
    fit=deferred(f"{__name__}.rolling:evaluate"),
    saved={
        "comparison": f"{__name__}.comparison:ForecastComparison Accuracy",
        "losses": f"{__name__}.losses:LossComparison LossTests",
    },
    jobs={},
)
