"""The result of the HEGY tests, and how it reads."""

import dataclasses
from typing import Any

from jaxts._method import seasons
from jaxts._method.lag_choice import lags_text
from jaxts._method.null_distribution import LEVEL, p_value_text
from jaxts._method.null_source import NullSource, describe_null
from jaxts._method.result import STATIONARY_AROUND
from jaxts._method.series_checks import Autoregression, CheckedSeries, Residuals
from jaxts._report.summary import Summary, Table


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HegyResult(CheckedSeries):
    """The HEGY tests. Frequencies are in cycles a year."""

    statistics: dict[str, float]
    """The statistic by frequency: t for a real root, which rejects when small, else F."""
    p_values: dict[str, float]
    """A statistic beyond every simulated one gets the bound 1 / (1 + ``null_draws``)."""
    critical_values_by_frequency: dict[str, dict[str, float]]
    seasonal_statistic: float
    """The F statistic of all roots but that at frequency zero. The next two fields go with it."""
    seasonal_p_value: float
    seasonal_critical_values: dict[str, float]
    statistic: float
    """The F statistic of all the roots. The next two fields go with it."""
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
    null_source: NullSource = "own"
    """It says where the null came from, as in `ClassicalResult`."""
    seed: int

    def _kept(self) -> list[str]:
        """Return the frequencies at which the unit root is not rejected."""
        return [key for key, p_value in self.p_values.items() if p_value >= LEVEL]

    def _residuals(self) -> Residuals:
        roots = seasons.count_roots(self._kept(), self.period)
        dummies = self.period if self.seasonal else 1
        regression = Autoregression(self.period + self.lags, roots, self.trend, dummies)
        return regression.residuals(self._source)

    def _p_values(self) -> dict[str, float]:
        return {f"a root at {seasons.frequency_name(key)}": p for key, p in self.p_values.items()}

    def _headline(self) -> list[tuple[str, Any]]:
        return [(f"P-value at {key}", p) for key, p in self.p_values.items()]

    def _summary(self) -> Summary:
        def row(name: str, kind: str, value: float, cutoffs: dict, p: float) -> list[str]:
            p_value = p_value_text(p, p * self.null_draws < 1)
            return [name, kind, f"{value:.3f}", f"{cutoffs['5%']:.3f}", p_value]

        rows = []
        for key, value in self.statistics.items():
            kind = "F" if 2 * int(key) % self.period else "t"
            cutoffs = self.critical_values_by_frequency[key]
            rows.append(row(seasons.frequency_name(key), kind, value, cutoffs, self.p_values[key]))
        together = self.seasonal_statistic, self.seasonal_critical_values, self.seasonal_p_value
        rows.append(row("all but 0", "F", *together))
        rows.append(row("all", "F", self.statistic, self.critical_values, self.p_value))
        kept, around = self._kept(), STATIONARY_AROUND[self.trend]
        if self.seasonal:
            around += ", with seasonal dummies"
        header = ["Cycles a year", "Test", "Statistic", "5% value", "P-value"]
        caption = "P-values from " + describe_null(
            self.null_draws, "seasonal random walks", self.null_source
        )
        return Summary(
            title=f"HEGY test: {self.series}",
            setting=[
                self._sample(),
                ("Null", f"a unit root, at each frequency of {self.period} seasons in turn"),
                ("Alternative", f"stationary there around {around}"),
                ("Lags", lags_text(self.lags, self.criterion, self.max_lags)),
            ],
            verdict=f"The tests at the 5% level leave {seasons.describe_roots(kept, self.period)}.",
            findings=[("Filter", seasons.filter_text(kept, self.period))] if kept else [],
            tables=[Table(caption, header, rows)],
        )
