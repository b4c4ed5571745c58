from . import classical
from ._analyze.api import analyze
from ._analyze.result import Analysis, Comparison, Part
from ._data.api import read
from ._data.bundled import example
from ._demo import demo
from ._errors import InputError, OptimizationError, ReliabilityWarning
from ._machine.benchmark import Benchmark, BenchmarkJob, benchmark
from ._machine.inventory import Devices, devices
from ._method.custom import CustomEstimator, CustomTest
from ._method.result import Failure
from ._method.results import Results
from ._method.saving import load
from ._methods.cointegration.dynamics import Band
from ._methods.cointegration.spaces import CointegratingSpace, Space
from ._methods.fbst.api import fbst_rank, fbst_unit_root
from ._methods.fbst.general import FbstResult, fbst
from ._methods.fbst.rank import FbstRankResult
from ._methods.fbst.unit_root import FbstUnitRootResult
from ._methods.forecast.api import compare_forecasts, forecast
from ._methods.forecast.comparison import Accuracy, ForecastComparison
from ._methods.forecast.losses import LossComparison, LossTests, compare_losses
from ._methods.forecast.prior import ForecastPrior
from ._methods.forecast.result import ForecastModel, ForecastResult, ForecastStep
from ._methods.periodic.api import periodic_unit_root
from ._methods.periodic.prior import PeriodicPrior
from ._methods.periodic.result import PeriodicPosterior, PeriodicUnitRootResult
from ._methods.seasonal.api import seasonal_unit_root
from ._methods.seasonal.posterior import RootCombination, SeasonalPosterior
from ._methods.seasonal.prior import SeasonalPrior
from ._methods.seasonal.result import SeasonalUnitRootResult
from ._methods.seasonal_cointegration.api import seasonal_cointegration
from ._methods.seasonal_cointegration.prior import SeasonalCointegrationPrior
from ._methods.seasonal_cointegration.result import (
    SeasonalCointegrationModel,
    SeasonalCointegrationResult,
)
from ._methods.unit_root.api import unit_root
from ._methods.unit_root.prior import UnitRootPrior
from ._methods.unit_root.result import UnitRootResult
from ._methods.vec.api import common_cycles, vec
from ._methods.vec.draws import Estimate
from ._methods.vec.prior import VecPrior
from ._methods.vec.result import VecModel, VecResult
from ._runtime.chains import run_chains
from ._study.api import replay, study, study_status
from ._study.cost import StudyCost
from ._study.replay import Replay
from ._study.result import StudyResult
from ._version import __version__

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
