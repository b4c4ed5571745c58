"""The HEGY tests of seasonal unit roots."""

from jaxts._method.declaration import CLASSICAL_STUDY, Method, deferred
from jaxts._method.null_source import FORMER_DEFAULTS
from jaxts._method.suitability import Advice, Overview
from jaxts._methods.classical.hegy.options import HegyOptions


def _suits(table: Overview) -> Advice | None:
    return Advice(table.few, {"trend": table.trend, "seasonal": True}) if table.period else None


HEGY = Method(
    name="hegy",
    summary="The HEGY tests of a unit root at each seasonal frequency.",
    options=HegyOptions,
    rule=deferred(f"{__name__}.rule:Hegy.of"),
    fit=deferred(f"{__name__}.fit:fit"),
    saved={"hegy": f"{__name__}.result:HegyResult"},
    former_defaults=FORMER_DEFAULTS,
    suits=_suits,
    jobs=CLASSICAL_STUDY,
)
