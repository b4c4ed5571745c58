"""The tests of seasonal and periodic unit roots."""

from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.classical.boswijk_franses import BOSWIJK_FRANSES, BoswijkFransesResult
from jaxts._methods.classical.hegy import HEGY
from jaxts._methods.classical.hegy.result import HegyResult


@documents(HEGY)
def hegy(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    seasonal: bool = False,
    period: int | None = None,
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> HegyResult | Results[HegyResult]:
    """Test for a unit root at each seasonal frequency (Hylleberg, Engle, Granger and Yoo 1990).

    The lagged differences in its regression are seasonal ones.

    Returns:
        A `HegyResult` with ``statistics`` and ``p_values`` by frequency, in cycles a year, and the
        joint F tests. Several series give `Results`.

    >>> import jaxts
    >>> unemployment = jaxts.example("macrodata")["unemp"]
    >>> result = jaxts.classical.hegy(unemployment, seasonal=True, lags=1)
    >>> result.p_values["1"] < 0.01 and result.p_values["2"] < 0.01
    True
    """
    return fit(
        HEGY,
        data,
        common,
        trend=trend,
        seasonal=seasonal,
        period=period,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(BOSWIJK_FRANSES)
def boswijk_franses(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    lags: int = 0,
    period: int | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> BoswijkFransesResult | Results[BoswijkFransesResult]:
    """Test for a unit root in a periodic autoregression (Boswijk and Franses 1996).

    The statistic is the signed root of the likelihood ratio, and low values reject.

    Returns:
        A `BoswijkFransesResult` with the ``statistic``, its ``p_value``, the coefficients ``phi``,
        and the ``periodic_filter`` that removes the root. Several series give `Results`.

    >>> import jaxts
    >>> unemployment = jaxts.example("macrodata")["unemp"]
    >>> len(jaxts.classical.boswijk_franses(unemployment).periodic_filter)
    4
    """
    return fit(
        BOSWIJK_FRANSES,
        data,
        common,
        trend=trend,
        lags=lags,
        period=period,
        null_draws=null_draws,
        exact_null=exact_null,
    )
