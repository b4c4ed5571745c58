"""The list of methods. Commands, studies, saved files, `analyze` and `benchmark` follow from it.

Each line gives a method's command and the place of its declaration, which is imported only when it
is needed. `analyze` runs the methods in this order.
"""

import pkgutil
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jaxts._method.declaration import Method

CATALOG = {
    "explore": "jaxts._methods.explore:EXPLORE",
    "robust-unit-root": "jaxts._methods.robust:ROBUST_UNIT_ROOT",
    "unit-root": "jaxts._methods.unit_root:UNIT_ROOT",
    "classical adf": "jaxts._methods.classical.dickey_fuller:ADF",
    "classical pp": "jaxts._methods.classical.phillips_perron:PHILLIPS_PERRON",
    "classical dfgls": "jaxts._methods.classical.dickey_fuller:DFGLS",
    "classical ng-perron": "jaxts._methods.classical.point_optimal:NG_PERRON",
    "classical ers": "jaxts._methods.classical.point_optimal:ERS",
    "classical union": "jaxts._methods.classical.union:UNION",
    "classical kpss": "jaxts._methods.classical.kpss:KPSS",
    "classical zivot-andrews": "jaxts._methods.classical.zivot_andrews:ZIVOT_ANDREWS",
    "classical lee-strazicich": "jaxts._methods.classical.lee_strazicich:LEE_STRAZICICH",
    "classical bai-perron": "jaxts._methods.classical.bai_perron:BAI_PERRON",
    "integration-order": "jaxts._methods.integration_order:INTEGRATION_ORDER",
    "fbst-unit-root": "jaxts._methods.fbst:FBST_UNIT_ROOT",
    "seasonal-unit-root": "jaxts._methods.seasonal:SEASONAL_UNIT_ROOT",
    "classical hegy": "jaxts._methods.classical.hegy:HEGY",
    "classical canova-hansen": "jaxts._methods.classical.canova_hansen:CANOVA_HANSEN",
    "classical ocsb": "jaxts._methods.classical.ocsb:OCSB",
    "periodic-unit-root": "jaxts._methods.periodic:PERIODIC_UNIT_ROOT",
    "classical boswijk-franses": "jaxts._methods.classical.boswijk_franses:BOSWIJK_FRANSES",
    "forecast": "jaxts._methods.forecast:FORECAST",
    "compare-forecasts": "jaxts._methods.forecast:COMPARE_FORECASTS",
    "classical johansen": "jaxts._methods.classical.johansen:JOHANSEN",
    "classical engle-granger": "jaxts._methods.classical.single_equation:ENGLE_GRANGER",
    "classical phillips-ouliaris": "jaxts._methods.classical.single_equation:PHILLIPS_OULIARIS",
    "classical gregory-hansen": "jaxts._methods.classical.single_equation:GREGORY_HANSEN",
    "classical ardl-bounds": "jaxts._methods.classical.single_equation:ARDL_BOUNDS",
    "classical vahid-engle": "jaxts._methods.classical.vahid_engle:VAHID_ENGLE",
    "fbst-rank": "jaxts._methods.fbst:FBST_RANK",
    "vec": "jaxts._methods.vec:VEC",
    "common-cycles": "jaxts._methods.vec:COMMON_CYCLES",
    "seasonal-cointegration": "jaxts._methods.seasonal_cointegration:SEASONAL_COINTEGRATION",
    "root-estimate": "jaxts._methods.root_estimate:ROOT_ESTIMATE",
    "envelope": "jaxts._methods.envelope:ENVELOPE",
}


def declaration(command: str) -> "Method":
    return pkgutil.resolve_name(CATALOG[command])


def declarations() -> dict[str, "Method"]:
    """Return every method, by its command."""
    return {command: declaration(command) for command in CATALOG}


def public_function(command: str) -> Callable[..., Any]:
    """Return the function that a command runs: `jaxts.classical.adf` for "classical adf"."""
    return pkgutil.resolve_name("jaxts:" + command.replace(" ", ".").replace("-", "_"))
