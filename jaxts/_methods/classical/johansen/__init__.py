"""Johansen's tests of the cointegration rank."""

from jaxts._method.declaration import Method, deferred
from jaxts._method.null_source import FORMER_DEFAULTS
from jaxts._method.suitability import as_system
from jaxts._methods.classical.johansen.options import JohansenOptions, YearlyOptions

_BY_SEASON = Method(
    name="by_season",
    summary="Johansen's tests on the yearly system of one series' seasons.",
    options=YearlyOptions,
    rule=deferred(f"{__name__}.rule:YearlyJohansen.of"),
    fit=deferred(f"{__name__}.fit:fit_years"),
    former_defaults=FORMER_DEFAULTS,
)
JOHANSEN = Method(
    name="johansen",
    summary="Johansen's trace and maximum-eigenvalue tests of the cointegration rank.",
    takes="system",
    regressors=True,
    options=JohansenOptions,
    rule=deferred(f"{__name__}.rule:Johansen.of"),
    fit=deferred(f"{__name__}.fit:fit"),
    variants=(_BY_SEASON,),
    saved={"johansen": f"{__name__}.result:JohansenResult"},
    former_defaults=FORMER_DEFAULTS,
    suits=as_system,
    jobs={"rank-study": {"null_draws": 10_000}},
)
