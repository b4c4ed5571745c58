"""Bayesian time-series econometrics and power studies in JAX.

The names in ``__all__`` are the public interface. Each is imported on first use, so importing
the package loads no JAX.
"""

import importlib
from typing import TYPE_CHECKING, Any

from jaxts._errors import InputError, OptimizationError, ReliabilityWarning
from jaxts._version import __version__

if TYPE_CHECKING:
    from jaxts import classical
    from jaxts._analyses.cointegration.dynamics import Band
    from jaxts._analyses.cointegration.spaces import CointegratingSpace, Space
    from jaxts._analyses.fbst.api import fbst_rank, fbst_unit_root
    from jaxts._analyses.fbst.general import FbstResult, fbst
    from jaxts._analyses.fbst.rank import FbstRankResult
    from jaxts._analyses.fbst.unit_root import FbstUnitRootResult
    from jaxts._analyses.forecast.api import compare_forecasts, forecast
    from jaxts._analyses.forecast.comparison import Accuracy, ForecastComparison
    from jaxts._analyses.forecast.losses import LossComparison, LossTests, compare_losses
    from jaxts._analyses.forecast.prior import ForecastPrior
    from jaxts._analyses.forecast.result import ForecastModel, ForecastResult, ForecastStep
    from jaxts._analyses.periodic.api import periodic_unit_root
    from jaxts._analyses.periodic.options import PeriodicPrior
    from jaxts._analyses.periodic.result import PeriodicPosterior, PeriodicUnitRootResult
    from jaxts._analyses.result import Failure
    from jaxts._analyses.results import Results
    from jaxts._analyses.saving import load
    from jaxts._analyses.seasonal.api import seasonal_unit_root
    from jaxts._analyses.seasonal.posterior import RootCombination, SeasonalPosterior
    from jaxts._analyses.seasonal.prior import SeasonalPrior
    from jaxts._analyses.seasonal.result import SeasonalUnitRootResult
    from jaxts._analyses.seasonal_cointegration.api import seasonal_cointegration
    from jaxts._analyses.seasonal_cointegration.prior import SeasonalCointegrationPrior
    from jaxts._analyses.seasonal_cointegration.result import (
        SeasonalCointegrationModel,
        SeasonalCointegrationResult,
    )
    from jaxts._analyses.unit_root.api import unit_root
    from jaxts._analyses.unit_root.prior import UnitRootPrior
    from jaxts._analyses.unit_root.result import UnitRootResult
    from jaxts._analyses.vec.api import common_cycles, vec
    from jaxts._analyses.vec.draws import Estimate
    from jaxts._analyses.vec.prior import VecPrior
    from jaxts._analyses.vec.result import VecModel, VecResult
    from jaxts._data.api import read
    from jaxts._data.bundled import example
    from jaxts._demo import demo
    from jaxts._machine.benchmark import Benchmark, BenchmarkJob, benchmark
    from jaxts._machine.inventory import Devices, devices
    from jaxts._overview.api import analyze
    from jaxts._overview.result import Analysis, Comparison, Part
    from jaxts._runtime.chains import run_chains
    from jaxts._study.api import replay, study, study_status
    from jaxts._study.cost import StudyCost
    from jaxts._study.estimators import CustomEstimator
    from jaxts._study.judges import CustomTest
    from jaxts._study.replay import Replay
    from jaxts._study.result import StudyResult

