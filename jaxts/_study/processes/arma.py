"""The parameters of the ARMA process, and their checks."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np

from jaxts._errors import InputError
from jaxts._options import (
    Limits,
    Number,
    Numbers,
    PositiveNumber,
    PositiveNumbers,
    Positives,
    Probabilities,
)
from jaxts._study.processes.built_in import BuiltIn, Shocks, dates_at, place_events
from jaxts._words import counted
from jaxts_kernels import processes


@dataclasses.dataclass(frozen=True)
class _ArmaParameters(Shocks):
    root: Number | None = None
    intercept: Number | None = None
    trend: Number | None = None
    ar: Numbers = ()
    ma: Numbers = ()
    lag_coefficients: Numbers = ()
    sd: PositiveNumber | None = None
    break_dates: Positives = ()
    break_fractions: Probabilities = ()
    intercept_shifts: Numbers = ()
    trend_shifts: Numbers = ()
    local: Number | None = None
    start: Literal["zero", "stationary"] | Number | None = None
    sd_fractions: Probabilities = ()
    sd_ratios: PositiveNumbers = ()
    outlier_fractions: Probabilities = ()
    outlier_sizes: Numbers = ()
    level_fractions: Probabilities = ()
    level_shifts: Numbers = ()
    missing_share: Annotated[Number, Limits(ge=0, le=0.9)] | None = None


class Arma(BuiltIn):
    function, parameters = staticmethod(processes.arma), _ArmaParameters

    def arguments(self, length: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
        arguments = _ArmaParameters(**parameters).given()
        if "local" in arguments:
            if "root" in arguments:
                raise InputError("give root or local, not both. With local, the null is local = 0")
            arguments["root"] = 1 - arguments.pop("local") / length
        _place_breaks(arguments, length)
        place_events(arguments, length)
        if "start" in arguments:
            arguments["start"] = _start_law(arguments)
        return arguments


def _place_breaks(arguments: dict[str, Any], length: int) -> None:
    if fractions := arguments.pop("break_fractions", ()):
        if "break_dates" in arguments:
            raise InputError("give break_dates or break_fractions, not both")
        arguments["break_dates"] = dates_at(fractions, length)
    dates = arguments.get("break_dates", ())
    if max(dates, default=0) > length:
        raise InputError(f"break_dates should be at most the length, {length}; got {max(dates)}")
    given = [name for name in ("intercept_shifts", "trend_shifts") if name in arguments]
    if dates and not given:
        raise InputError("a break needs intercept_shifts or trend_shifts")
    for name in given:
        if len(arguments[name]) != len(dates):
            raise InputError(
                f"{name} has {counted(len(arguments[name]), 'value')}, but break_dates or "
                f"break_fractions has {len(dates)}"
            )


def _start_law(arguments: Mapping[str, Any]) -> tuple[float, float]:
    """Return the mean and the sd of y[0]."""
    start, root = arguments["start"], arguments.get("root", 1.0)
    if start == "zero" or root >= 1:
        return 0.0, 0.0
    from scipy.linalg import solve_discrete_lyapunov

    own = -np.diff(arguments.get("lag_coefficients", ()), prepend=-root, append=0.0)
    lags = -np.convolve([1, *own], [1, *np.negative(arguments.get("ar", ()))])[1:]
    moving = [1.0, *arguments.get("ma", ())]
    size = max(len(lags), len(moving))
    transition, impact = np.eye(size, k=1), np.pad(moving, (0, size - len(moving)))
    transition[: len(lags), 0] = lags
    if np.abs(np.linalg.eigvals(transition)).max() >= 1:
        raise InputError(f"start = {start!r} needs a stationary process, and this one is not")
    variance = solve_discrete_lyapunov(transition, np.outer(impact, impact))[0, 0]
    sd, mean = (
        arguments.get("sd", 1.0) * math.sqrt(variance),
        arguments.get("intercept", 0.0) / (1 - root),
    )
    return (mean, sd) if start == "stationary" else (mean + start * sd, 0.0)
