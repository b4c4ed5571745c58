"""Classical tests, with p-values simulated at the length and settings in hand.

Each takes one series or a table of them, and each is also a test in `jaxts.study`. In a table, a
column that cannot be analysed gives a `jaxts.Failure`. If none can, `jaxts.InputError` says why.
"""

from typing import Any, Literal, Unpack

from jaxts._method.classical import ClassicalResult
from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.classical.bai_perron import BAI_PERRON, BaiPerronResult
from jaxts._methods.classical.boswijk_franses import BOSWIJK_FRANSES, BoswijkFransesResult
from jaxts._methods.classical.dickey_fuller import ADF, DFGLS
from jaxts._methods.classical.hegy import HEGY
from jaxts._methods.classical.hegy.result import HegyResult
from jaxts._methods.classical.johansen import JOHANSEN
from jaxts._methods.classical.johansen.result import JohansenResult
from jaxts._methods.classical.kpss import KPSS
from jaxts._methods.classical.lee_strazicich import LEE_STRAZICICH, LeeStrazicichResult
from jaxts._methods.classical.phillips_perron import PHILLIPS_PERRON
from jaxts._methods.classical.point_optimal import ERS, NG_PERRON, NgPerronResult
from jaxts._methods.classical.union import UNION, UnionResult
from jaxts._methods.classical.vahid_engle import VAHID_ENGLE
from jaxts._methods.classical.vahid_engle.result import VahidEngleResult
from jaxts._methods.classical.zivot_andrews import ZIVOT_ANDREWS, ZivotAndrewsResult

__all__ = [
    "BaiPerronResult",
    "BoswijkFransesResult",
    "ClassicalResult",
    "HegyResult",
    "JohansenResult",
    "LeeStrazicichResult",
    "NgPerronResult",
    "UnionResult",
    "VahidEngleResult",
    "ZivotAndrewsResult",
    "adf",
    "bai_perron",
    "boswijk_franses",
    "dfgls",
    "ers",
    "hegy",
    "johansen",
    "kpss",
    "lee_strazicich",
    "ng_perron",
    "pp",
    "union",
    "vahid_engle",
    "zivot_andrews",
]


