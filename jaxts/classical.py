"""Classical unit-root tests, with p-values simulated at the length and settings in hand.

The arguments that all methods share are described in `jaxts.unit_root`. ``null_draws`` is the
number of random walks behind the p-value and the critical values.

>>> import jaxts
>>> round(jaxts.classical.adf(jaxts.example("nile"), lags=1).statistic, 3)
-4.049
"""

import functools
from collections.abc import Callable
from typing import Any, Literal

from jaxts._analyses import classical as _tests
from jaxts._analyses.classical import ClassicalResult
from jaxts._analyses.each_series import ColumnChoice, analyze_each
from jaxts._analyses.result import Results
from jaxts._data.series import Series, Transform
from jaxts._files import PathLike
from jaxts._options import Seed, check
from jaxts._runtime.runner import Runner

__all__ = ["ClassicalResult", "adf", "dfgls", "pp"]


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
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
) -> ClassicalResult | Results[ClassicalResult]:
    """The augmented Dickey-Fuller test.

    ``lags`` fixes the number of lagged differences. Otherwise ``criterion`` (default "aic")
    picks it, up to ``max_lags`` (default 12 (T/100)^(1/4), rounded up).
    """
    options = _tests.AdfOptions(trend, lags, null_draws, max_lags, criterion)
    method = _method(options, seed, devices, progress)
    return analyze_each(method, data, column, Transform(log, logit, percent), report)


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
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
) -> ClassicalResult | Results[ClassicalResult]:
    """The DF-GLS test of Elliott, Rothenberg and Stock (1996).

    Lags are set as in `adf`.
    """
    options = _tests.DfglsOptions(trend, lags, null_draws, max_lags, criterion)
    method = _method(options, seed, devices, progress)
    return analyze_each(method, data, column, Transform(log, logit, percent), report)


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
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
) -> ClassicalResult | Results[ClassicalResult]:
    """The Phillips-Perron Z-tau test.

    ``lags`` is that of the Bartlett kernel (default 12 (T/100)^(1/4), rounded up).
    """
    options = _tests.PhillipsPerronOptions(trend, lags, null_draws)
    method = _method(options, seed, devices, progress)
    return analyze_each(method, data, column, Transform(log, logit, percent), report)


def _method(
    options: _tests.ClassicalOptions, seed: int, devices: int | None, progress: bool
) -> Callable[[Series], ClassicalResult]:
    runner = Runner.on(devices, progress)
    return functools.partial(_tests.analyze, options, check("seed", seed, Seed), runner)