_HOMES = {
    "Accuracy": "_analyses.forecast.comparison",
    "Analysis": "_overview.result",
    "Band": "_analyses.cointegration.dynamics",
    "Benchmark": "_machine.benchmark",
    "BenchmarkJob": "_machine.benchmark",
    "CointegratingSpace": "_analyses.cointegration.spaces",
    "Comparison": "_overview.result",
    "CustomEstimator": "_study.estimators",
    "CustomTest": "_study.judges",
    "Devices": "_machine.inventory",
    "Estimate": "_analyses.vec.draws",
    "Failure": "_analyses.result",
    "FbstRankResult": "_analyses.fbst.rank",
    "FbstResult": "_analyses.fbst.general",
    "FbstUnitRootResult": "_analyses.fbst.unit_root",
    "ForecastComparison": "_analyses.forecast.comparison",
    "ForecastModel": "_analyses.forecast.result",
    "ForecastPrior": "_analyses.forecast.prior",
    "ForecastResult": "_analyses.forecast.result",
    "ForecastStep": "_analyses.forecast.result",
    "LossComparison": "_analyses.forecast.losses",
    "LossTests": "_analyses.forecast.losses",
    "Part": "_overview.result",
    "PeriodicPosterior": "_analyses.periodic.result",
    "PeriodicPrior": "_analyses.periodic.options",
    "PeriodicUnitRootResult": "_analyses.periodic.result",
    "Replay": "_study.replay",
    "Results": "_analyses.results",
    "RootCombination": "_analyses.seasonal.posterior",
    "SeasonalCointegrationModel": "_analyses.seasonal_cointegration.result",
    "SeasonalCointegrationPrior": "_analyses.seasonal_cointegration.prior",
    "SeasonalCointegrationResult": "_analyses.seasonal_cointegration.result",
    "SeasonalPosterior": "_analyses.seasonal.posterior",
    "SeasonalPrior": "_analyses.seasonal.prior",
    "SeasonalUnitRootResult": "_analyses.seasonal.result",
    "Space": "_analyses.cointegration.spaces",
    "StudyCost": "_study.cost",
    "StudyResult": "_study.result",
    "UnitRootPrior": "_analyses.unit_root.prior",
    "UnitRootResult": "_analyses.unit_root.result",
    "VecModel": "_analyses.vec.result",
    "VecPrior": "_analyses.vec.prior",
    "VecResult": "_analyses.vec.result",
    "analyze": "_overview.api",
    "benchmark": "_machine.benchmark",
    "common_cycles": "_analyses.vec.api",
    "compare_forecasts": "_analyses.forecast.api",
    "compare_losses": "_analyses.forecast.losses",
    "demo": "_demo",
    "devices": "_machine.inventory",
    "example": "_data.bundled",
    "fbst": "_analyses.fbst.general",
    "fbst_rank": "_analyses.fbst.api",
    "fbst_unit_root": "_analyses.fbst.api",
    "forecast": "_analyses.forecast.api",
    "load": "_analyses.saving",
    "periodic_unit_root": "_analyses.periodic.api",
    "read": "_data.api",
    "replay": "_study.api",
    "run_chains": "_runtime.chains",
    "seasonal_cointegration": "_analyses.seasonal_cointegration.api",
    "seasonal_unit_root": "_analyses.seasonal.api",
    "study": "_study.api",
    "study_status": "_study.api",
    "unit_root": "_analyses.unit_root.api",
    "vec": "_analyses.vec.api",
}

__all__ = [
    "Accuracy",
    "Analysis",
    "Band",
    "Benchmark",
    "BenchmarkJob",
    "CointegratingSpace",
    "Comparison",
    "CustomEstimator",
    "CustomTest",
    "Devices",
    "Estimate",
    "Failure",
    "FbstRankResult",
    "FbstResult",
    "FbstUnitRootResult",
    "ForecastComparison",
    "ForecastModel",
    "ForecastPrior",
    "ForecastResult",
    "ForecastStep",
    "InputError",
    "LossComparison",
    "LossTests",
    "OptimizationError",
    "Part",
    "PeriodicPosterior",
    "PeriodicPrior",
    "PeriodicUnitRootResult",
    "ReliabilityWarning",
    "Replay",
    "Results",
    "RootCombination",
    "SeasonalCointegrationModel",
    "SeasonalCointegrationPrior",
    "SeasonalCointegrationResult",
    "SeasonalPosterior",
    "SeasonalPrior",
    "SeasonalUnitRootResult",
    "Space",
    "StudyCost",
    "StudyResult",
    "UnitRootPrior",
    "UnitRootResult",
    "VecModel",
    "VecPrior",
    "VecResult",
    "__version__",
    "analyze",
    "benchmark",
    "classical",
    "common_cycles",
    "compare_forecasts",
    "compare_losses",
    "demo",
    "devices",
    "example",
    "fbst",
    "fbst_rank",
    "fbst_unit_root",
    "forecast",
    "load",
    "periodic_unit_root",
    "read",
    "replay",
    "run_chains",
    "seasonal_cointegration",
    "seasonal_unit_root",
    "study",
    "study_status",
    "unit_root",
    "vec",
]


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "classical":
            return importlib.import_module("jaxts.classical")
        if name not in _HOMES:
            raise AttributeError(f"module 'jaxts' has no attribute {name!r}")
        return getattr(importlib.import_module(f"jaxts.{_HOMES[name]}"), name)
