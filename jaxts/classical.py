"""Classical tests, with p-values simulated at the length and settings in hand.

The arguments that all methods share are described in `jaxts.unit_root`. ``null_draws`` is the
number of simulations behind the p-value and the critical values.

>>> import jaxts
>>> round(jaxts.classical.adf(jaxts.example("nile"), lags=1).statistic, 3)
-4.049
"""

import functools
from typing import Any, Literal, Unpack

from jaxts._analyses.classical.bai_perron import BaiPerronOptions, BaiPerronResult
from jaxts._analyses.classical.bartlett import KpssOptions, PhillipsPerronOptions
from jaxts._analyses.classical.base import ClassicalResult
from jaxts._analyses.classical.boswijk_franses import BoswijkFransesOptions, BoswijkFransesResult
from jaxts._analyses.classical.dickey_fuller import AdfOptions, DfglsOptions
from jaxts._analyses.classical.hegy import HegyOptions, HegyResult
from jaxts._analyses.classical.johansen import JohansenOptions, JohansenResult, YearlyOptions
from jaxts._analyses.classical.vahid_engle import VahidEngleOptions, VahidEngleResult
from jaxts._analyses.classical.zivot_andrews import ZivotAndrewsOptions, ZivotAndrewsResult
from jaxts._analyses.intake import ColumnChoice, Request
from jaxts._analyses.results import Results
from jaxts._data.options import Reading
from jaxts._errors import InputError
from jaxts._files import PathLike
from jaxts._options import Device, Flag, Level, check

__all__ = [
    "BaiPerronResult",
    "BoswijkFransesResult",
    "ClassicalResult",
    "HegyResult",
    "JohansenResult",
    "VahidEngleResult",
    "ZivotAndrewsResult",
    "adf",
    "bai_perron",
    "boswijk_franses",
    "dfgls",
    "hegy",
    "johansen",
    "kpss",
    "pp",
    "vahid_engle",
    "zivot_andrews",
]


