"""The classical test statistics take series as ``[time, *batch]``. A failed one is NaN."""

from jaxts_kernels.classical._ardl import BoundsStatistics, ardl_bounds
from jaxts_kernels.classical._bai_perron import Segmentations, bai_perron
from jaxts_kernels.classical._boswijk_franses import PeriodicStatistic, boswijk_franses
from jaxts_kernels.classical._canova_hansen import StabilityStatistics, canova_hansen
from jaxts_kernels.classical._dickey_fuller import Criterion, Statistic, adf, dfgls
from jaxts_kernels.classical._hegy import HegyStatistics, hegy
from jaxts_kernels.classical._johansen import RankStatistics, johansen, johansen_null
from jaxts_kernels.classical._kpss import kpss
from jaxts_kernels.classical._lee_strazicich import LmStatistic, lee_strazicich
from jaxts_kernels.classical._ocsb import ocsb
from jaxts_kernels.classical._padded import (
    padded_adf,
    padded_dfgls,
    padded_kpss,
    padded_phillips_perron,
)
from jaxts_kernels.classical._phillips_perron import phillips_perron
from jaxts_kernels.classical._point_optimal import MStatistics, envelope_statistic, ers, ng_perron
from jaxts_kernels.classical._relations import (
    Relations,
    SystemCriterion,
    lag_criteria,
    rank_null,
    relations,
    restricted_relations,
)
from jaxts_kernels.classical._residual_based import (
    Shift,
    ZStatistics,
    engle_granger,
    gregory_hansen,
    phillips_ouliaris,
)
from jaxts_kernels.classical._union import UnionStatistic, union
from jaxts_kernels.classical._vahid_engle import CofeatureForm, vahid_engle, vahid_engle_degrees
from jaxts_kernels.classical._zivot_andrews import BreakForm, BreakStatistic, zivot_andrews

__all__ = [
    "BoundsStatistics",
    "BreakForm",
    "BreakStatistic",
    "CofeatureForm",
    "Criterion",
    "HegyStatistics",
    "LmStatistic",
    "MStatistics",
    "PeriodicStatistic",
    "RankStatistics",
    "Relations",
    "Segmentations",
    "Shift",
    "StabilityStatistics",
    "Statistic",
    "SystemCriterion",
    "UnionStatistic",
    "ZStatistics",
    "adf",
    "ardl_bounds",
    "bai_perron",
    "boswijk_franses",
    "canova_hansen",
    "dfgls",
    "engle_granger",
    "envelope_statistic",
    "ers",
    "gregory_hansen",
    "hegy",
    "johansen",
    "johansen_null",
    "kpss",
    "lag_criteria",
    "lee_strazicich",
    "ng_perron",
    "ocsb",
    "padded_adf",
    "padded_dfgls",
    "padded_kpss",
    "padded_phillips_perron",
    "phillips_ouliaris",
    "phillips_perron",
    "rank_null",
    "relations",
    "restricted_relations",
    "union",
    "vahid_engle",
    "vahid_engle_degrees",
    "zivot_andrews",
]
