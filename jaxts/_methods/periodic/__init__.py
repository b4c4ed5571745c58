"""The Bayesian tests of a periodic unit root."""

from typing import Any

from jaxts._method.declaration import ExampleJob, Method, deferred
from jaxts._method.options import BAYES_RULE
from jaxts._method.suitability import with_seasons
from jaxts._methods.periodic.options import F_NULLS, PeriodicOptions, PeriodicStudyOptions

_F_TESTS = "The F tests of all coefficients reject at a p-value below the level."


def _figures(result: Any) -> tuple[list[float], float]:
    return [result.p_linear_restriction, result.p_break, *result.phi_mean], 0.0


PERIODIC_UNIT_ROOT = Method(
    name="periodic-unit-root",
    summary="Bayesian tests of a unit root when the dynamics change with the season.",
    options=PeriodicOptions,
    study_options=PeriodicStudyOptions,
    rule=deferred(f"{__name__}.rule:study_rule"),
    fit=deferred(f"{__name__}.fit:fit"),
    saved={
        "periodic": f"{__name__}.result:PeriodicUnitRootResult PeriodicPosterior",
        "periodic-prior": f"{__name__}.prior:PeriodicPrior",
    },
    suits=with_seasons,
    jobs={"periodic-unit-root": ExampleJob("macrodata", "unemp", {}, _figures)},
    study_notes={"": BAYES_RULE} | dict.fromkeys(F_NULLS, _F_TESTS),
)