def adf(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic"] | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    null_draws: int = 100_000,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> ClassicalResult | Results[ClassicalResult]:
    """The augmented Dickey-Fuller test.

    ``lags`` fixes the number of lagged differences. Otherwise ``criterion`` (default "aic")
    picks it, up to ``max_lags`` (default 12 (T/100)^(1/4), rounded up).
    """
    request = Request.of(locals())
    options = AdfOptions(
        trend=trend, lags=lags, max_lags=max_lags, criterion=criterion, null_draws=null_draws
    )
    return request.each_series(options.analyze)


def dfgls(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic"] | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    null_draws: int = 100_000,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> ClassicalResult | Results[ClassicalResult]:
    """The DF-GLS test of Elliott, Rothenberg and Stock (1996).

    Lags are set as in `adf`.
    """
    request = Request.of(locals())
    options = DfglsOptions(
        trend=trend, lags=lags, max_lags=max_lags, criterion=criterion, null_draws=null_draws
    )
    return request.each_series(options.analyze)


def pp(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    lags: int | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    null_draws: int = 100_000,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> ClassicalResult | Results[ClassicalResult]:
    """The Phillips-Perron Z-tau test.

    ``lags`` is that of the Bartlett kernel (default 12 (T/100)^(1/4), rounded up).
    """
    request = Request.of(locals())
    options = PhillipsPerronOptions(trend=trend, lags=lags, null_draws=null_draws)
    return request.each_series(options.analyze)


def kpss(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    null_draws: int = 100_000,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> ClassicalResult | Results[ClassicalResult]:
    """The KPSS test, whose null is stationarity. Large statistics reject.

    ``lags`` is that of the Bartlett kernel; by default the rule of Hobijn, Franses and Ooms (2004)
    picks it.
    """
    request = Request.of(locals())
    options = KpssOptions(trend=trend, lags=lags, null_draws=null_draws)
    return request.each_series(options.analyze)


def zivot_andrews(
    data: Any,
    *,
    trend: Literal["c", "t", "ct"] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic"] | None = None,
    trim: float = 0.15,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    null_draws: int = 100_000,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> ZivotAndrewsResult | Results[ZivotAndrewsResult]:
    """The Zivot-Andrews test of a unit root against a trend with one break.

    The regression always has a constant and a trend. As in statsmodels and arch, ``trend`` says
    what breaks: the level ("c"), the slope ("t") or both. Lags are set as in `adf`, once, without
    a break. ``trim`` is the share of the dates ruled out at each end.
    """
    request = Request.of(locals())
    options = ZivotAndrewsOptions(
        trend=trend,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        trim=trim,
        null_draws=null_draws,
    )
    return request.each_series(options.analyze)


def bai_perron(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int = 0,
    max_breaks: int | None = None,
    min_regime: int | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    null_draws: int = 100_000,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> BaiPerronResult | Results[BaiPerronResult]:
    """Break dates by least squares, their number by BIC, and sup-F tests (Bai and Perron 2003).

    The series is regressed on ``trend`` and on ``lags`` of its own past values, and all the
    coefficients break together. ``max_breaks`` defaults to 5, and ``min_regime`` to 15% of the
    rows.

    >>> import jaxts
    >>> jaxts.classical.bai_perron(jaxts.example("nile")).break_dates
    ['1899']
    """
    request = Request.of(locals())
    options = BaiPerronOptions(
        trend=trend, lags=lags, max_breaks=max_breaks, min_regime=min_regime, null_draws=null_draws
    )
    return request.each_series(options.analyze)


def hegy(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    seasonal: bool = False,
    period: int | None = None,
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic"] | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    null_draws: int = 100_000,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> HegyResult | Results[HegyResult]:
    """The tests of seasonal unit roots of Hylleberg, Engle, Granger and Yoo (1990).

    ``seasonal`` adds seasonal dummies, which most series need. ``period``, from 2 to 12, comes
    from the dates unless given. Lags are seasonal differences, and are set as in `adf`.
    """
    request = Request.of(locals())
    options = HegyOptions(
        trend=trend,
        seasonal=seasonal,
        period=period,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        null_draws=null_draws,
    )
    return request.each_series(options.analyze)


def boswijk_franses(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    lags: int = 0,
    period: int | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    null_draws: int = 100_000,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> BoswijkFransesResult | Results[BoswijkFransesResult]:
    """The test of a periodic unit root of Boswijk and Franses (1996).

    The autoregression has order ``lags + 1``, and its terms are by season.
    """
    request = Request.of(locals())
    options = BoswijkFransesOptions(trend=trend, lags=lags, period=period, null_draws=null_draws)
    return request.each_series(options.analyze)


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
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    null_draws: int = 100_000,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> JohansenResult | Results[JohansenResult]:
    """Johansen's trace and maximum-eigenvalue tests of the cointegration rank.

    The columns form one system, with the terms of `jaxts.fbst_rank`. The result's ``rank`` is the
    first that the statistic ``rank_by`` does not reject at ``level``. With ``by_season`` each
    column is tested alone, as the yearly system of its seasons. ``lags`` is then 0 by default, and
    otherwise 1.
    """
    request = Request.of(locals())
    options = (YearlyOptions if check("by_season", by_season, Flag) else JohansenOptions)(
        trend=trend,
        lags=int(not by_season) if lags is None else lags,
        seasonal=seasonal,
        period=period,
        rank_by=rank_by,
        null_draws=null_draws,
    )
    level = check("level", level, Level)
    if not isinstance(options, YearlyOptions):
        analyze = functools.partial(options.analyze, level)
        return request.as_system(analyze)
    if regressors is not None:
        raise InputError("by_season takes no regressors")
    analyze = functools.partial(options.analyze_years, level)
    return request.each_series(analyze)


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
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    null_draws: int = 100_000,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> VahidEngleResult:
    """Vahid and Engle's canonical-correlation test of common cycles, with chi-square p-values.

    The forms are those of `jaxts.common_cycles`. Without ``rank``, `johansen` picks it.
    """
    request = Request.of(locals())
    options = VahidEngleOptions(
        trend=trend,
        lags=lags,
        rank=rank,
        form=form,
        seasonal=seasonal,
        period=period,
        null_draws=null_draws,
    )
    analyze = functools.partial(options.analyze, check("level", level, Level))
    return request.as_system(analyze)
