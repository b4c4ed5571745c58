"""The Boswijk-Franses test of a periodic unit root."""

import dataclasses
from typing import Annotated, Any, ClassVar

import jax
import numpy as np
from pydantic import Field

from jaxts._analyses import seasons
from jaxts._analyses.classical.base import ClassicalOptions, ClassicalResult, ClassicalTest
from jaxts._data.series import Series
from jaxts._options import Count
from jaxts._report.summary import Summary
from jaxts._runtime.runner import Runner
from jaxts_kernels import classical
from jaxts_kernels.autoregression import TERM_COUNT, Trend


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BoswijkFransesResult(ClassicalResult):
    """``statistic`` is the signed root of the likelihood ratio. Seasons run from the first."""

    likelihood_ratio: float
    phi: list[list[float]]
    """The unrestricted estimates, by lag and season."""
    periodic_filter: list[float]
    """The a of the differences y[t] - a y[t-1] under the null. Their product is one."""
    period: int

    def _summary(self) -> Summary:
        summary, weights = super()._summary(), ", ".join(f"{a:.3f}" for a in self.periodic_filter)
        differences = "Under the null", f"y[t] - a y[t-1] is stationary, with a = {weights}"
        return dataclasses.replace(summary, findings=[*summary.findings, differences])


@dataclasses.dataclass(frozen=True)
class BoswijkFranses(ClassicalTest):
    name: ClassVar[str] = "boswijk-franses"
    null_name: ClassVar[str] = "The periodic unit root"

    period: int = 4

    def compute(self, series: jax.Array) -> classical.PeriodicStatistic:
        return classical.boswijk_franses(series, self.period, self.trend, self.lags)

    def hypotheses(self) -> tuple[str, str]:
        around = seasons.SEASONAL_TERMS[self.trend]
        return f"a periodic unit root in {self.period} seasons", f"stationary, with {around}"

    def series_at_once(self) -> int:
        return max(super().series_at_once() // (self.lags + 2), 16)

    def result(self, found: Any, fields: dict[str, Any]) -> ClassicalResult:
        order = seasons.calendar_order(fields["_source"], self.period)
        return BoswijkFransesResult(
            **fields,
            likelihood_ratio=found.value**2,
            phi=np.array(found.phi)[:, order].tolist(),
            periodic_filter=np.array(found.filter)[order].tolist(),
            period=self.period,
        )


@dataclasses.dataclass(frozen=True, kw_only=True)
class BoswijkFransesOptions(ClassicalOptions):
    trend: Trend = "c"
    lags: Annotated[Count, Field(le=12)] = 0
    period: seasons.Period | None = None

    def resolve(self, length: int) -> tuple[ClassicalTest, list[str]]:
        period = seasons.require_period(self.period)
        seasons.require_years(length, period)
        needed = self.lags + 1 + period * (self.lags + 2 + TERM_COUNT[self.trend])
        seasons.require_values(length, needed, period, f"lags={self.lags}")
        return BoswijkFranses(length, self.trend, self.lags, period=period), []

    def analyze(self, seed: int, runner: Runner, series: Series) -> Any:
        period = seasons.period_of(series, self.period)
        options = dataclasses.replace(self, period=period)
        options.resolve(len(series.values))
        seasons.refuse_exact_pattern(series, period, 0)
        seasons.refuse_constant_season(series, period)
        return ClassicalOptions.analyze(options, seed, runner, series)
