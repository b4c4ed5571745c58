"""The public function `seasonal_cointegration`."""

from collections.abc import Sequence
from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._methods.seasonal_cointegration import SEASONAL_COINTEGRATION
from jaxts._methods.seasonal_cointegration.prior import SeasonalCointegrationPrior
from jaxts._methods.seasonal_cointegration.result import SeasonalCointegrationResult


@documents(SEASONAL_COINTEGRATION)
def seasonal_cointegration(
    data: Any,
    *,
    lags: int = 1,
    max_lags: int | None = None,
    trend: Literal["n", "rc", "c", "rt"] | None = None,
    seasonal: bool | None = None,
    ranks: Sequence[int] | None = None,
    period: int | None = None,
    prior: Literal["default", "published"] | SeasonalCointegrationPrior = "default",
    normalize: str | Sequence[str] | None = None,
    horizon: int = 8,
    coverage: float = 0.95,
    calibrate: int | None = None,
    bootstrap: Literal["normal", "resampled", "wild"] = "normal",
    evidence: Literal["smc", "prior"] = "smc",
    precision: float = 0.1,
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    **common: Unpack[Common],
) -> SeasonalCointegrationResult:
    """Find long-run, half-yearly and annual relations among quarterly series (Wróblewska 2020).

    With ``ranks`` it fits one model. Without, it compares all the ranks and whatever else is not
    fixed. By default the most probable model gets 64 chains of 512 draws, after 32 of warmup.

    Returns:
        A `SeasonalCointegrationResult` with the most probable ``ranks``, their ``spaces`` and the
        ``rank_probabilities`` by frequency, and forecasts and responses averaged over the models.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry"]]
    >>> jaxts.seasonal_cointegration(money, ranks=(1, 1, 1)).spaces["2"].normalized_on
    ['lrm']
    """
    return fit(
        SEASONAL_COINTEGRATION,
        data,
        common,
        lags=lags,
        max_lags=max_lags,
        trend=trend,
        seasonal=seasonal,
        ranks=ranks,
        period=period,
        prior=prior,
        normalize=normalize,
        horizon=horizon,
        coverage=coverage,
        calibrate=calibrate,
        bootstrap=bootstrap,
        evidence=evidence,
        precision=precision,
        chains=chains,
        warmup=warmup,
        draws=draws,
    )
