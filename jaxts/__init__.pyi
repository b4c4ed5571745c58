"""The public names, each of which is imported on first use. "x as x" marks it as exported."""

from . import classical as classical
from ._analyze.api import analyze as analyze
from ._analyze.result import Analysis as Analysis, Comparison as Comparison, Part as Part
from ._data.api import read as read
from ._data.bundled import example as example
from ._demo import demo as demo
from ._errors import (
    InputError as InputError,
    OptimizationError as OptimizationError,
    ReliabilityWarning as ReliabilityWarning,
)
from ._machine.benchmark import (
    Benchmark as Benchmark,
    BenchmarkJob as BenchmarkJob,
    benchmark as benchmark,
)
from ._machine.inventory import Devices as Devices, devices as devices
from ._method.custom import CustomEstimator as CustomEstimator, CustomTest as CustomTest
from ._method.result import Failure as Failure
from ._method.results import Results as Results
from ._method.saving import load as load
from ._methods.cointegration.dynamics import Band as Band
from ._methods.cointegration.spaces import CointegratingSpace as CointegratingSpace, Space as Space
from ._methods.explore.api import explore as explore
from ._methods.explore.result import ExploreResult as ExploreResult
from ._methods.fbst.api import fbst_rank as fbst_rank, fbst_unit_root as fbst_unit_root
from ._methods.fbst.general import FbstResult as FbstResult, fbst as fbst
from ._methods.fbst.rank import FbstRankResult as FbstRankResult
from ._methods.fbst.unit_root import FbstUnitRootResult as FbstUnitRootResult
from ._methods.forecast.api import compare_forecasts as compare_forecasts, forecast as forecast
from ._methods.forecast.comparison import (
    Accuracy as Accuracy,
    ForecastComparison as ForecastComparison,
)
from ._methods.forecast.losses import (
    LossComparison as LossComparison,
    LossTests as LossTests,
    compare_losses as compare_losses,
)
from ._methods.forecast.prior import ForecastPrior as ForecastPrior
from ._methods.forecast.result import (
    ForecastModel as ForecastModel,
    ForecastResult as ForecastResult,
    ForecastStep as ForecastStep,
)
from ._methods.integration_order.api import integration_order as integration_order
from ._methods.integration_order.result import (
    IntegrationOrderResult as IntegrationOrderResult,
    OrderTest as OrderTest,
)
from ._methods.periodic.api import periodic_unit_root as periodic_unit_root
from ._methods.periodic.prior import PeriodicPrior as PeriodicPrior
from ._methods.periodic.result import (
    PeriodicPosterior as PeriodicPosterior,
    PeriodicUnitRootResult as PeriodicUnitRootResult,
)
from ._methods.robust.api import robust_unit_root as robust_unit_root
from ._methods.robust.result import RobustUnitRootResult as RobustUnitRootResult
from ._methods.seasonal.api import seasonal_unit_root as seasonal_unit_root
from ._methods.seasonal.posterior import (
    RootCombination as RootCombination,
    SeasonalPosterior as SeasonalPosterior,
)
from ._methods.seasonal.prior import SeasonalPrior as SeasonalPrior
from ._methods.seasonal.result import SeasonalUnitRootResult as SeasonalUnitRootResult
from ._methods.seasonal_cointegration.api import seasonal_cointegration as seasonal_cointegration
from ._methods.seasonal_cointegration.prior import (
    SeasonalCointegrationPrior as SeasonalCointegrationPrior,
)
from ._methods.seasonal_cointegration.result import (
    SeasonalCointegrationModel as SeasonalCointegrationModel,
    SeasonalCointegrationResult as SeasonalCointegrationResult,
)
from ._methods.unit_root.api import unit_root as unit_root
from ._methods.unit_root.prior import UnitRootPrior as UnitRootPrior
from ._methods.unit_root.result import UnitRootResult as UnitRootResult
from ._methods.vec.api import common_cycles as common_cycles, vec as vec
from ._methods.vec.draws import Estimate as Estimate
from ._methods.vec.prior import VecPrior as VecPrior
from ._methods.vec.result import VecModel as VecModel, VecResult as VecResult
from ._runtime.chains import run_chains as run_chains
from ._study.api import replay as replay, study as study, study_status as study_status
from ._study.cost import StudyCost as StudyCost
from ._study.replay import Replay as Replay
from ._study.result import StudyResult as StudyResult
from ._version import __version__ as __version__
