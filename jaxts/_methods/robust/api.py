"""`robust_unit_root`."""

from collections.abc import Sequence
from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.robust import ROBUST_UNIT_ROOT
from jaxts._methods.robust.result import RobustUnitRootResult


@documents(ROBUST_UNIT_ROOT)
def robust_unit_root(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    level: float = 0.05,
    calibrate: int | None = None,
    bootstrap: Literal["normal", "resampled", "wild"] = "normal",
    without: str | Sequence[str] = (),
    period: int | None = None,
    coverage: float = 0.95,
    null_draws: int | None = None,
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    **common: Unpack[Common],
) -> RobustUnitRootResult | Results[RobustUnitRootResult]:
    """Test for a unit root in a series that may have shifts, outliers, changing variance or gaps.

    The statistic is the posterior probability of a unit root, averaged over those events, over
    Student-t errors and short-run ARMA terms, and over the starting value (Müller and Elliott
    2003). Its p-value comes from its distribution on random walks of the same length.

    Returns:
        A `RobustUnitRootResult` with the ``p_value``, ``p_unit_root``, the root's posterior, and
        the ``break_dates``, ``outlier_dates`` and ``variance_break_dates`` that were found. Several
        series give `Results`.

    >>> import jaxts
    >>> result = jaxts.robust_unit_root(jaxts.example("nile"))
    >>> result.rejected, result.break_dates
    (True, ['1899'])
    """
    return fit(
        ROBUST_UNIT_ROOT,
        data,
        common,
        trend=trend,
        level=level,
        calibrate=calibrate,
        bootstrap=bootstrap,
        without=without,
        period=period,
        coverage=coverage,
        null_draws=null_draws,
        chains=chains,
        warmup=warmup,
        draws=draws,
    )
