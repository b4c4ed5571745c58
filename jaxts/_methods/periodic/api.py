"""The public function `periodic_unit_root`."""

from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.periodic import PERIODIC_UNIT_ROOT
from jaxts._methods.periodic.prior import PeriodicPrior
from jaxts._methods.periodic.result import PeriodicUnitRootResult


@documents(PERIODIC_UNIT_ROOT)
def periodic_unit_root(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    period: int | None = None,
    order: int | None = None,
    max_order: int | None = None,
    max_breaks: int | None = None,
    shifts: Literal["seasonal", "common", "either"] = "seasonal",
    errors: Literal["normal", "t"] = "normal",
    variances: Literal["common", "seasonal"] = "common",
    prior: Literal["default", "published"] | PeriodicPrior = "default",
    calibrate: int | None = None,
    bootstrap: Literal["normal", "resampled", "wild"] = "normal",
    level: float = 0.05,
    coverage: float = 0.95,
    draws: int | None = None,
    **common: Unpack[Common],
) -> PeriodicUnitRootResult | Results[PeriodicUnitRootResult]:
    """Test for a unit root in an autoregression whose coefficient varies by season (Vosseler 2013).

    By default the autoregression has one lag, and a unit root means that the seasons' coefficients
    multiply to one. Give ``max_order`` if the errors may be autocorrelated. The seasons' terms may
    break once. The probability is not a test at a fixed level; ``calibrate`` gives one.

    Returns:
        A `PeriodicUnitRootResult` with ``p_periodic_unit_root``, the coefficients' posterior, and a
        ``conclusion`` on the kind of integration. Several series give `Results`.

    >>> import jaxts
    >>> unemployment = jaxts.example("macrodata")["unemp"]
    >>> len(jaxts.periodic_unit_root(unemployment).phi_mean)
    4
    """
    return fit(
        PERIODIC_UNIT_ROOT,
        data,
        common,
        trend=trend,
        period=period,
        order=order,
        max_order=max_order,
        max_breaks=max_breaks,
        shifts=shifts,
        errors=errors,
        variances=variances,
        prior=prior,
        calibrate=calibrate,
        bootstrap=bootstrap,
        level=level,
        coverage=coverage,
        draws=draws,
    )
