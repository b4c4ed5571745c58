"""The options of the Bayesian tests of a periodic unit root."""

import dataclasses
from typing import Annotated

from jaxts._keywords import FIT_ONLY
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


@dataclasses.dataclass(frozen=True, kw_only=True)
class PeriodicOptions(CalibrationOptions):
    trend: SeasonalTrendOption = "c"
    period: PeriodOption = None
    max_breaks: OneBreakOption = None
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
        "The draws behind the product's test and the intervals. The default is 50,000.",
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.full_prior()

    def full_prior(self) -> PeriodicPrior:
        return resolve_prior(self.prior, PeriodicPrior)


@dataclasses.dataclass(frozen=True, kw_only=True)
class PeriodicStudyOptions(PeriodicOptions):
    hypotheses: Annotated[Names, "The nulls to test. By default it is the product's."] = ()
    given_break: Annotated[Flag, "Take the break as given, and do not average."] = False
