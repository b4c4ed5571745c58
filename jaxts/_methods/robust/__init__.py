"""The unit-root test that allows for shifts, outliers, changing variance, heavy tails and gaps."""

from typing import Any

from jaxts._method.declaration import ExampleJob, Method, deferred
from jaxts._method.suitability import Advice
from jaxts._methods.robust.options import RobustOptions

_MOST_SERIES = 20
_NOTE = (
    "The robust test rejects when its p-value is below the level. Its null distribution comes from "
    "chains as short as the study's, so their noise is part of the test and of its size."
)


def _figures(result: Any) -> tuple[list[float], float]:
    return [result.p_unit_root, result.root_mean], 0.5 / result.diagnostics.min_ess**0.5


ROBUST_UNIT_ROOT = Method(
    name="robust-unit-root",
    summary="Unit-root test that allows for shifts, outliers, changing variance and gaps.",
    gaps=True,
    options=RobustOptions,
    rule=deferred(f"{__name__}.rule:study_rule"),
    fit=deferred(f"{__name__}.fit:fit"),
    saved={"robust": f"{__name__}.result:RobustUnitRootResult"},
    suits=lambda table: Advice(table.size <= _MOST_SERIES and table.short, {"trend": table.trend}),
    jobs={"robust-unit-root": ExampleJob("macrodata", "unemp", {}, _figures)},
    study_notes={"": _NOTE},
)
