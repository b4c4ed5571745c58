"""The public functions `vec` and `common_cycles`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._methods.vec import COMMON_CYCLES, VEC
from jaxts._methods.vec.prior import VecPrior
from jaxts._methods.vec.result import VecResult


@documents(VEC)
def vec(
    data: Any,
    *,
    lags: int = 1,
    max_lags: int | None = None,
    trend: str | Sequence[str] | None = None,
    seasonal: bool = False,
    rank: int | None = None,
    restrict: str | Sequence[str] | None = None,
    weakly_exogenous: str | Sequence[str] | None = None,
    period: int | None = None,
    regressors: Any = None,
    future: Mapping[str, float | Sequence[float]] | None = None,
    prior: Literal["default", "published"] | VecPrior = "default",
    normalize: str | Sequence[str] | None = None,
    horizon: int = 8,
    coverage: float = 0.95,
    calibrate: int | None = None,
    bootstrap: Literal["normal", "resampled", "wild"] = "normal",
    evidence: Literal["smc", "savage-dickey"] = "smc",
    precision: float = 0.1,
    update: Literal["normal", "bingham"] = "normal",
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    **common: Unpack[Common],
) -> VecResult:
    """Fit the Bayesian error-correction model of Koop, León-González and Strachan (2010).

    With ``rank`` it fits one model. Without, it compares all ranks from 0 to the number of series.
    The published prior is that of Wróblewska (2015). By default the most probable model gets 64
    chains of 512 draws, after 32 of warmup.

    Returns:
        A `VecResult` with the most probable model's relations in ``spaces``, the
        ``rank_probabilities``, and forecasts and impulse responses averaged over the models.
        With restrictions it has their probability, ``p_restriction``.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry"]]
    >>> jaxts.vec(money, rank=1).spaces["0"].normalized_on
    ['lrm']
    """
    return fit(
        VEC,
        data,
        common,
        lags=lags,
        max_lags=max_lags,
        trend=trend,
        seasonal=seasonal,
        rank=rank,
        restrict=restrict,
        weakly_exogenous=weakly_exogenous,
        period=period,
        regressors=regressors,
        future=future,
        prior=prior,
        normalize=normalize,
        horizon=horizon,
        coverage=coverage,
        calibrate=calibrate,
        bootstrap=bootstrap,
        evidence=evidence,
        precision=precision,
        update=update,
        chains=chains,
        warmup=warmup,
        draws=draws,
    )


@documents(COMMON_CYCLES)
def common_cycles(
    data: Any,
    *,
    lags: int = 1,
    max_lags: int | None = None,
    trend: str | Sequence[str] | None = None,
    seasonal: bool = False,
    rank: int | None = None,
    form: Literal["vec", "weak", "strong"] | None = None,
    cofeatures: int | None = None,
    cycle_prior: Literal["matched", "product"] | None = None,
    restrict: str | Sequence[str] | None = None,
    weakly_exogenous: str | Sequence[str] | None = None,
    period: int | None = None,
    regressors: Any = None,
    future: Mapping[str, float | Sequence[float]] | None = None,
    prior: Literal["default", "published"] | VecPrior = "default",
    normalize: str | Sequence[str] | None = None,
    horizon: int = 8,
    coverage: float = 0.95,
    calibrate: int | None = None,
    bootstrap: Literal["normal", "resampled", "wild"] = "normal",
    evidence: Literal["smc", "savage-dickey"] = "smc",
    precision: float = 0.1,
    update: Literal["normal", "bingham"] = "normal",
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    **common: Unpack[Common],
) -> VecResult:
    """Find the common trends and common cycles of a system (Wróblewska 2015).

    It compares whatever is not fixed: the three forms, the ranks from 1 to one less than the number
    of series, and every possible number of co-features. By default the most probable model gets 64
    chains of 512 draws, after 32 of warmup.

    Returns:
        A `VecResult` with the most probable ``form``, ``rank`` and ``cofeatures``, the probability
        of each, and the series' Beveridge-Nelson ``trends`` and ``cycles``.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry"]]
    >>> sorted(jaxts.common_cycles(money, form="weak", rank=1).spaces)
    ['0', 'cofeatures']
    """
    return fit(
        COMMON_CYCLES,
        data,
        common,
        lags=lags,
        max_lags=max_lags,
        trend=trend,
        seasonal=seasonal,
        rank=rank,
        form=form,
        cofeatures=cofeatures,
        cycle_prior=cycle_prior,
        restrict=restrict,
        weakly_exogenous=weakly_exogenous,
        period=period,
        regressors=regressors,
        future=future,
        prior=prior,
        normalize=normalize,
        horizon=horizon,
        coverage=coverage,
        calibrate=calibrate,
        bootstrap=bootstrap,
        evidence=evidence,
        precision=precision,
        update=update,
        chains=chains,
        warmup=warmup,
        draws=draws,
    )
