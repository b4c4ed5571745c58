"""The options of the Bayesian tests of a periodic unit root."""

import dataclasses
from typing import Annotated, Literal

from jaxts._errors import InputError
from jaxts._keywords import FIT_ONLY
from jaxts._method.error_law import ErrorOptions
from jaxts._method.options import (
    CalibrationOptions,
    CoverageOption,
    OneBreakOption,
    PeriodOption,
    PriorOption,
    SeasonalTrendOption,
)
from jaxts._methods.periodic.prior import PeriodicPrior
from jaxts._options import Count, Flag, Level, Limits, Names, resolve_prior

F_NULLS = ("all 1", "all -1", "all equal")
_Order = Annotated[Count, Limits(ge=1, le=13)]


@dataclasses.dataclass(frozen=True, kw_only=True)
class PeriodicOptions(CalibrationOptions, ErrorOptions):
    trend: SeasonalTrendOption = "c"
    period: PeriodOption = None
    order: Annotated[_Order | None, "Fix the number of lagged values. The default is 1."] = None
    max_order: Annotated[_Order | None, "Let each season have its own order, up to this."] = None
    max_breaks: OneBreakOption = None
    shifts: Annotated[
        Literal["seasonal", "common", "either"],
        "A break shifts each season's terms by an amount of its own, or all alike, or either.",
    ] = "seasonal"
    prior: PriorOption = "default"
    level: Annotated[
        Level,
        "The level of the calibrated test, and of the F test that tells I(1) from periodic "
        "integration.",
        FIT_ONLY,
    ] = 0.05
    coverage: Annotated[CoverageOption, FIT_ONLY] = 0.95
    draws: Annotated[
        Annotated[Count, Limits(ge=16, le=10**6)] | None,
        "The draws behind the product's test and the intervals. The default is 50,000, or in the "
        "extended model as many as its chains need.",
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.order and self.max_order:
            raise InputError("order fixes the order and max_order averages over it: give only one")
        if self.shifts != "seasonal" and (self.max_breaks == 0 or self.trend == "n"):
            raise InputError(
                "shifts describes a break, so it needs max_breaks=1 and a trend of c or ct"
            )
        may_break = self.max_breaks != 0 and self.trend != "n"
        if self.full_prior().shift_variance is None and self.is_extended and may_break:
            raise InputError(
                "a flat prior on the shifts, like the published one, is for the thesis's model: "
                "one lag, seasonal shifts, and normal errors with one variance. Give max_breaks=0, "
                "or use the default prior"
            )

    @property
    def highest_order(self) -> int:
        return self.order or self.max_order or 1

    @property
    def is_extended(self) -> bool:
        """Return whether the model goes beyond the thesis's, so that it has to be sampled."""
        return self.highest_order > 1 or self.shifts != "seasonal" or not self.has_plain_errors

    def full_prior(self) -> PeriodicPrior:
        return resolve_prior(self.prior, PeriodicPrior)


@dataclasses.dataclass(frozen=True, kw_only=True)
class PeriodicStudyOptions(PeriodicOptions):
    hypotheses: Annotated[Names, "The nulls to test. By default it is the product's."] = ()
    given_break: Annotated[Flag, "Take the break as given, and do not average."] = False
