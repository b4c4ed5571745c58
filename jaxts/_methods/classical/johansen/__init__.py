"""Johansen's analysis of cointegration."""

from jaxts._method.declaration import Method, deferred
from jaxts._method.null_source import FORMER_DEFAULTS
from jaxts._method.suitability import Advice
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
    summary="Johansen's analysis: the lags, the cointegration rank, the relations and their tests.",
    takes="system",
    regressors=True,
    options=JohansenOptions,
    rule=deferred(f"{__name__}.study:study_rule"),
    fit=deferred(f"{__name__}.fit:fit"),
    variants=(_BY_SEASON,),
    saved={
        "johansen": f"{__name__}.result:JohansenResult",
        "johansen-tests": f"{__name__}.estimates:RestrictionTest",
        "granger": f"{__name__}.granger:GrangerTest",
    },
    former_defaults=FORMER_DEFAULTS,
    suits=lambda table: (
        Advice(True, {**table.system_terms, "criterion": "aic"}) if table.few else None
    ),
    jobs={"rank-study": {"null_draws": 10_000}},
)
