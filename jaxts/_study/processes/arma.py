"""The parameters of the ARMA process, and their checks."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from jaxts._errors import InputError
from jaxts._options import (
    Number,
    Numbers,
    PositiveNumber,
    Positives,
    Probabilities,
)
from jaxts._study.processes.built_in import BuiltIn, Shocks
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


class Arma(BuiltIn):
    function, parameters = staticmethod(processes.arma), _ArmaParameters

    def arguments(self, length: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
        arguments = _ArmaParameters(**parameters).given()
        if fractions := arguments.pop("break_fractions", ()):
            if "break_dates" in arguments:
                raise InputError("give break_dates or break_fractions, not both")
            arguments["break_dates"] = tuple(
                math.floor(round(f * length, 9)) + 1 for f in fractions
            )
        dates = arguments.get("break_dates", ())
        if max(dates, default=0) > length:
            raise InputError(
                f"break_dates should be at most the length, {length}; got {max(dates)}"
            )
        shifts = {
            name: arguments[name]
            for name in ("intercept_shifts", "trend_shifts")
            if name in arguments
        }
        if dates and not shifts:
            raise InputError("a break needs intercept_shifts or trend_shifts")
        for name, values in shifts.items():
            if len(values) != len(dates):
                raise InputError(
                    f"{name} has {counted(len(values), 'value')}, but break_dates or "
                    f"break_fractions "
                    f"has {len(dates)}"
                )
        return arguments
