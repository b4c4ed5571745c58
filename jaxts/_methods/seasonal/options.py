"""The options of the Bayesian test of seasonal unit roots."""

import dataclasses
from typing import Annotated, Literal

from jaxts._errors import InputError
from jaxts._keywords import FIT_ONLY
from jaxts._method.error_law import ErrorOptions
from jaxts._method.options import (
    CalibrationOptions,
    PeriodOption,
    PriorOption,
    RunOptions,
)
from jaxts._method.sample_size import refuse_both_lags
from jaxts._methods.seasonal.prior import SeasonalPrior
from jaxts._options import Count, Limits, resolve_prior

_Lags = Annotated[Count, Limits(le=40)]


@dataclasses.dataclass(frozen=True, kw_only=True)
class SeasonalOptions(CalibrationOptions, RunOptions, ErrorOptions):
    trend: Annotated[
        Literal["c", "ct"], "The terms: c for seasonal means, ct for a linear trend as well."
    ] = "ct"
    period: PeriodOption = None
    lags: Annotated[_Lags | None, "Fix the number of lagged seasonal differences."] = None
    max_lags: Annotated[
        _Lags | None, "Average over 0 to this many lags. The default is a year, or fewer if short."
    ] = None
    max_breaks: Annotated[
        Annotated[Count, Limits(le=4)] | None,
        "The most shifts in the seasonal means, up to 4. The default is 1.",
    ] = None
    prior: PriorOption = "default"
    evidence: Annotated[
        Literal["bridge", "chib"],
        "Use bridge sampling, or the paper's route in Chib and Jeliazkov's form.",
        FIT_ONLY,
    ] = "bridge"

    def __post_init__(self) -> None:
        super().__post_init__()
        refuse_both_lags(self.lags, self.max_lags)
        if self.full_prior().lag_variance is None and self.max_lags:
            raise InputError(
                "a flat prior on the lag coefficients, like the published one, cannot compare lag "
                "counts. Give lags in place of max_lags, or use the default prior"
            )
        several = (self.max_breaks or 0) > 1
        if several and self.full_prior().shift_variance is None:
            raise InputError(
                "a flat prior on the shifts, like the published one, cannot compare numbers of "
                "them. Give max_breaks of 0 or 1, or use the default prior"
            )
        if self.evidence == "chib" and (several or not self.has_plain_errors):
            raise InputError(
                "evidence chib is for the paper's model: one shift at most, and normal errors with "
                "one variance"
            )

    def full_prior(self) -> SeasonalPrior:
        return resolve_prior(self.prior, SeasonalPrior)
