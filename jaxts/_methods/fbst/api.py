"""The public functions `fbst_unit_root` and `fbst_rank`."""

from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.fbst import FBST_RANK, FBST_UNIT_ROOT
from jaxts._methods.fbst.options import Cutoff
from jaxts._methods.fbst.rank import FbstRankResult
from jaxts._methods.fbst.unit_root import FbstUnitRootResult


@documents(FBST_UNIT_ROOT)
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
    exact_null: bool = False,
    method: Literal["exact", "sampler"] = "exact",
    chains: int = 32,
    warmup: int = 250,
    draws: int = 2000,
    **common: Unpack[Common],
) -> FbstUnitRootResult | Results[FbstUnitRootResult]:
    """Give the e-value of a unit root (Diniz, Pereira and Stern 2020).

    The e-value of the Full Bayesian Significance Test is support for the null, so small values
    speak against the unit root, on either side of it.

    Returns:
        A `FbstUnitRootResult` with the ``e_value``, its ``cutoff``, and whether the unit root is
        ``rejected``. Several series give `Results`.

    >>> import jaxts
    >>> jaxts.fbst_unit_root(jaxts.example("nile")).rejected
    True
    """
    return fit(
        FBST_UNIT_ROOT,
        data,
        common,
        trend=trend,
        lags=lags,
        seasonal=seasonal,
        period=period,
        regressors=regressors,
        level=level,
        cutoff=cutoff,
        null_draws=null_draws,
        exact_null=exact_null,
        method=method,
        chains=chains,
        warmup=warmup,
        draws=draws,
    )


@documents(FBST_RANK)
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
    exact_null: bool = False,
    method: Literal["exact", "sampler"] = "exact",
    chains: int = 32,
    warmup: int = 250,
    draws: int = 2000,
    **common: Unpack[Common],
) -> FbstRankResult:
    """Give the e-value of each cointegration rank (Diniz, Pereira and Stern 2020).

    The columns form one system. An e-value is support for its rank, so small values speak against
    it.

    Returns:
        A `FbstRankResult` with the ``e_values`` and ``cutoffs`` from rank 0. Its ``rank`` is the
        first whose e-value is not below its cut-off.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry"]]
    >>> jaxts.fbst_rank(money).rank
    0
    """
    return fit(
        FBST_RANK,
        data,
        common,
        trend=trend,
        lags=lags,
        seasonal=seasonal,
        period=period,
        regressors=regressors,
        level=level,
        cutoff=cutoff,
        null_draws=null_draws,
        exact_null=exact_null,
        method=method,
        chains=chains,
        warmup=warmup,
        draws=draws,
    )
