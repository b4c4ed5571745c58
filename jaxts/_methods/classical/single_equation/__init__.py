"""The tests of cointegration that regress the first series on the others."""

import functools

from jaxts._method.declaration import Method, deferred
from jaxts._methods.classical.single_equation.options import (
    ArdlOptions,
    EngleGrangerOptions,
    GregoryHansenOptions,
    PhillipsOuliarisOptions,
)

_STUDY = {"rank-study": {"lags": 1, "null_draws": 10_000}}


def _residual_test(name: str, summary: str, options: type, rule: str) -> Method:
    make_rule = deferred(f"{__name__}.rules:{rule}.of")
    return Method(
        name=name,
        summary=summary,
        takes="system",
        options=options,
        rule=make_rule,
        fit=functools.partial(deferred(f"{__name__}.fit:fit"), make_rule),
        saved={
            name: f"{__name__}.rules:{rule}",
            "residuals": f"{__name__}.result:ResidualTestResult",
        },
        jobs=_STUDY,
    )


ENGLE_GRANGER = _residual_test(
    "engle-granger",
    "Engle and Granger's test of cointegration, on the residuals of the first series.",
    EngleGrangerOptions,
    "EngleGranger",
)
PHILLIPS_OULIARIS = _residual_test(
    "phillips-ouliaris",
    "Phillips and Ouliaris's tests of cointegration, on the residuals of the first series.",
    PhillipsOuliarisOptions,
    "PhillipsOuliaris",
)
GREGORY_HANSEN = _residual_test(
    "gregory-hansen",
    "Gregory and Hansen's test of cointegration with one break at an unknown date.",
    GregoryHansenOptions,
    "GregoryHansen",
)
ARDL_BOUNDS = Method(
    name="ardl-bounds",
    summary="The bounds test of a relation in levels, for regressors that are I(0) or I(1).",
    takes="system",
    regressors=True,
    options=ArdlOptions,
    rule=deferred(f"{__name__}.ardl:Bounds.of"),
    fit=deferred(f"{__name__}.ardl_fit:fit"),
    saved={"ardl": f"{__name__}.ardl_result:ArdlBoundsResult"},
    jobs=_STUDY,
)
