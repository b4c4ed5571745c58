"""The Bayesian test of seasonal unit roots with shifts in the seasonal means."""

from typing import Any

from jaxts._method.declaration import ExampleJob, Method, deferred
from jaxts._method.options import BAYES_RULE
from jaxts._method.suitability import Advice, Overview
from jaxts._methods.seasonal.options import SeasonalOptions


def _suits(table: Overview) -> Advice | None:
    """Sampling is slow, and slowest for monthly data, so only a few series are run."""
    if table.period == 12:
        return Advice(table.size == 1, {"trend": table.trend, "max_lags": 2})
    most = 4 if table.period == 4 else 2
    return Advice(table.size <= most, {"trend": table.trend}) if table.period else None


def _figures(result: Any) -> tuple[list[float], list[float]]:
    return result.pi_mean, [sd / result.diagnostics.min_ess**0.5 for sd in result.pi_sd]


SEASONAL_UNIT_ROOT = Method(
    name="seasonal-unit-root",
    summary="Bayesian test of seasonal unit roots, with shifts in the seasonal means.",
    options=SeasonalOptions,
    rule=deferred(f"{__name__}.rule:SeasonalRule.of"),
    fit=deferred(f"{__name__}.fit:fit"),
    saved={
        "seasonal": f"{__name__}.result:SeasonalUnitRootResult",
        "seasonal-posterior": f"{__name__}.posterior:SeasonalPosterior RootCombination",
        "seasonal-prior": f"{__name__}.prior:SeasonalPrior",
        "seasonal-model": "jaxts_kernels.models.seasonal_unit_root:ModelSpace State",
        "seasonal-extended": "jaxts_kernels.models.seasonal_unit_root._extended:ExtendedState",
        "errors": "jaxts_kernels._error_law:Errors",
    },
    suits=_suits,
    jobs={
        "seasonal-unit-root": ExampleJob(
            "macrodata", "infl", {"lags": 1, "max_breaks": 0}, _figures
        )
    },
    study_notes={"": BAYES_RULE},
)
