"""Classical tests, with p-values simulated at the length and settings in hand.

Each takes one series or a table of them, and each is also a test in `jaxts.study`. In a table, a
column that cannot be analysed gives a `jaxts.Failure`. If none can, `jaxts.InputError` says why.
"""

from jaxts._method.classical import ClassicalResult
from jaxts._methods.classical.bai_perron import BaiPerronResult
from jaxts._methods.classical.boswijk_franses import BoswijkFransesResult
from jaxts._methods.classical.canova_hansen import CanovaHansenResult
from jaxts._methods.classical.hegy.result import HegyResult
from jaxts._methods.classical.johansen.result import JohansenResult
from jaxts._methods.classical.lee_strazicich import LeeStrazicichResult
from jaxts._methods.classical.point_optimal import NgPerronResult
from jaxts._methods.classical.single_equation.ardl_result import ArdlBoundsResult
from jaxts._methods.classical.single_equation.result import ResidualTestResult
from jaxts._methods.classical.union import UnionResult
from jaxts._methods.classical.vahid_engle.result import VahidEngleResult
from jaxts._methods.classical.zivot_andrews import ZivotAndrewsResult
from jaxts.classical._breaks import bai_perron, lee_strazicich, zivot_andrews
from jaxts.classical._seasonal import boswijk_franses, canova_hansen, hegy, ocsb
from jaxts.classical._single_equation import (
    ardl_bounds,
    engle_granger,
    gregory_hansen,
    phillips_ouliaris,
)
from jaxts.classical._systems import johansen, vahid_engle
from jaxts.classical._unit_root import adf, dfgls, ers, kpss, ng_perron, pp, union

__all__ = [
    "ArdlBoundsResult",
    "BaiPerronResult",
    "BoswijkFransesResult",
    "CanovaHansenResult",
    "ClassicalResult",
    "HegyResult",
    "JohansenResult",
    "LeeStrazicichResult",
    "NgPerronResult",
    "ResidualTestResult",
    "UnionResult",
    "VahidEngleResult",
    "ZivotAndrewsResult",
    "adf",
    "ardl_bounds",
    "bai_perron",
    "boswijk_franses",
    "canova_hansen",
    "dfgls",
    "engle_granger",
    "ers",
    "gregory_hansen",
    "hegy",
    "johansen",
    "kpss",
    "lee_strazicich",
    "ng_perron",
    "ocsb",
    "phillips_ouliaris",
    "pp",
    "union",
    "vahid_engle",
    "zivot_andrews",
]
