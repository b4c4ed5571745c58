"""The tests of a unit root, or of stationarity, in a series with no breaks."""

from typing import Any, Literal, Unpack

from jaxts._method.classical import ClassicalResult
from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.classical.dickey_fuller import ADF, DFGLS
from jaxts._methods.classical.kpss import KPSS
from jaxts._methods.classical.phillips_perron import PHILLIPS_PERRON
from jaxts._methods.classical.point_optimal import ERS, NG_PERRON, NgPerronResult
from jaxts._methods.classical.union import UNION, UnionResult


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
