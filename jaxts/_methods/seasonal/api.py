"""The public function `seasonal_unit_root`."""

from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.seasonal import SEASONAL_UNIT_ROOT
from jaxts._methods.seasonal.prior import SeasonalPrior
from jaxts._methods.seasonal.result import SeasonalUnitRootResult


@documents(SEASONAL_UNIT_ROOT)
def seasonal_unit_root(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "ct",
    period: int | None = None,
    lags: int | None = None,
    max_lags: int | None = None,
    max_breaks: int | None = None,
    errors: Literal["normal", "t"] = "normal",
    variances: Literal["common", "seasonal"] = "common",
    prior: Literal["default", "published"] | SeasonalPrior = "default",
    calibrate: int | None = None,
    bootstrap: Literal["normal", "resampled", "wild"] = "normal",
    evidence: Literal["bridge", "chib"] = "bridge",
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    **common: Unpack[Common],
) -> SeasonalUnitRootResult | Results[SeasonalUnitRootResult]:
    """Weigh the evidence for a unit root at each seasonal frequency (Franses, Hoek and Paap 1997).

    The seasonal means may shift at unknown dates. The published prior is flat, so it takes the lags
    and one shift as given. Unless ``draws`` is set, chains run until they have converged, up to
    10,000 draws. The probabilities are not tests at a fixed level; ``calibrate`` gives one at each
    frequency.

    Returns:
        A `SeasonalUnitRootResult` with the ``root_probabilities`` and ``bayes_factors`` by
        frequency, in cycles a year, and the ``differencing_filter`` that they suggest. Several
        series give `Results`.

    >>> import jaxts
    >>> inflation = jaxts.example("macrodata")["infl"]
    >>> result = jaxts.seasonal_unit_root(inflation, lags=1, max_breaks=0)
    >>> result.root_probabilities["1"] < 0.01
    True
    """
    return fit(
        SEASONAL_UNIT_ROOT,
        data,
        common,
        trend=trend,
        period=period,
        lags=lags,
        max_lags=max_lags,
        max_breaks=max_breaks,
        errors=errors,
        variances=variances,
        prior=prior,
        calibrate=calibrate,
        bootstrap=bootstrap,
        evidence=evidence,
        chains=chains,
        warmup=warmup,
        draws=draws,
    )
