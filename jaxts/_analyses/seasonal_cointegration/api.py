"""`seasonal_cointegration`."""

import functools
from collections.abc import Sequence
from typing import Any, Literal, Unpack

from jaxts._analyses.intake import ColumnChoice, Request
from jaxts._analyses.seasonal_cointegration.fit import FitOptions, fit
from jaxts._analyses.seasonal_cointegration.prior import SeasonalCointegrationPrior
from jaxts._analyses.seasonal_cointegration.result import SeasonalCointegrationResult
from jaxts._data.options import Reading
from jaxts._files import PathLike
from jaxts._options import Device
from jaxts._runtime.chains import RunOptions


def seasonal_cointegration(
    data: Any,
    *,
    lags: int = 1,
    trend: Literal["n", "rc", "c", "rt"] | None = None,
    seasonal: bool | None = None,
    ranks: Sequence[int] | None = None,
    period: int | None = None,
    prior: Literal["default", "published"] | SeasonalCointegrationPrior = "default",
    normalize: str | Sequence[str] | None = None,
    horizon: int = 8,
    coverage: float = 0.95,
    evidence: Literal["smc", "prior"] = "smc",
    precision: float = 0.1,
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> SeasonalCointegrationResult:
    """Cointegration among quarterly series at the long-run, half-yearly and annual frequencies.

    With ``ranks`` it fits one model. Without, it compares all the ranks and whatever else is not
    fixed. The arguments that all methods share are described in `jaxts.unit_root`.

    Args:
        lags: Lagged yearly differences; the VAR's order is four more.
        trend: "n" for none, "rc" for a constant in the long-run relations, "c" for a free one, and
            "rt" for that and a trend in the relations. With ``ranks`` the default is "c".
        seasonal: Seasonal terms in the seasonal relations. With ``ranks`` the default is none.
        ranks: The number of long-run, half-yearly and annual relations.
        period: 4, to say that undated rows are quarters.
        prior: "default" is free of units; "published" is the paper's.
        normalize: The series on which to normalise the relations; by default the first ones.
        horizon: Quarters of forecasts and impulse responses, up to 240.
        coverage: Of all intervals.
        evidence: "smc" tempers from the prior; "prior" is the paper's noisy average over it.
        precision: The standard error to reach in the log evidence of models that carry weight.
        chains, warmup, draws: For the most probable model (default 64, 32 and 512).
    """
    request = Request.of(locals())
    options = FitOptions(
        lags=lags,
        trend=trend,
        seasonal=seasonal,
        ranks=ranks,  # type: ignore[arg-type]
        period=period,
        prior=prior,
        normalize=() if normalize is None else normalize,  # type: ignore[arg-type]
        horizon=horizon,
        coverage=coverage,
        evidence=evidence,
        precision=precision,
    )
    run = RunOptions(chains=chains, warmup=warmup, draws=draws)
    analyze = functools.partial(fit, options, run, request.transform)
    return request.as_system(analyze)
