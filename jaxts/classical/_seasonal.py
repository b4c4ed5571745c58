"""The tests of seasonal and periodic unit roots."""

from typing import Any, Literal, Unpack

from jaxts._method.classical import ClassicalResult
from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.classical.boswijk_franses import BOSWIJK_FRANSES, BoswijkFransesResult
from jaxts._methods.classical.canova_hansen import CANOVA_HANSEN, CanovaHansenResult
from jaxts._methods.classical.hegy import HEGY
from jaxts._methods.classical.hegy.result import HegyResult
from jaxts._methods.classical.ocsb import OCSB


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


@documents(CANOVA_HANSEN)
def canova_hansen(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | None = None,
    lagged_value: bool = False,
    period: int | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> CanovaHansenResult | Results[CanovaHansenResult]:
    """Test that a seasonal pattern is stable, against seasonal unit roots (Canova and Hansen 1995).

    Large statistics reject. Take a difference first if the series has a unit root at frequency
    zero.

    Returns:
        A `CanovaHansenResult` with the joint ``statistic`` and ``p_value``, and ``statistics`` and
        ``p_values`` by frequency, in cycles a year. Several series give `Results`.

    >>> import jaxts
    >>> unemployment = jaxts.example("macrodata")["unemp"]
    >>> list(jaxts.classical.canova_hansen(unemployment, difference=1).p_values)
    ['1', '2']
    """
    return fit(
        CANOVA_HANSEN,
        data,
        common,
        trend=trend,
        lags=lags,
        lagged_value=lagged_value,
        period=period,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(OCSB)
def ocsb(
    data: Any,
    *,
    period: int | None = None,
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic"] | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> ClassicalResult | Results[ClassicalResult]:
    """Test whether a seasonal difference is needed (Osborn, Chui, Smith and Birchenhall 1988).

    The null is that it is, and low statistics reject.

    Returns:
        A `ClassicalResult` with the ``statistic`` and its ``p_value``. Several series give
        `Results`.

    >>> import jaxts
    >>> unemployment = jaxts.example("macrodata")["unemp"]
    >>> jaxts.classical.ocsb(unemployment, lags=1).p_value < 0.01
    True
    """
    return fit(
        OCSB,
        data,
        common,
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
