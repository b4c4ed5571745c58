"""The seasonally cointegrated VAR."""

from jaxts._method.declaration import ExampleJob, Method, deferred
from jaxts._method.suitability import Advice
from jaxts._methods.cointegration.options import evidence_figures
from jaxts._methods.seasonal_cointegration.options import (
    CointegrationFitOptions,
    CointegrationStudyOptions,
)

SEASONAL_COINTEGRATION = Method(
    name="seasonal-cointegration",
    summary="Cointegration of quarterly series at the long-run and the seasonal frequencies.",
    takes="system",
    options=CointegrationFitOptions,
    study_options=CointegrationStudyOptions,
    rule=deferred(f"{__name__}.rule:study_rule"),
    fit=deferred(f"{__name__}.fit:fit"),
    paths=deferred(f"{__name__}.fit:future_paths"),
    saved={
        "sc": f"{__name__}.result:SeasonalCointegrationResult SeasonalCointegrationModel",
        "sc-prior": f"{__name__}.prior:SeasonalCointegrationPrior",
    },
    suits=lambda table: Advice(False, {}) if table.period == 4 and table.size <= 4 else None,
    jobs={
        "seasonal-cointegration": ExampleJob(
            "danish_data", ["lrm", "lry"], {"ranks": (1, 1, 1)}, evidence_figures
        )
    },
)
