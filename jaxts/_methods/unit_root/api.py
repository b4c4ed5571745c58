"""The public function `unit_root`."""

from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.unit_root import UNIT_ROOT
from jaxts._methods.unit_root.options import Route
from jaxts._methods.unit_root.prior import UnitRootPrior
from jaxts._methods.unit_root.result import UnitRootResult


@documents(UNIT_ROOT)
def unit_root(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    max_breaks: int | None = None,
    min_regime: int | None = None,
    prior: Literal["default", "published"] | UnitRootPrior = "default",
    root_prior: Literal["flat", "normal", "jeffreys"] | None = None,
    root_lower: float | None = None,
    root_sd: float | None = None,
    calibrate: int | None = None,
    bootstrap: Literal["normal", "resampled", "wild"] = "normal",
    method: Route = "auto",
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    **common: Unpack[Common],
) -> UnitRootResult | Results[UnitRootResult]:
    """Give the posterior probability of a unit root, with unknown lags and breaks (Vosseler 2013).

    The level, and any slope, may break at unknown dates under both hypotheses. The probability is
    not a test at a fixed level; ``calibrate`` gives one.

    Returns:
        A `UnitRootResult` with ``p_unit_root``, the ``break_dates``, and the posteriors of the lags
        and the breaks. Several series give `Results`, in which a column that cannot be analysed is
        a `Failure`. If nothing can be analysed, `InputError` says why.

    >>> import jaxts
    >>> jaxts.unit_root(jaxts.example("nile")).break_dates
    ['1899']
    """
    return fit(
        UNIT_ROOT,
        data,
        common,
        trend=trend,
        lags=lags,
        max_lags=max_lags,
        max_breaks=max_breaks,
        min_regime=min_regime,
        prior=prior,
        root_prior=root_prior,
        root_lower=root_lower,
        root_sd=root_sd,
        calibrate=calibrate,
        bootstrap=bootstrap,
        method=method,
        chains=chains,
        warmup=warmup,
        draws=draws,
    )
