"""Johansen's tests of the cointegration rank."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any, ClassVar, Literal

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._analyses import seasons
from jaxts._analyses.design import Design, DesignOptions, DesignResult, design_fields
from jaxts._analyses.intake import LOST_PRECISION
from jaxts._analyses.null_distribution import NullDistribution, null_distributions, p_value_text
from jaxts._analyses.sample_size import Lags
from jaxts._data.series import Series
from jaxts._data.system import System
from jaxts._errors import InputError, about
from jaxts._options import Checked, Flag
from jaxts._report.summary import Summary, Table
from jaxts._runtime.compilation import jit
from jaxts._runtime.runner import Runner
from jaxts._words import counted
from jaxts_kernels import classical

RankStatistic = Literal["trace", "max_eigenvalue"]

_VALUES_AT_ONCE = 100_000
DRIFT_NOTES = {
    "c": ["The null is simulated with drift. If the series do not drift, use trend rc."],
    "ct": ["The null is simulated with a quadratic trend. If the trends are linear, use trend rt."],
}


@dataclasses.dataclass(frozen=True)
class Johansen:
    rejects_above: ClassVar[bool] = True

    design: Design

    def compute(self, series: jax.Array, stable: bool = False) -> classical.RankStatistics:
        design = self.design
        return classical.johansen(
            series, design.trend, design.lags, design.extra_terms(), stable=stable
        )

    def run(self, system: System) -> classical.RankStatistics:
        found = jax.device_get(_compute(self, system.values))
        if not np.isfinite(found).all():
            raise InputError(LOST_PRECISION)
        return found

    def null_statistics(self, keys: jax.Array) -> jax.Array:
        design = self.design
        size = design.length, design.count
        return jnp.stack(
            classical.johansen_null(keys, *size, design.trend, design.lags, design.extra_terms())
        )

    def series_at_once(self) -> int:
        return max(_VALUES_AT_ONCE // (self.design.length * self.design.coefficients), 4)

    def nulls(
        self, statistic: RankStatistic, draws: int, seed: int, runner: Runner
    ) -> Sequence[NullDistribution]:
        """By rank."""
        both, count = null_distributions(self, draws, seed, runner), self.design.count
        return both[:count] if statistic == "trace" else both[count:]


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class JohansenResult(DesignResult):
    """Johansen's tests. Each list runs over the null's rank, from 0. Large statistics reject."""

    rank: int
    """The first that the statistic ``rank_by`` does not reject at ``level``."""
    trace: list[float]
    max_eigenvalue: list[float]
    trace_p_values: list[float]
    """A statistic beyond every simulated one gets the bound 1 / (1 + ``null_draws``)."""
    max_eigenvalue_p_values: list[float]
    trace_critical_values: list[dict[str, float]]
    max_eigenvalue_critical_values: list[dict[str, float]]
    eigenvalues: list[float]
    statistic: float
    """With ``p_value`` and ``critical_values``: the test of rank 0 by ``rank_by``."""
    p_value: float
    critical_values: dict[str, float]
    rank_by: str
    null_draws: int

    def _sample(self, rows: str = "rows in the regression") -> tuple[str, str]:
        name, text = super()._sample(rows)
        return name, text.replace(" values, ", " years, ") if isinstance(self.series, str) else text

    def _describe_rank(self, count: int) -> str:
        if isinstance(self.series, str) and self.rank < count:
            return f"rank {self.rank}: the series has {counted(count - self.rank, 'unit root')}"
        return describe_rank(self.rank, count)

    def _p_values(self) -> dict[str, float]:
        return by_rank(getattr(self, f"{self.rank_by}_p_values"))

    def _headline(self) -> list[tuple[str, Any]]:
        return [("Rank", self.rank)]

    def _summary(self) -> Summary:
        def cells(name: str, rank: int) -> list[str]:
            p_value = getattr(self, f"{name}_p_values")[rank]
            return [
                f"{getattr(self, name)[rank]:.3f}",
                f"{getattr(self, f'{name}_critical_values')[rank]['5%']:.3f}",
                p_value_text(p_value, p_value * self.null_draws < 1),
            ]

        ranks = range(len(self.trace))
        rows = [[str(r), *cells("trace", r), *cells("max_eigenvalue", r)] for r in ranks]
        header = ["Rank", "Trace", "5% value", "P-value", "Max. eigenvalue", "5% value", "P-value"]
        caption = f"P-values from {self.null_draws:,} simulated systems of this length"
        names = self.series if isinstance(self.series, str) else ", ".join(self.series)
        test = "trace" if self.rank_by == "trace" else "maximum-eigenvalue"
        return Summary(
            title=f"Johansen's cointegration test: {names}",
            setting=self._setting(*RANK_HYPOTHESES),
            verdict=f"At the {100 * self.level:g}% level the {test} test picks "
            f"{self._describe_rank(len(ranks))}.",
            tables=[Table(caption, header, rows)],
            notes=self.notes,
        )


RANK_HYPOTHESES = "at most so many cointegrating relations, for each rank in turn", "more relations"


@dataclasses.dataclass(frozen=True, kw_only=True)
class JohansenOptions(DesignOptions):
    rank_by: RankStatistic = "trace"

    def analyze(self, level: float, seed: int, runner: Runner, system: System) -> JohansenResult:
        test = Johansen(self.fit_to(system))
        found, lists = test.run(system), {}
        for name in ("trace", "max_eigenvalue"):
            values, nulls = (
                getattr(found, name).tolist(),
                test.nulls(name, self.null_draws, seed, runner),
            )
            lists[name] = values
            lists[f"{name}_p_values"] = list(map(NullDistribution.p_value, nulls, values))
            lists[f"{name}_critical_values"] = [null.critical_values() for null in nulls]
        p_values = lists[f"{self.rank_by}_p_values"]
        return JohansenResult(
            **design_fields(test.design, system, DRIFT_NOTES.get(self.trend, [])),
            **lists,
            rank=first_unrejected([p_value < level for p_value in p_values]),
            eigenvalues=(-np.expm1(-found.max_eigenvalue / test.design.rows)).tolist(),
            statistic=lists[self.rank_by][0],
            p_value=p_values[0],
            critical_values=lists[f"{self.rank_by}_critical_values"][0],
            rank_by=self.rank_by,
            null_draws=len(nulls[0].draws),
            level=level,
            seed=seed,
        )


@dataclasses.dataclass(frozen=True, kw_only=True)
class YearlyOptions(JohansenOptions):
    """The test on one series, whose seasons form a yearly system (Franses 1994)."""

    lags: Lags = 0
    by_season: Flag = True

    def __post_init__(self) -> None:
        Checked.__post_init__(self)
        if self.seasonal:
            raise InputError("by_season leaves one row a year, so seasonal dummies do not apply")

    def yearly(self) -> JohansenOptions:
        return JohansenOptions(
            trend=self.trend, lags=self.lags, rank_by=self.rank_by, null_draws=self.null_draws
        )

    def analyze_years(
        self, level: float, seed: int, runner: Runner, series: Series
    ) -> JohansenResult:
        period = seasons.period_of(series, self.period)
        seasons.require_years(len(series.values), period)
        first = -seasons.season_of(series, 0, period) % period
        years, rest = divmod(len(series.values) - first, period)
        calendar = series.calendar.select(slice(first, first + years * period, period))
        table = series.values[first : first + years * period].reshape(years, period)
        members = tuple(
            Series(f"{series.name}, season {s + 1}", values, calendar, series.transform, ())
            for s, values in enumerate(table.T)
        )
        notes = [f"Left out {counted(first + rest, 'value')} outside whole years."] * bool(
            first + rest
        )
        notes.append(
            f"Each row is a year. Rank {period} means stationary, {period - 1} one unit root, "
            "periodic or not, and 0 a unit root at every frequency."
        )
        with about("the yearly system, whose values are years"):
            found = self.yearly().analyze(
                level, seed, runner, System(members, (), (*series.notes, *notes))
            )
        span = series.calendar.label(first), series.calendar.label(-1 - rest)
        return dataclasses.replace(found, series=series.name, span=span)


def by_rank(p_values: Sequence[float]) -> dict[str, float]:
    return {f"rank at most {rank}": p_value for rank, p_value in enumerate(p_values)}


def first_unrejected(rejected: Sequence[bool]) -> int:
    return [*rejected, False].index(False)


def describe_rank(rank: int, count: int) -> str:
    if rank in (0, count):
        return f"rank {rank}: {'every series is stationary' if rank else 'no cointegration'}"
    trends = count - rank
    return (
        f"rank {rank}: {counted(rank, 'cointegrating relation')} and "
        f"{counted(trends, 'common trend')}"
    )


@functools.partial(jit, static=0)
def _compute(test: Johansen, values: jax.Array) -> classical.RankStatistics:
    return test.compute(values, stable=True)
