"""The tests that search for the dates of breaks."""

from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.classical.bai_perron import BAI_PERRON, BaiPerronResult
from jaxts._methods.classical.lee_strazicich import LEE_STRAZICICH, LeeStrazicichResult
from jaxts._methods.classical.zivot_andrews import ZIVOT_ANDREWS, ZivotAndrewsResult


@documents(ZIVOT_ANDREWS)
def zivot_andrews(
    data: Any,
    *,
    trend: Literal["c", "t", "ct"] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    trim: float = 0.15,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> ZivotAndrewsResult | Results[ZivotAndrewsResult]:
    """Test for a unit root against a trend with one break (Zivot and Andrews 1992).

    The regression always has a constant and a trend, and as in statsmodels and arch, ``trend`` says
    what breaks. The lags are chosen once, without a break. Low statistics reject.

    Returns:
        A `ZivotAndrewsResult` with the ``statistic``, its ``p_value``, and in ``break_dates`` the
        date least favourable to the unit root. Several series give `Results`.

    >>> import jaxts
    >>> result = jaxts.classical.zivot_andrews(jaxts.example("nile"), lags=1)
    >>> result.break_dates
    ['1899']
    """
    return fit(
        ZIVOT_ANDREWS,
        data,
        common,
        trend=trend,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        trim=trim,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(LEE_STRAZICICH)
def lee_strazicich(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    breaks: int = 1,
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    trim: float = 0.1,
    null_draws: int = 20_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> LeeStrazicichResult | Results[LeeStrazicichResult]:
    """Test for a unit root with one or two breaks, by the LM test of Lee and Strazicich (2003).

    Unlike `zivot_andrews`, it allows shifts in level under the null too. There is always a trend,
    and ``trend`` says what breaks. The lags are chosen once, without a break. Low statistics
    reject.

    Returns:
        A `LeeStrazicichResult` with the ``statistic``, its ``p_value``, and in ``break_dates`` the
        dates least favourable to the unit root. Several series give `Results`.

    >>> import jaxts
    >>> jaxts.classical.lee_strazicich(jaxts.example("nile")).p_value < 0.05
    True
    """
    return fit(
        LEE_STRAZICICH,
        data,
        common,
        trend=trend,
        breaks=breaks,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        trim=trim,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(BAI_PERRON)
def bai_perron(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int = 0,
    max_breaks: int | None = None,
    min_regime: int | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> BaiPerronResult | Results[BaiPerronResult]:
    """Date breaks by least squares, count them by BIC, and test them (Bai and Perron 2003).

    The series is regressed on its trend and its own past, and all the coefficients break together.

    Returns:
        A `BaiPerronResult` with the ``break_dates`` that BIC picks, and for each number of breaks
        the best dates and the ``sup_f`` test against none. Several series give `Results`.

    >>> import jaxts
    >>> result = jaxts.classical.bai_perron(jaxts.example("nile"))
    >>> result.break_dates
    ['1899']
    """
    return fit(
        BAI_PERRON,
        data,
        common,
        trend=trend,
        lags=lags,
        max_breaks=max_breaks,
        min_regime=min_regime,
        null_draws=null_draws,
        exact_null=exact_null,
    )
