"""Bayesian error-correction models, plain or with common cycles."""

import dataclasses
import functools

from jaxts._method.declaration import ExampleJob, Method, deferred
from jaxts._method.suitability import Advice, Overview
from jaxts._methods.cointegration.options import evidence_figures
from jaxts._methods.vec.options import (
    CommonCyclesFitOptions,
    CommonCyclesStudyOptions,
    VecFitOptions,
    VecStudyOptions,
)

# `analyze` leaves a larger system to the quick tests.
_MOST_SERIES = 6
# It averages over so many lags, if the table has so many rows for each of its series.
_MOST_LAGS, _VALUES_TO_A_SERIES = 2, 10


def _suits(run: bool, table: Overview) -> Advice | None:
    lags = {"max_lags": _MOST_LAGS} if table.longest >= _VALUES_TO_A_SERIES * table.size else {}
    return Advice(run, table.system_terms | lags) if table.size <= _MOST_SERIES else None


VEC = Method(
    name="vec",
    summary="Bayesian error-correction model: rank, relations, forecasts and responses.",
    takes="system",
    regressors=True,
    options=VecFitOptions,
    study_options=VecStudyOptions,
    rule=deferred(f"{__name__}.rule:study_rule"),
    fit=deferred(f"{__name__}.fit:fit"),
    paths=deferred(f"{__name__}.fit:future_paths"),
    saved={
        "vec": f"{__name__}.result:VecResult VecModel",
        "vec-prior": f"{__name__}.prior:VecPrior",
        "vec-draws": f"{__name__}.draws:Estimate",
        "dynamics": "jaxts._methods.cointegration.dynamics:Band",
        "spaces": "jaxts._methods.cointegration.spaces:Space CointegratingSpace",
    },
    suits=functools.partial(_suits, True),
    jobs={"vec": ExampleJob("danish_data", ["lrm", "lry"], {"rank": 1}, evidence_figures)},
)
COMMON_CYCLES = dataclasses.replace(
    VEC,
    name="common-cycles",
    summary="Common trends and common cycles, with Beveridge-Nelson decompositions.",
    options=CommonCyclesFitOptions,
    study_options=CommonCyclesStudyOptions,
    suits=functools.partial(_suits, False),
    paths=None,
    jobs={},
    former_defaults={3: {"cycle_prior": "product"}},
)
