"""`periodic_unit_root`."""

import functools
from typing import Any, Literal, Unpack

from jaxts._analyses.intake import ColumnChoice, Request
from jaxts._analyses.periodic.fit import fit
from jaxts._analyses.periodic.options import PeriodicOptions, PeriodicPrior
from jaxts._analyses.periodic.result import PeriodicUnitRootResult
from jaxts._analyses.results import Results
from jaxts._data.options import Reading
from jaxts._files import PathLike
from jaxts._options import Device, Level, Probability, check


def periodic_unit_root(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    period: int | None = None,
    max_breaks: int | None = None,
    prior: Literal["default", "published"] | PeriodicPrior = "default",
    level: float = 0.05,
    coverage: float = 0.95,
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
) -> PeriodicUnitRootResult | Results[PeriodicUnitRootResult]:
    """Whether a first-order autoregression whose coefficient varies by season has a unit root.

    The arguments that all methods share are described in `jaxts.unit_root`.

    Args:
        trend: "c" for an intercept in each season, "ct" for a trend too, "n" for neither.
        period: Seasons in a year, from 2 to 12; by default from the dates.
        max_breaks: 1 allows a break in those terms, and is the default; 0 does not.
        prior: "default" is free of units; "published" is the thesis's flat one.
        level: Of the F test that tells I(1) from periodic integration.
        coverage: Of the HPD intervals.
        draws: Behind the product's test and the intervals (default 50,000). The rest is exact.
    """
    request = Request.of(locals())
    options = PeriodicOptions(
        trend=trend, period=period, max_breaks=max_breaks, prior=prior, draws=draws
    )
    method = functools.partial(
        fit, options, check("level", level, Level), check("coverage", coverage, Probability)
    )
    return request.each_series(method)
