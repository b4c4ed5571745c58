"""`seasonal_unit_root`."""

import functools
from typing import Any, Literal, Unpack

from jaxts._analyses.intake import ColumnChoice, Request
from jaxts._analyses.results import Results
from jaxts._analyses.seasonal.fit import fit
from jaxts._analyses.seasonal.options import SeasonalOptions
from jaxts._analyses.seasonal.prior import SeasonalPrior
from jaxts._analyses.seasonal.result import SeasonalUnitRootResult
from jaxts._analyses.seasonal.runs import Estimator
from jaxts._data.options import Reading
from jaxts._files import PathLike
from jaxts._options import Device, check


def seasonal_unit_root(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "ct",
    period: int | None = None,
    lags: int | None = None,
    max_lags: int | None = None,
    max_breaks: int | None = None,
    prior: Literal["default", "published"] | SeasonalPrior = "default",
    evidence: Literal["bridge", "chib"] = "bridge",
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
) -> SeasonalUnitRootResult | Results[SeasonalUnitRootResult]:
    """The evidence for a unit root at each seasonal frequency, when the seasonal means may shift.

    The arguments that all methods share are described in `jaxts.unit_root`.

    Args:
        trend: "ct" for seasonal means and a linear trend, "c" for the means alone.
        period: Seasons in a year, from 2 to 12; by default from the dates.
        lags: Fixes the number of lagged seasonal differences.
        max_lags: Averages over 0 to this many instead (default a year, capped in short series).
        max_breaks: 1 allows a shift in the seasonal means, and is the default; 0 does not.
        prior: "default" is proper. "published" is the paper's flat one, which takes the lag count
            and the shift as given.
        evidence: Bridge sampling, or the paper's route in Chib and Jeliazkov's form.
        chains, warmup, draws: For each hypothesis; the last two are per chain. If ``draws`` is not
            given, chains that have not converged are run again at four times the length.
    """
    request = Request.of(locals())
    options = SeasonalOptions(
        trend=trend,
        period=period,
        lags=lags,
        max_lags=max_lags,
        max_breaks=max_breaks,
        prior=prior,
        chains=chains,
        warmup=warmup,
        draws=draws,
    )
    method = functools.partial(fit, options, check("evidence", evidence, Estimator))
    return request.each_series(method)
