"""The Zivot-Andrews test."""

import dataclasses
from typing import Annotated, Any

import jax
from pydantic import Field

from jaxts._analyses.classical.base import ClassicalResult, ClassicalTest
from jaxts._analyses.classical.dickey_fuller import LagOptions
from jaxts._analyses.result import break_fields, describe_breaks
from jaxts._options import Number
from jaxts._report.summary import Summary
from jaxts_kernels import classical

_BREAKS_IN = {"c": "level", "t": "slope", "ct": "level and slope"}


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ZivotAndrewsResult(ClassicalResult):
    """A test of a unit root against a trend with one break."""

    break_dates: list[str]
    """The first period of the new regime, at the date least favourable to the unit root."""
    last_dates_before_breaks: list[str]
    trim: float

    def _summary(self) -> Summary:
        summary = super()._summary()
        date = describe_breaks(self.break_dates, self.last_dates_before_breaks)
        return dataclasses.replace(summary, findings=[*summary.findings, *date])


@dataclasses.dataclass(frozen=True)
class ZivotAndrews(ClassicalTest):
    name = "zivot-andrews"

    trim: float = 0.15

    def compute(self, series: jax.Array) -> classical.BreakStatistic:
        return classical.zivot_andrews(series, self.trend, self.lags, self.criterion, self.trim)

    def series_at_once(self) -> int:
        return max(super().series_at_once() // 8, 8)

    def hypotheses(self) -> tuple[str, str]:
        alternative = f"stationary around a trend with one break in {_BREAKS_IN[self.trend]}"
        return "a unit root, with no break", alternative

    def result(self, found: Any, fields: dict[str, Any]) -> ZivotAndrewsResult:
        dates = break_fields(fields["_source"], [found.date])
        return ZivotAndrewsResult(**fields, **dates, trim=self.trim)


@dataclasses.dataclass(frozen=True, kw_only=True)
class ZivotAndrewsOptions(LagOptions):
    trend: classical.BreakForm = "c"
    trim: Annotated[Number, Field(ge=0.01, le=1 / 3)] = 0.15

    def resolve(self, length: int) -> tuple[ClassicalTest, list[str]]:
        lags, criterion, notes = self.lags_at(length, 2 + len(self.trend))
        return ZivotAndrews(length, self.trend, lags, criterion, self.trim), notes
