"""The parameters of the periodic process, and their checks."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

import numpy as np

from jaxts._errors import InputError
from jaxts._method.options import Period
from jaxts._options import (
    Count,
    Limits,
    Matrix,
    Number,
    Numbers,
    Positive,
    PositiveNumber,
    PositiveNumbers,
    check,
)
from jaxts._study.processes.built_in import (
    BuiltIn,
    Shocks,
    one_or_each,
    set_break_date,
    set_sd_by_season,
)
from jaxts_kernels import processes

_ONE_SEASON = [f"phi_{season}" for season in range(1, 13)]


@dataclasses.dataclass(frozen=True)
class _PeriodicParameters(Shocks):
    period: Period = 4
    phi: Number | Matrix = 1.0
    product: Number | None = None
    intercepts: Numbers = ()
    trends: Numbers = ()
    shifts: Numbers = ()
    break_date: Positive | None = None
    burn_in: Annotated[Count, Limits(le=10_000)] | None = None
    scale: PositiveNumber | None = None
    ar: Numbers = ()
    ma: Numbers = ()
    sd: PositiveNumber | PositiveNumbers | None = None


class Periodic(BuiltIn):
    function, parameters = staticmethod(processes.periodic), _PeriodicParameters
    shape_arguments: ClassVar[tuple[str, ...]] = ("burn_in",)

    def parameter_names(self) -> list[str]:
        return super().parameter_names() + _ONE_SEASON

    def arguments(self, length: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
        common = {name: value for name, value in parameters.items() if name not in _ONE_SEASON}
        checked = _PeriodicParameters(**common)
        arguments, period = checked.given(), checked.period
        rows = checked.phi if isinstance(checked.phi, tuple) else ((checked.phi,),)
        phi = np.array([one_or_each("each lag of phi", row, period) for row in rows or [()]])
        for season, name in enumerate(_ONE_SEASON):
            if name in parameters:
                if season >= period:
                    raise InputError(f"{name} is beyond the period, {period}")
                phi[0, season] = check(name, parameters[name], Number)
        if checked.product is not None:
            if len(phi) > 1 or not phi[0, :-1].all():
                raise InputError("product needs one lag, with no zero before the last season")
            phi[0, -1] = checked.product / math.prod(phi[0, :-1])
        if checked.break_date and not checked.shifts:
            raise InputError("break_date has no effect without shifts")
        set_sd_by_season(arguments, period)
        set_break_date(arguments, length // 2 + 1, length)
        for name in ("intercepts", "trends", "shifts"):
            arguments[name] = one_or_each(name, arguments.get(name, (0.0,)), period)
        kept = {name: x for name, x in arguments.items() if name not in ("period", "product")}
        return {**kept, "phi": phi.tolist()}

    def period(self, arguments: Mapping[str, Any]) -> int:
        return len(arguments["intercepts"])
