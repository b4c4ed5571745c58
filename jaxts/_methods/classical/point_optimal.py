"""The M tests of Ng and Perron, and the point-optimal test of Elliott, Rothenberg and Stock."""

import dataclasses
from collections.abc import Callable
from typing import Any

from jaxts._method.classical import ClassicalResult, classical_test, null_series
from jaxts._method.declaration import CLASSICAL_STUDY
from jaxts._method.lag_choice import MaicOptions
from jaxts._method.null_distribution import NullDistribution, p_value_text
from jaxts._method.rule import Array
from jaxts._methods.classical.dickey_fuller import Adf, DfglsOptions
from jaxts._report.summary import Summary, Table

# In the order of the kernel's fields.
_M_TESTS = "MZt", "MZa", "MSB", "MPT"


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class NgPerronResult(ClassicalResult):
    """The four M tests, each of which rejects when small. ``statistic`` is MZt."""

    statistics: dict[str, float]
    """The statistics by name: "MZt", "MZa", "MSB" and "MPT"."""
    p_values: dict[str, float]
    critical_values_by_statistic: dict[str, dict[str, float]]

    def _summary(self) -> Summary:
        rows = [
            [
                name,
                f"{self.statistics[name]:.3f}",
                f"{self.critical_values_by_statistic[name]['5%']:.3f}",
                p_value_text(p_value, p_value * self.null_draws < 1),
            ]
            for name, p_value in self.p_values.items()
        ]
        header = ["Test", "Statistic", "5% value", "P-value"]
        table = Table("The M tests; the verdict is that of MZt", header, rows)
        return dataclasses.replace(super()._summary(), tables=[table])


@dataclasses.dataclass(frozen=True, kw_only=True)
class PointOptimalOptions(MaicOptions, DfglsOptions):
    """The options of DF-GLS, with the modified AIC for a default."""


class NgPerron(Adf):
    name, title = "ng-perron", "Ng-Perron"
    values_to_a_lag = 200

    def kernel(self, series: Array, lags: Any, length: Array | None) -> Any:
        from jaxts_kernels.classical import ng_perron

        return ng_perron(
            series, self.trend, lags, self.criterion, length=length, most_lags=self.lags
        )

    def null_statistics(self, keys: Array) -> Array:
        import jax.numpy as jnp

        return jnp.stack(self.compute(null_series(keys, self.length))[: len(_M_TESTS)])

    def further_fields(self, found: Any, null: Callable[[int], NullDistribution]) -> dict[str, Any]:
        statistics = dict(zip(_M_TESTS, found, strict=False))
        nulls = {name: null(row) for row, name in enumerate(_M_TESTS)}
        return {
            "statistics": statistics,
            "p_values": {name: one.p_value(statistics[name]) for name, one in nulls.items()},
            "critical_values_by_statistic": {x: one.critical_values() for x, one in nulls.items()},
        }

    def result(self, found: Any, fields: dict[str, Any]) -> NgPerronResult:
        return NgPerronResult(**fields)


class Ers(Adf):
    name, title = "ers", "Point-optimal"
    values_to_a_lag = 200

    def kernel(self, series: Array, lags: Any, length: Array | None) -> Any:
        from jaxts_kernels.classical import ers

        return ers(series, self.trend, lags, self.criterion, length=length, most_lags=self.lags)


NG_PERRON = classical_test(
    name=NgPerron.name,
    summary="The M tests of a unit root, of Ng and Perron.",
    options=PointOptimalOptions,
    rule=NgPerron.of,
    saved={"po": f"{__name__}:NgPerron NgPerronResult"},
    jobs=CLASSICAL_STUDY,
)
ERS = classical_test(
    name=Ers.name,
    summary="The point-optimal test of a unit root, of Elliott, Rothenberg and Stock.",
    options=PointOptimalOptions,
    rule=Ers.of,
    saved={"po": f"{__name__}:Ers"},
    jobs=CLASSICAL_STUDY,
)
