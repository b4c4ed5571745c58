"""The Bayesian unit-root test with unknown lags and breaks."""

from typing import Any

from jaxts._method.declaration import ExampleJob, Method, deferred
from jaxts._method.options import BAYES_RULE
from jaxts._method.suitability import Advice, Overview
from jaxts._methods.unit_root.options import UnitRootOptions

# In a larger table, `analyze` leaves the breaks out.
_MOST_SERIES_WITH_BREAKS = 20


def _suits(table: Overview) -> Advice:
    if table.size <= _MOST_SERIES_WITH_BREAKS and table.short:
        return Advice(True, {"trend": table.trend})
    return Advice(True, {"trend": table.trend, "max_breaks": 0})


def _exact_figures(result: Any) -> tuple[Any, float]:
    return [result.p_unit_root, result.log_evidence, *result.break_count.values()], 0.0


def _sampled_figures(result: Any) -> tuple[Any, float]:
    return [result.root_mean, *result.break_count.values()], 0.5 / result.diagnostics.min_ess**0.5


UNIT_ROOT = Method(
    name="unit-root",
    summary="Bayesian unit-root test with unknown lags and breaks.",
    options=UnitRootOptions,
    rule=deferred(f"{__name__}.rule:make_rule"),
    fit=deferred(f"{__name__}.fit:fit"),
    saved={
        "root": f"{__name__}.result:UnitRootResult BestModel",
        "root-prior": f"{__name__}.prior:UnitRootPrior",
        "root-draws": f"{__name__}.draws:Draws",
        "root-model": "jaxts_kernels.models.unit_root:Procedure ModelSpace State",
    },
    suits=_suits,
    jobs={
        "power-study": {"lags": 4, "max_breaks": 0},
        "enumeration": ExampleJob("macrodata", "unemp", {}, _exact_figures),
        "break-sampler": ExampleJob(
            "nile", "volume", {"method": "sampler", "chains": 512}, _sampled_figures
        ),
    },
    former_defaults={2: {"method": "exact-or-sampler"}},
    study_notes={"": BAYES_RULE},
)