@documents(ADF)
def adf(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> ClassicalResult | Results[ClassicalResult]:
    """Test for a unit root by the augmented regression of Dickey and Fuller (1979).

    Low statistics reject the unit root in favour of stationarity around the trend.

    Returns:
        A `ClassicalResult` with the ``statistic``, its ``p_value`` and ``critical_values``, and the
        ``lags`` used. Several series give `Results`.

    >>> import jaxts
    >>> result = jaxts.classical.adf(jaxts.example("nile"), lags=1)
    >>> round(result.statistic, 3), result.p_value < 0.01
    (-4.049, True)
    """
    return fit(
        ADF,
        data,
        common,
        trend=trend,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(DFGLS)
def dfgls(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> ClassicalResult | Results[ClassicalResult]:
    """Test for a unit root by the DF-GLS test of Elliott, Rothenberg and Stock (1996).

    The trend is removed by generalised least squares first, which gives more power than `adf` has
    when the series starts near its trend. Low statistics reject.

    Returns:
        A `ClassicalResult` with the ``statistic``, its ``p_value`` and ``critical_values``, and the
        ``lags`` used. Several series give `Results`.

    >>> import jaxts
    >>> result = jaxts.classical.dfgls(jaxts.example("nile"), lags=1)
    >>> result.p_value < 0.05
    True
    """
    return fit(
        DFGLS,
        data,
        common,
        trend=trend,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(NG_PERRON)
def ng_perron(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> NgPerronResult | Results[NgPerronResult]:
    """Test for a unit root by the four M tests of Ng and Perron (2001).

    They detrend as `dfgls` does, and with the modified AIC they keep their size better than most
    tests under a negative moving average. Low statistics reject.

    Returns:
        An `NgPerronResult`, whose ``statistic`` and ``p_value`` are those of MZt. All four are in
        ``statistics`` and ``p_values``. Several series give `Results`.

    >>> import jaxts
    >>> result = jaxts.classical.ng_perron(jaxts.example("nile"))
    >>> list(result.statistics)
    ['MZt', 'MZa', 'MSB', 'MPT']
    """
    return fit(
        NG_PERRON,
        data,
        common,
        trend=trend,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(ERS)
def ers(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> ClassicalResult | Results[ClassicalResult]:
    """Test for a unit root by the point-optimal test of Elliott, Rothenberg and Stock (1996).

    It is the most powerful test against the root at which the power envelope is one half, and
    nearly so against all others. Low statistics reject.

    Returns:
        A `ClassicalResult` with the ``statistic``, its ``p_value`` and ``critical_values``, and the
        ``lags`` used. Several series give `Results`.

    >>> import jaxts
    >>> jaxts.classical.ers(jaxts.example("macrodata")["realgdp"]).p_value > 0.5
    True
    """
    return fit(
        ERS,
        data,
        common,
        trend=trend,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(UNION)
def union(
    data: Any,
    *,
    trend: Literal["both", "c", "ct"] = "both",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    calibrate: int = 2000,
    bootstrap: Literal["normal", "resampled", "wild"] = "wild",
    **common: Unpack[Common],
) -> UnionResult | Results[UnionResult]:
    """Test for a unit root by the bootstrap union of rejections of Smeekes and Taylor (2012).

    It rejects if any of ADF and DF-GLS, with a constant or with a trend, is extreme enough, so it
    needs no knowledge of the trend or of the first value. The wild bootstrap keeps its size when
    the variance changes.

    Returns:
        A `UnionResult` with the ``statistic``, its ``p_value``, and the tests that it joins in
        ``statistics``. Several series give `Results`.

    >>> import jaxts
    >>> jaxts.classical.union(jaxts.example("nile"), lags=1).p_value < 0.05
    True
    """
    return fit(
        UNION,
        data,
        common,
        trend=trend,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        calibrate=calibrate,
        bootstrap=bootstrap,
    )


@documents(PHILLIPS_PERRON)
def pp(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    lags: int | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> ClassicalResult | Results[ClassicalResult]:
    """Test for a unit root by the Z-tau statistic of Phillips and Perron (1988).

    A long-run variance corrects for autocorrelation, in place of lags. Low statistics reject.

    Returns:
        A `ClassicalResult` with the ``statistic``, its ``p_value`` and ``critical_values``, and the
        ``lags`` used. Several series give `Results`.

    >>> import jaxts
    >>> result = jaxts.classical.pp(jaxts.example("nile"))
    >>> result.lags, result.p_value < 0.01
    (12, True)
    """
    return fit(
        PHILLIPS_PERRON,
        data,
        common,
        trend=trend,
        lags=lags,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(KPSS)
def kpss(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> ClassicalResult | Results[ClassicalResult]:
    """Test for stationarity by the statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992).

    Stationarity is the null, and large statistics reject it. A shift in level is enough for that.

    Returns:
        A `ClassicalResult` with the ``statistic``, its ``p_value`` and ``critical_values``, and the
        ``lags`` used. Several series give `Results`.

    >>> import jaxts
    >>> result = jaxts.classical.kpss(jaxts.example("nile"))
    >>> result.p_value < 0.05
    True
    """
    return fit(
        KPSS, data, common, trend=trend, lags=lags, null_draws=null_draws, exact_null=exact_null
    )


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


@documents(JOHANSEN)
def johansen(
    data: Any,
    *,
    trend: Literal["n", "rc", "c", "rt", "ct"] = "c",
    lags: int | None = None,
    seasonal: bool = False,
    period: int | None = None,
    regressors: Any = None,
    level: float = 0.05,
    rank_by: Literal["trace", "max_eigenvalue"] = "trace",
    by_season: bool = False,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> JohansenResult | Results[JohansenResult]:
    """Test the cointegration rank by the trace and maximum-eigenvalue tests of Johansen (1991).

    The columns form one system. With ``by_season`` each column is tested alone, as the yearly
    system of its seasons (Franses 1994).

    Returns:
        A `JohansenResult` with both statistics and their p-values at each rank. Its ``rank`` is the
        first that is not rejected. With ``by_season``, several series give `Results`.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry"]]
    >>> jaxts.classical.johansen(money).rank
    0
    """
    return fit(
        JOHANSEN,
        data,
        common,
        trend=trend,
        lags=lags,
        seasonal=seasonal,
        period=period,
        regressors=regressors,
        level=level,
        rank_by=rank_by,
        by_season=by_season,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(VAHID_ENGLE)
def vahid_engle(
    data: Any,
    *,
    trend: Literal["n", "rc", "c", "rt", "ct"] = "c",
    lags: int = 1,
    rank: int | None = None,
    form: Literal["weak", "strong"] = "strong",
    seasonal: bool = False,
    period: int | None = None,
    regressors: Any = None,
    level: float = 0.05,
    null_draws: int = 100_000,
    **common: Unpack[Common],
) -> VahidEngleResult:
    """Test for common cycles by the canonical correlations of Vahid and Engle (1993).

    A co-feature is a combination of the series' changes that the past does not predict. The forms
    are those of `jaxts.common_cycles`, and the p-values are asymptotic.

    Returns:
        A `VahidEngleResult` with the ``statistics`` and ``p_values`` of at least 1, 2, ...
        co-features. Its ``cofeatures`` is the most that are not rejected.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry"]]
    >>> jaxts.classical.vahid_engle(money, rank=1, form="weak").degrees_of_freedom
    [1, 4]
    """
    return fit(
        VAHID_ENGLE,
        data,
        common,
        trend=trend,
        lags=lags,
        rank=rank,
        form=form,
        seasonal=seasonal,
        period=period,
        regressors=regressors,
        level=level,
        null_draws=null_draws,
    )
