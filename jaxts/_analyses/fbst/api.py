"""`fbst_unit_root` and `fbst_rank`."""

import functools
from typing import Any, Literal, Unpack

from jaxts._analyses.fbst.exact import Cutoff
from jaxts._analyses.fbst.gibbs import Route
from jaxts._analyses.fbst.rank import FbstRankOptions, FbstRankResult
from jaxts._analyses.fbst.unit_root import FbstUnitRootOptions, FbstUnitRootResult
from jaxts._analyses.intake import ColumnChoice, Request
from jaxts._analyses.results import Results
from jaxts._data.options import Reading
from jaxts._files import PathLike
from jaxts._options import Device, Level, check


def fbst_unit_root(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    lags: int = 1,
    seasonal: bool = False,
    period: int | None = None,
    regressors: Any = None,
    level: float = 0.05,
    cutoff: Cutoff = "simulated",
    null_draws: int = 100_000,
    method: Literal["exact", "sampler"] = "exact",
    chains: int = 32,
    warmup: int = 250,
    draws: int = 2000,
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
) -> FbstUnitRootResult | Results[FbstUnitRootResult]:
    """The e-value of a unit root (Diniz, Pereira and Stern 2020). Small values speak against it.

    The arguments that all methods share are described in `unit_root`.

    Args:
        seasonal: Add seasonal dummies, for ``period`` seasons or as many as the dates have.
        regressors: Names of columns in ``data``, or an array or pandas object with the same rows.
        level: The size of the test that the cut-off stands for.
        cutoff: "simulated" under the null from ``null_draws`` series, "asymptotic" for the
            paper's map from p-values, or a number.
        method: "sampler" takes the e-value from the paper's Gibbs sampler.
        chains, warmup, draws: The size of the sampler's run; the last two are per chain.

    >>> import jaxts
    >>> jaxts.fbst_unit_root(jaxts.example("nile")).rejected
    True
    """
    request = Request.of(locals())
    options = FbstUnitRootOptions(
        trend=trend,
        lags=lags,
        seasonal=seasonal,
        period=period,
        cutoff=cutoff,
        null_draws=null_draws,
    )
    route, level = Route(method, chains, warmup, draws), check("level", level, Level)
    analyze = functools.partial(options.analyze, route, level)
    return request.each_with_regressors(analyze)


def fbst_rank(
    data: Any,
    *,
    trend: Literal["n", "rc", "c", "rt", "ct"] = "c",
    lags: int = 1,
    seasonal: bool = False,
    period: int | None = None,
    regressors: Any = None,
    level: float = 0.05,
    cutoff: Cutoff = "simulated",
    null_draws: int = 100_000,
    method: Literal["exact", "sampler"] = "exact",
    chains: int = 32,
    warmup: int = 250,
    draws: int = 2000,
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
) -> FbstRankResult:
    """The e-value of each cointegration rank, and the first rank that reaches its cut-off.

    The columns form one system. ``trend`` may also be "rc" or "rt", for a constant or a trend
    inside the relations alone. The other arguments are those of `fbst_unit_root`.
    """
    request = Request.of(locals())
    options = FbstRankOptions(
        trend=trend,
        lags=lags,
        seasonal=seasonal,
        period=period,
        cutoff=cutoff,
        null_draws=null_draws,
    )
    route, level = Route(method, chains, warmup, draws), check("level", level, Level)
    analyze = functools.partial(options.analyze, route, level)
    return request.as_system(analyze)
