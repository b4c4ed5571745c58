"""`vec` and `common_cycles`."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Unpack

from jaxts._analyses.intake import ColumnChoice, Request
from jaxts._analyses.vec.fit import FitOptions, fit
from jaxts._analyses.vec.options import CommonCyclesOptions, VecOptions
from jaxts._analyses.vec.prior import VecPrior
from jaxts._analyses.vec.result import VecResult
from jaxts._data.options import Reading
from jaxts._files import PathLike
from jaxts._options import Device, field_names
from jaxts._runtime.chains import RunOptions


def vec(
    data: Any,
    *,
    lags: int = 1,
    trend: str | Sequence[str] | None = None,
    seasonal: bool = False,
    rank: int | None = None,
    period: int | None = None,
    regressors: Any = None,
    future: Mapping[str, float | Sequence[float]] | None = None,
    prior: Literal["default", "published"] | VecPrior = "default",
    normalize: str | Sequence[str] | None = None,
    horizon: int = 8,
    coverage: float = 0.95,
    evidence: Literal["smc", "savage-dickey"] = "smc",
    precision: float = 0.1,
    update: Literal["normal", "bingham"] = "normal",
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> VecResult:
    """The Bayesian error-correction model of Koop, León-González and Strachan (2010).

    With ``rank`` it fits one model. Without, it compares all ranks from 0 to the number of series.
    The arguments that all methods share are described in `jaxts.unit_root`.

    Args:
        lags: Lagged differences; the VAR's order is one more.
        trend: "n", "rc", "c" (the default), "rt" or "ct", as in `jaxts.fbst_rank`. Several are
            compared.
        seasonal, period, regressors: Seasonal dummies and your own terms, as there.
        rank: The number of cointegrating relations.
        future: By name, a regressor's value over the horizon, or at each step. Default: its last.
        prior: "default" is free of units; "published" is that of Wróblewska (2015).
        normalize: The series on which to normalise the relations; by default the first ones.
        horizon: Steps of forecasts, impulse responses and variance shares, up to 240.
        coverage: Of all intervals.
        evidence: "smc" tempers from the prior; "savage-dickey" is the paper's unreliable ratio.
        precision: The standard error to reach in the log evidence of models that carry weight.
        update: Draw the vectors as "normal" ones, or as an orthonormal "bingham" basis.
        chains, warmup, draws: For the most probable model (default 64, 32 and 512).
    """
    request, method = _prepare(VecOptions, locals())
    return request.as_system(method)


def common_cycles(
    data: Any,
    *,
    lags: int = 1,
    trend: str | Sequence[str] | None = None,
    seasonal: bool = False,
    rank: int | None = None,
    form: Literal["vec", "weak", "strong"] | None = None,
    cofeatures: int | None = None,
    period: int | None = None,
    regressors: Any = None,
    future: Mapping[str, float | Sequence[float]] | None = None,
    prior: Literal["default", "published"] | VecPrior = "default",
    normalize: str | Sequence[str] | None = None,
    horizon: int = 8,
    coverage: float = 0.95,
    evidence: Literal["smc", "savage-dickey"] = "smc",
    precision: float = 0.1,
    update: Literal["normal", "bingham"] = "normal",
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> VecResult:
    """Common trends and common cycles (Wróblewska 2015).

    It compares whatever is not fixed: the three forms, the ranks from 1 to one less than the number
    of series, and every possible number of co-features. Other arguments are those of `jaxts.vec`.

    Args:
        form: In the "weak" form some combinations of the changes do not depend on past changes. In
            the "strong" form they do not depend on the relations either. "vec" has none.
        cofeatures: The number of such combinations.
        trend: By default "c" and "rc" are compared, or with ``form`` it is "c".
    """
    request, method = _prepare(CommonCyclesOptions, locals())
    return request.as_system(method)


def _prepare(
    kind: type[VecOptions], given: dict[str, Any]
) -> tuple[Request, Callable[..., VecResult]]:
    def pick(kind: type[Any]) -> Any:
        return kind(**{name: given[name] for name in field_names(kind) if given[name] is not None})

    options = pick(kind), pick(FitOptions), pick(RunOptions)
    request = Request.of(given)
    return request, functools.partial(fit, *options, request.transform)
