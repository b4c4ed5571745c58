"""The options of the test, and the model space that they come to at a given length."""

import dataclasses
from typing import Annotated, Any, Literal

from pydantic import Field

from jaxts._analyses import seasons
from jaxts._analyses.sample_size import (
    cap_lags,
    capped_note,
    length_needed,
    refuse_both_lags,
    require_length,
)
from jaxts._analyses.seasonal.prior import SeasonalPrior
from jaxts._errors import InputError
from jaxts._options import Count, resolve_prior
from jaxts._runtime.chains import RunOptions
from jaxts_kernels.models.seasonal_unit_root import ModelSpace

_Lags = Annotated[Count, Field(le=40)]


@dataclasses.dataclass(frozen=True, kw_only=True)
class SeasonalOptions(RunOptions):
    trend: Literal["c", "ct"] = "ct"
    period: seasons.Period | None = None
    lags: _Lags | None = None
    max_lags: _Lags | None = None
    max_breaks: seasons.OneBreak | None = None
    prior: Any = "default"

    def __post_init__(self) -> None:
        super().__post_init__()
        refuse_both_lags(self.lags, self.max_lags)
        if self.full_prior().lag_variance is None and self.max_lags:
            raise InputError(
                "a flat prior on the lag coefficients, like the published one, cannot compare lag "
                "counts. Give lags in place of max_lags, or use the default prior"
            )

    def full_prior(self) -> SeasonalPrior:
        return resolve_prior(self.prior, SeasonalPrior)

    def at(self, length: int, period: int) -> tuple[ModelSpace, list[str]]:
        """Fix the defaults that depend on the length; also return notes on any cap."""
        seasons.require_years(length, period)

        def terms(breaks: int) -> int:
            return seasons.as_terms(period, period * (1 + breaks) + (self.trend == "ct"))

        lags, notes = (self.max_lags if self.lags is None else self.lags), list[str]()
        breaks = self.max_breaks
        if breaks is None:
            # A shift needs two years more than the least that would identify it.
            breaks = int(length >= length_needed(lags or 0, terms(1)) + 2 * period)
            notes += [capped_note("max_breaks", 1, 0)] * (not breaks)
        fixed = self.lags is not None or self.full_prior().lag_variance is None
        if lags is None:
            lags, capped = cap_lags(length, period, terms(breaks))
            unchosen = f"A flat prior cannot average over the lags, so they were fixed at {lags}."
            notes += [unchosen] if fixed else capped
        require_length(length, lags, terms(breaks), "lags" if fixed else "max_lags")
        return ModelSpace(length, period, self.trend, lags * fixed, lags, breaks), notes
