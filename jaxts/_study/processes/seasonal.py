"""The parameters of the seasonal process, and their checks."""

import dataclasses
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np

from jaxts._errors import InputError
from jaxts._method.options import Period
from jaxts._options import (
    Counts,
    Limits,
    Matrix,
    Number,
    Numbers,
    Positive,
    PositiveNumber,
    PositiveNumbers,
    Probabilities,
)
from jaxts._study.processes.built_in import (
    BuiltIn,
    Shocks,
    one_or_each,
    place_events,
    set_break_date,
    set_sd_by_season,
)
from jaxts_kernels import processes
from jaxts_kernels.seasonality import root_polynomial

# Franses, Hoek and Paap (1997), (26). Their errors have variance 0.5.
_DESIGNS: dict[str, dict[str, Any]] = {
    "I": {"roots": (), "means": (1.0, 2.0, 3.0, 4.0)},
    "II": {"roots": (0, 1, 2), "means": (1.0,)},
    "III": {"roots": (0,), "means": (1.0, -2.0, -1.0, 3.0)},
    "IV": {"roots": (0,), "means": (1.0, -2.0, -1.0, 3.0), "shifts": (-4.0, 5.0, -3.0, 2.0)},
}


@dataclasses.dataclass(frozen=True)
class _SeasonalParameters(Shocks):
    dgp: Literal["I", "II", "III", "IV"] | None = None
    period: Period = 4
    roots: Counts | None = None
    modulus: Annotated[Number, Limits(ge=0)] = 1.0
    means: Numbers = ()
    trend: Number | None = None
    shifts: Numbers = ()
    break_date: Positive | None = None
    ar: Numbers = ()
    ma: Numbers = ()
    sd: PositiveNumber | PositiveNumbers | None = None
    outlier_fractions: Probabilities = ()
    outlier_sizes: Numbers = ()
    level_fractions: Probabilities = ()
    level_shifts: Matrix = ()


class Seasonal(BuiltIn):
    function, parameters = staticmethod(processes.seasonal), _SeasonalParameters

    def arguments(self, length: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
        checked = _SeasonalParameters(**parameters)
        design = {"sd": 0.5**0.5, **_DESIGNS[checked.dgp]} if checked.dgp else {}
        arguments, period = {**design, **checked.given()}, checked.period
        if design and period != 4:
            raise InputError(f"the paper's processes are quarterly; got period={period}")
        usual = design.get("roots", range(period // 2 + 1))
        roots = usual if checked.roots is None else checked.roots
        if len(set(roots)) < len(roots) or max(roots, default=0) > period // 2:
            raise InputError(
                f"roots should be different frequencies from 0 to {period // 2}; got {list(roots)}"
            )
        for name in ("dgp", "period", "roots", "modulus"):
            arguments.pop(name, None)
        if checked.break_date and "shifts" not in arguments and not design:
            raise InputError("break_date has no effect without shifts")
        for name in ("means", "shifts"):
            arguments[name] = one_or_each(name, arguments.get(name, (0.0,)), period)
        set_sd_by_season(arguments, period)
        set_break_date(arguments, max(length // 3, 1), length)
        if shifts := checked.level_shifts:
            arguments["level_shifts"] = [one_or_each("each level shift", x, period) for x in shifts]
        place_events(arguments, length)
        polynomial = root_polynomial(period, list(roots), checked.modulus)
        coefficients = np.pad(0.0 - polynomial[1:], (0, period + 1 - len(polynomial)))
        return {**arguments, "coefficients": coefficients.tolist()}

    def period(self, arguments: Mapping[str, Any]) -> int:
        return len(arguments["means"])
