"""The result of a test on a cointegrating regression's residuals, and how it reads."""

import dataclasses
from collections.abc import Sequence

from jaxts._method.classical import ClassicalResult
from jaxts._method.result import describe_breaks
from jaxts._method.system_checks import HasRelations
from jaxts._report.plots import Figure
from jaxts._report.summary import Summary, Table


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ResidualTestResult(HasRelations, ClassicalResult):
    """A test of no cointegration, in which the first series is the dependent one."""

    terms: list[str]
    """The entries of the vector: the series, then any constant, and any trend in time from 1."""
    cointegrating_vector: list[float]
    """The least-squares relation, with 1 for the first series. Its value is the residual."""
    cointegrating_vector_after_break: list[float] | None = None
    break_dates: Sequence[str] = ()
    """Gregory and Hansen's first period of the new regime, at the date that fits best."""
    last_dates_before_breaks: Sequence[str] = ()
    model: str | None = None
    statistics: dict[str, float] | None = None
    """Phillips and Ouliaris's "Zt" and "Za". ``p_values`` goes with it."""
    p_values: dict[str, float] | None = None
    bandwidth: float | None = None
    """Their Bartlett kernel's lags, which need not be whole if the data chose them."""

    def _figures(self) -> list[Figure]:
        return [self.plot(), self.plot_relations()]

    def _relation_names(self) -> list[str]:
        return self.terms[:1]

    def _summary(self) -> Summary:
        summary, later = super()._summary(), self.cointegrating_vector_after_break
        vectors = {"Estimate": self.cointegrating_vector}
        if later:
            vectors = {"Before the break": self.cointegrating_vector, "After it": later}
        rows = [
            [term, *(f"{vector[i]:.4g}" for vector in vectors.values())]
            for i, term in enumerate(self.terms)
        ]
        both = [
            (name, f"{value:.3f} (p-value {(self.p_values or {})[name]:.4g})")
            for name, value in (self.statistics or {}).items()
        ]
        dates = describe_breaks(self.break_dates, self.last_dates_before_breaks)
        return dataclasses.replace(
            summary,
            title=f"{self._test.title} test: {', '.join(self.series)}",
            findings=[*summary.findings, *both, *dates],
            tables=[Table("The relation, by least squares", ["Term", *vectors], rows)],
        )
