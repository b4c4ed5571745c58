"""The Full Bayesian Significance Test: of a unit root, of the rank, and of any null."""

from jaxts._method.declaration import CLASSICAL_STUDY, Method, deferred
from jaxts._method.null_source import FORMER_DEFAULTS
from jaxts._method.suitability import Advice, as_system
from jaxts._methods.fbst.options import FbstOptions, FbstUnitRootOptions

_NOTES = {"": "An e-value is support for the null, so one below its cut-off rejects."}

FBST_UNIT_ROOT = Method(
    name="fbst-unit-root",
    summary="The e-value of a unit root: its support, so small values speak against it.",
    regressors=True,
    options=FbstUnitRootOptions,
    rule=deferred(f"{__name__}.unit_root:FbstUnitRoot.of"),
    fit=deferred(f"{__name__}.fit:fit_unit_root"),
    saved={
        "fbst": f"{__name__}.rule:Verdicts",
        "fbst-root": f"{__name__}.unit_root:FbstUnitRootResult",
    },
    suits=lambda table: Advice(table.few, {"trend": table.trend}),
    jobs=CLASSICAL_STUDY,
    study_notes=_NOTES,
    former_defaults=FORMER_DEFAULTS,
)
FBST_RANK = Method(
    name="fbst-rank",
    summary="The e-value of each cointegration rank, and the rank that they pick.",
    takes="system",
    regressors=True,
    options=FbstOptions,
    rule=deferred(f"{__name__}.rank:FbstRank.of"),
    fit=deferred(f"{__name__}.fit:fit_rank"),
    saved={"fbst-rank": f"{__name__}.rank:FbstRankResult"},
    suits=as_system,
    jobs={"rank-study": {"null_draws": 10_000}},
    study_notes=_NOTES,
    former_defaults=FORMER_DEFAULTS,
)
