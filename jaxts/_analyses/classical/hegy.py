"""The HEGY tests of seasonal unit roots."""

import dataclasses
import functools
from typing import Any, ClassVar

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._analyses import seasons
from jaxts._analyses.classical.base import lags_text
from jaxts._analyses.classical.dickey_fuller import LagOptions
from jaxts._analyses.intake import LOST_PRECISION
from jaxts._analyses.null_distribution import NullDistribution, null_distributions, p_value_text
from jaxts._analyses.result import STATIONARY_AROUND, Result, describe
from jaxts._data.series import Series
from jaxts._errors import InputError
from jaxts._options import Flag
from jaxts._report.summary import Summary, Table
from jaxts._runtime.batching import Call, Steps
from jaxts._runtime.runner import Runner
from jaxts_kernels import classical, processes
from jaxts_kernels.autoregression import TERM_COUNT, Trend
from jaxts_kernels.seasonality import pi_frequencies

_VALUES_AT_ONCE = 60_000
_LEVEL = 0.05
_NO_DUMMIES = (
    "The regression has no seasonal dummies, so a fixed seasonal pattern will look like seasonal "
    "unit roots. Most series need the option seasonal."
)


@dataclasses.dataclass(frozen=True)
class Hegy:
    """Its statistics run over the frequencies, then the seasonal roots together, then all."""

    rejects_above: ClassVar[bool] = False

    length: int
    period: int
    trend: Trend
    seasonal: bool
    lags: int
    criterion: classical.Criterion | None = None

    def compute(self, series: jax.Array) -> classical.HegyStatistics:
        return classical.hegy(
            series, self.period, self.trend, self.lags, self.criterion, seasonal=self.seasonal
        )

    def signs(self) -> np.ndarray:
        """Minus one for an F statistic, which rejects when it is large."""
        return np.append(np.where(np.bincount(pi_frequencies(self.period)) == 1, 1, -1), [-1, -1])

    def null_statistics(self, keys: jax.Array) -> jax.Array:
        walk = functools.partial(
            processes.seasonal, length=self.length, means=np.zeros(self.period)
        )
        return _stacked(self.compute(jax.vmap(walk, out_axes=1)(keys))) * self.signs()[:, None]

    def series_at_once(self) -> int:
        return 16 * max(
            _VALUES_AT_ONCE // 16 // (self.length + 4 * (self.period + self.lags) ** 2), 2
        )

    def nulls(self, draws: int, seed: int, runner: Runner) -> list[NullDistribution]:
        found = zip(
            null_distributions(self, draws, seed, runner), self.signs().tolist(), strict=True
        )
        return [dataclasses.replace(null, sign=sign) for null, sign in found]


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HegyResult(Result):
    """The HEGY tests. Frequencies are in cycles a year."""

    statistics: dict[str, float]
    """By frequency: t for a real root, which rejects when small, and F for a complex pair."""
    p_values: dict[str, float]
    """A statistic beyond every simulated one gets the bound 1 / (1 + ``null_draws``)."""
    critical_values_by_frequency: dict[str, dict[str, float]]
    seasonal_statistic: float
    """With the next two: the F test of all the roots but that at frequency zero."""
    seasonal_p_value: float
    seasonal_critical_values: dict[str, float]
    statistic: float
    """With the next two: the F test of all the roots."""
    p_value: float
    critical_values: dict[str, float]
    pi: list[float]
    period: int
    trend: str
    seasonal: bool
    lags: int
    criterion: str | None
    max_lags: int | None
    null_draws: int
    seed: int

    def _p_values(self) -> dict[str, float]:
        return {f"a root at {seasons.frequency_name(key)}": p for key, p in self.p_values.items()}

    def _headline(self) -> list[tuple[str, Any]]:
        return [(f"P-value at {key}", p) for key, p in self.p_values.items()]

    def _summary(self) -> Summary:
        def row(
            name: str, kind: str, value: float, cutoffs: dict[str, float], p: float
        ) -> list[str]:
            p_value = p_value_text(p, p * self.null_draws < 1)
            return [name, kind, f"{value:.3f}", f"{cutoffs['5%']:.3f}", p_value]

        rows = [
            row(
                seasons.frequency_name(key),
                "F" if 2 * int(key) % self.period else "t",
                value,
                self.critical_values_by_frequency[key],
                self.p_values[key],
            )
            for key, value in self.statistics.items()
        ]
        together = self.seasonal_statistic, self.seasonal_critical_values, self.seasonal_p_value
        rows += [
            row("all but 0", "F", *together),
            row("all", "F", self.statistic, self.critical_values, self.p_value),
        ]
        kept = [key for key, p_value in self.p_values.items() if p_value >= _LEVEL]
        around = STATIONARY_AROUND[self.trend] + ", with seasonal dummies" * self.seasonal
        header = ["Cycles a year", "Test", "Statistic", "5% value", "P-value"]
        caption = f"P-values from {self.null_draws:,} seasonal random walks of this length"
        return Summary(
            title=f"HEGY test: {self.series}",
            setting=[
                self._sample(),
                ("Null", f"a unit root, at each frequency of {self.period} seasons in turn"),
                ("Alternative", f"stationary there around {around}"),
                ("Lags", lags_text(self.lags, self.criterion, self.max_lags)),
            ],
            verdict=f"The tests at the 5% level leave {seasons.describe_roots(kept, self.period)}.",
            findings=[("Filter", seasons.filter_text(kept, self.period))] * bool(kept),
            tables=[Table(caption, header, rows)],
            notes=self.notes,
        )


