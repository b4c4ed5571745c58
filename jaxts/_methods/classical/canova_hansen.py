"""The Canova-Hansen tests of a stable seasonal pattern."""

import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Self

from jaxts._method import seasons
from jaxts._method.classical import ClassicalResult, PaddedTest, classical_test
from jaxts._method.declaration import CLASSICAL_STUDY
from jaxts._method.null_distribution import NullDistribution, critical_column, p_value_text
from jaxts._method.null_source import SETTLED, NullOptions, find_nulls
from jaxts._method.options import ConstantOrTrendOption, Lags, PeriodOption
from jaxts._method.rule import Array, Shape
from jaxts._method.sample_size import require_bartlett_lags
from jaxts._methods.classical.seasonal_fit import seasonal_fit
from jaxts._options import Flag
from jaxts._report.summary import Summary, Table

if TYPE_CHECKING:
    from jaxts._runtime.runner import Runner

_LEVELS = (
    "A unit root at frequency zero makes a wandering pattern look stable. If the series has one, "
    "take a difference first."
)


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CanovaHansenResult(ClassicalResult):
    """The Canova-Hansen tests, which reject when large. ``statistic`` is the joint one."""

    statistics: dict[str, float]
    """The statistics by seasonal frequency, in cycles a year."""
    p_values: dict[str, float]
    critical_values_by_frequency: dict[str, dict[str, float]]
    period: int
    lagged_value: bool

    def _summary(self) -> Summary:
        rows = [
            [
                seasons.frequency_name(key),
                f"{self.statistics[key]:.3f}",
                f"{self.critical_values_by_frequency[key]['5%']:.3f}",
                p_value_text(p_value, p_value * self.null_draws < 1),
            ]
            for key, p_value in self.p_values.items()
        ]
        header = ["Cycles a year", "Statistic", "5% value", "P-value"]
        table = Table("Each frequency alone; the verdict is that of all together", header, rows)
        notes = self.notes if self.lagged_value else [*self.notes, _LEVELS]
        return dataclasses.replace(super()._summary(), tables=[table], notes=notes)


@dataclasses.dataclass(frozen=True, kw_only=True)
class CanovaHansenOptions(NullOptions):
    trend: ConstantOrTrendOption = "c"
    lags: Annotated[
        Lags | None, "The Bartlett kernel's lags. The default is S (T/100)^(1/4), for S seasons."
    ] = None
    lagged_value: Annotated[
        Flag, "Regress on the last value too, which allows for a unit root at frequency zero."
    ] = False
    period: PeriodOption = None


@dataclasses.dataclass(frozen=True)
class CanovaHansen(PaddedTest):
    name, title, null_name = "canova-hansen", "Canova-Hansen", "A stable seasonal pattern"
    null_root, rejects_above = 0.0, True

    period: int = 4
    lagged_value: bool = False

    @classmethod
    def of(cls, options: CanovaHansenOptions, shape: Shape) -> tuple["CanovaHansen", list[str]]:
        length, period = shape.length, seasons.require_period(options.period or shape.period)
        seasons.require_years(length, period)
        lags = round(period * (length / 100) ** 0.25) if options.lags is None else options.lags
        require_bartlett_lags(length, lags, 1, spare=2 * period)
        return cls(length, options.trend, lags, None, period, options.lagged_value), []

    def kernel(self, series: Array, lags: Any, length: Array | None) -> Any:
        from jaxts_kernels.classical import canova_hansen

        return canova_hansen(
            series, self.period, self.trend, lags, lagged_value=self.lagged_value, length=length
        )

    def statistic(self, series: Array) -> Array:
        """Return the joint statistic, and then that of each frequency, on a first axis."""
        import jax.numpy as jnp

        found = self.compute(series)
        return jnp.concatenate([found.value[None], found.by_frequency])

    @property
    def effective_length(self) -> float:
        """The length in widths of the kernel, which the null follows when the lags jump."""
        return self.length / (self.lags + 1)

    def settled(self) -> Self:
        """Return the test of a shorter series whose kernel spans the same share of it."""
        length = min(self.length, SETTLED)
        lags = max(round((self.lags + 1) * length / self.length) - 1, 0)
        return dataclasses.replace(self, length=length, lags=lags)

    def hypotheses(self) -> tuple[str, ...]:
        return "all", *seasons.frequency_keys(self.period)[1:]

    def constants(self, options: Any, level: float, seed: int, runner: "Runner") -> Any:
        return critical_column(find_nulls(self, options, seed, runner)[0], level)

    def null_and_alternative(self) -> tuple[str, str]:
        return f"a stable pattern of {self.period} seasons", "a unit root at a seasonal frequency"

    def footprint(self) -> int:
        return 2 * self.length * self.period

    def lagged_values(self) -> int:
        return 1

    def rows(self, lags: int) -> int:
        return self.length - self.lagged_value

    def further_fields(self, found: Any, null: Callable[[int], NullDistribution]) -> dict[str, Any]:
        statistics = dict(zip(self.hypotheses()[1:], found.by_frequency, strict=True))
        nulls = {key: null(int(key)) for key in statistics}
        return {
            "statistics": statistics,
            "p_values": {key: one.p_value(statistics[key]) for key, one in nulls.items()},
            "critical_values_by_frequency": {x: one.critical_values() for x, one in nulls.items()},
        }

    def result(self, found: Any, fields: dict[str, Any]) -> CanovaHansenResult:
        return CanovaHansenResult(**fields, period=self.period, lagged_value=self.lagged_value)


fit = seasonal_fit(CanovaHansen.of)

CANOVA_HANSEN = classical_test(
    name=CanovaHansen.name,
    summary="The Canova-Hansen tests, whose null is a stable seasonal pattern.",
    options=CanovaHansenOptions,
    rule=CanovaHansen.of,
    fit=fit,
    saved={"ch": f"{__name__}:CanovaHansen CanovaHansenResult"},
    jobs=CLASSICAL_STUDY,
)
