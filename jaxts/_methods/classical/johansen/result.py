"""The result of Johansen's tests, and how it reads."""

import dataclasses
from typing import Any

from jaxts._method.design import DesignResult
from jaxts._method.null_distribution import p_value_text
from jaxts._method.null_source import NullSource, describe_null
from jaxts._method.ranks import RANK_HYPOTHESES, by_rank, describe_rank
from jaxts._report.summary import Summary, Table
from jaxts._words import counted


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class JohansenResult(DesignResult):
    """Johansen's tests. Each list runs over the null's rank, from 0. Large statistics reject."""

    rank: int
    """The first rank that the statistic ``rank_by`` does not reject at ``level``."""
    trace: list[float]
    max_eigenvalue: list[float]
    trace_p_values: list[float]
    """A statistic beyond every simulated one gets the bound 1 / (1 + ``null_draws``)."""
    max_eigenvalue_p_values: list[float]
    trace_critical_values: list[dict[str, float]]
    max_eigenvalue_critical_values: list[dict[str, float]]
    eigenvalues: list[float]
    statistic: float
    """The statistic ``rank_by`` at rank 0. ``p_value`` and ``critical_values`` go with it."""
    p_value: float
    critical_values: dict[str, float]
    rank_by: str
    null_draws: int
    null_source: NullSource = "own"
    """It says where the null came from, as in `ClassicalResult`."""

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
        caption = "P-values from " + describe_null(
            self.null_draws, "simulated systems", self.null_source
        )
        names = self.series if isinstance(self.series, str) else ", ".join(self.series)
        test = "trace" if self.rank_by == "trace" else "maximum-eigenvalue"
        return Summary(
            title=f"Johansen's cointegration test: {names}",
            setting=self._setting(*RANK_HYPOTHESES),
            verdict=f"At the {100 * self.level:g}% level the {test} test picks "
            f"{self._describe_rank(len(ranks))}.",
            tables=[Table(caption, header, rows)],
        )
