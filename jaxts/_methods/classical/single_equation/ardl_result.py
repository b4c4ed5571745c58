"""The result of the bounds test, and how it reads."""

import dataclasses
from typing import Any

from jaxts._method.design import DesignResult
from jaxts._method.null_distribution import p_value_text
from jaxts._method.null_source import NullSource, describe_null
from jaxts._method.system_checks import CheckedSystem
from jaxts._report.plots import Figure
from jaxts._report.summary import Summary, Table


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ArdlBoundsResult(CheckedSystem, DesignResult):
    """The bounds test. The "lower" bound is for I(0) regressors, and the "upper" for I(1) ones."""

    statistic: float
    """The F statistic of all the levels. ``p_value`` and ``critical_values`` are its upper
    bound's."""
    p_value: float
    critical_values: dict[str, float]
    p_values: dict[str, float]
    bounds: dict[str, list[float]]
    """By level, the lower and the upper critical value."""
    t_statistic: float
    """The t statistic of the dependent series' lagged level."""
    t_p_values: dict[str, float]
    t_bounds: dict[str, list[float]]
    long_run: dict[str, float]
    """The long-run effect on the dependent series of each other, and of any restricted term."""
    long_run_errors: dict[str, float]
    adjustment: float
    """The dependent series' response to its distance from the relation."""
    adjustment_error: float
    orders: list[int]
    criterion: str | None
    max_lags: int | None
    null_draws: int
    null_source: NullSource

    def _p_values(self) -> dict[str, float]:
        return {"no relation in levels": self.p_value}

    def _headline(self) -> list[tuple[str, Any]]:
        return [("P-value", self.p_value), ("F", self.statistic)]

    def _figures(self) -> list[Figure]:
        return [self.plot(), self.plot_relations()]

    def _relation_names(self) -> list[str]:
        return [self.series[0]]

    def _verdict(self) -> str:
        if self.p_values["lower"] >= self.level:
            return "no relation in levels is found, whether the regressors are I(0) or I(1)."
        if self.p_value >= self.level:
            return "F lies between its bounds, so the answer depends on the regressors' orders."
        if self.t_p_values["upper"] >= self.level:
            return (
                f"F is beyond its upper bound but t is not, so {self.series[0]} itself may not "
                "return to a relation."
            )
        return "there is a relation in levels, whether the regressors are I(0) or I(1)."

    def _summary(self) -> Summary:
        def row(name: str, value: float, bounds: Any, p_values: dict[str, float]) -> list[str]:
            chances = (p_value_text(p, p * self.null_draws < 1) for p in p_values.values())
            return [name, *(f"{x:.3f}" for x in (value, *bounds["5%"])), *chances]

        tests = [
            row("F", self.statistic, self.bounds, self.p_values),
            row("t", self.t_statistic, self.t_bounds, self.t_p_values),
        ]
        header = ["", "Statistic", "5% if I(0)", "5% if I(1)", "P if I(0)", "P if I(1)"]
        source = describe_null(self.null_draws, "simulated systems", self.null_source)
        effects = [
            [x, f"{self.long_run[x]:.4g}", f"{self.long_run_errors[x]:.3g}"] for x in self.long_run
        ]
        orders = ", ".join(map(str, self.orders))
        if self.criterion:
            orders += f" (by {self.criterion.upper()}, of at most {(self.max_lags or 0) + 1})"
        setting = self._setting("no relation in levels", f"{self.series[0]} returns to one")
        return Summary(
            title=f"ARDL bounds test: {', '.join(self.series)}",
            setting=[*setting[:-1], ("Orders", orders)],
            verdict=f"At the {100 * self.level:g}% level {self._verdict()}",
            findings=[
                (
                    "Adjustment",
                    f"{self.adjustment:.4g} (standard error {self.adjustment_error:.3g})",
                )
            ],
            tables=[
                Table(f"Bounds from {source}", header, tests),
                Table(
                    f"Long-run effects on {self.series[0]}",
                    ["Of", "Estimate", "Std. error"],
                    effects,
                ),
                *self._check_tables(),
            ],
        )