@dataclasses.dataclass(frozen=True, kw_only=True)
class HegyOptions(LagOptions):
    trend: Trend = "c"
    seasonal: Flag = False
    period: seasons.Period | None = None

    def at(self, length: int, period: int) -> tuple[Hegy, list[str]]:
        seasons.require_years(length, period)
        terms = TERM_COUNT[self.trend] + (period - 1) * self.seasonal
        lags, criterion, notes = self.lags_at(length, seasons.as_terms(period, terms))
        test = Hegy(length, period, self.trend, self.seasonal, lags, criterion)
        return test, notes + [_NO_DUMMIES] * (not self.seasonal)

    def analyze(self, seed: int, runner: Runner, series: Series) -> Steps[HegyResult]:
        test, notes = self.at(len(series.values), seasons.period_of(series, self.period))
        seasons.refuse_exact_pattern(series, test.period, test.lags)
        found, statistics = yield Call(_compute, test, (series.values,))
        if not np.isfinite(statistics).all():
            raise InputError(LOST_PRECISION)
        nulls, values = test.nulls(self.null_draws, seed, runner), statistics.tolist()
        p_values = list(map(NullDistribution.p_value, nulls, values))
        cutoffs, keys = (
            [null.critical_values() for null in nulls],
            seasons.frequency_keys(test.period),
        )
        return HegyResult(
            **describe(series, notes),
            rows=test.length - test.period - int(found.lags),
            statistics=dict(zip(keys, values[:-2], strict=True)),
            p_values=dict(zip(keys, p_values[:-2], strict=True)),
            critical_values_by_frequency=dict(zip(keys, cutoffs[:-2], strict=True)),
            seasonal_statistic=values[-2],
            seasonal_p_value=p_values[-2],
            seasonal_critical_values=cutoffs[-2],
            statistic=values[-1],
            p_value=p_values[-1],
            critical_values=cutoffs[-1],
            pi=found.pi.tolist(),
            period=test.period,
            trend=test.trend,
            seasonal=test.seasonal,
            lags=int(found.lags),
            criterion=test.criterion,
            max_lags=test.lags if test.criterion else None,
            null_draws=len(nulls[0].draws),
            seed=seed,
        )


def _stacked(found: classical.HegyStatistics) -> jax.Array:
    return jnp.concatenate([found.by_frequency, found.seasonal[None], found.joint[None]])


def _compute(test: Hegy, values: jax.Array) -> tuple[classical.HegyStatistics, jax.Array]:
    found = test.compute(values)
    return found, _stacked(found)
