"""`unit_root`."""

import functools
from typing import Annotated, Any, Literal, Unpack

from pydantic import Field

from jaxts._analyses.intake import ColumnChoice, Request
from jaxts._analyses.results import Results
from jaxts._analyses.unit_root.fit import fit
from jaxts._analyses.unit_root.options import UnitRootOptions
from jaxts._analyses.unit_root.prior import UnitRootPrior
from jaxts._analyses.unit_root.result import UnitRootResult
from jaxts._data.options import Reading
from jaxts._files import PathLike
from jaxts._options import Count, Device, check

_Replications = Annotated[Count, Field(le=10**7)]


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
    method: Literal["auto", "exact", "sampler"] = "auto",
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
) -> UnitRootResult | Results[UnitRootResult]:
    """The posterior probability of a unit root, with unknown lags and breaks.

    One series gives a `UnitRootResult`. Several give `Results`, in which a column that cannot
    be analysed is a `Failure`. If nothing can be analysed, `InputError` says why.

    Args:
        data: A pandas object, array or list with time on its first axis, or a file's name.
        trend: "c" for a level and "ct" for a level and slope, which break together; "n" for none.
        lags: Fixes the number of lagged differences.
        max_lags: Averages over 0 to this many instead (default 4, capped in short series).
        max_breaks: The most breaks allowed (default 3, capped in short series).
        min_regime: The fewest rows in a regime (default a tenth of the rows).
        prior: "default" is free of units; "published" is the thesis's, on the raw data.
        root_prior: Replaces the prior's shape for a root below one.
        root_lower: Replaces the lower end of the root's range.
        root_sd: The standard deviation of the normal root prior.
        calibrate: Run the whole procedure on this many series from the fitted null, for a p-value.
        method: "auto" enumerates up to three million models and samples beyond that.
        chains, warmup, draws: The size of the sampler's run; the last two are per chain.
        column: The name or names of the columns to analyse; by default all numeric ones.
        log: Analyse the logarithm.
        logit: Analyse the log odds of a rate between 0 and 1, or with ``percent`` 0 and 100.
        seed: The same seed gives the same result.
        device: "cpu" or "gpu"; "auto" takes the GPUs if JAX has any.
        devices: How many cores or accelerators to use; by default all.
        progress: Show progress on standard error when the work takes long.
        report: Also write an HTML page to this file.
        **reading: How to read the data, as in `jaxts.read`.

    >>> import jaxts
    >>> jaxts.unit_root(jaxts.example("nile")).break_dates
    ['1899']
    """
    request = Request.of(locals())
    options = UnitRootOptions(
        trend=trend,
        lags=lags,
        max_lags=max_lags,
        max_breaks=max_breaks,
        min_regime=min_regime,
        prior=prior,
        root_prior=root_prior,
        root_lower=root_lower,
        root_sd=root_sd,
        method=method,
        chains=chains,
        warmup=warmup,
        draws=draws,
    )
    replications = check("calibrate", calibrate, _Replications | None) or 0
    analyze = functools.partial(fit, options, replications)
    return request.each_series(analyze)
