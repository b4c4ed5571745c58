"""The result of Vahid and Engle's test, and how it reads."""

import dataclasses

from jaxts._method.design import DesignResult
from jaxts._report.summary import Summary, Table
from jaxts._words import counted


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class VahidEngleResult(DesignResult):
    """Vahid and Engle's test of common cycles, in which large statistics reject.

    Each list runs over the null's number of co-features, from 1.
    """

    cofeatures: int
    """The most co-features that are not rejected at ``level``, testing upwards."""
    form: str
    rank: int
    statistics: list[float]
    degrees_of_freedom: list[int]
    p_values: list[float]
    """The p-values from the asymptotic chi-square law."""
    statistic: float
    """The statistic of at least one co-feature. The next two fields go with it."""
    p_value: float
    critical_values: dict[str, float]

    def _p_values(self) -> dict[str, float]:
        return {f"at least {counted(s, 'co-feature')}": p for s, p in enumerate(self.p_values, 1)}

    def _summary(self) -> Summary:
        each = zip(self.statistics, self.degrees_of_freedom, self.p_values, strict=True)
        rows = [
            [str(s), f"{value:.3f}", str(df), f"{p:.4f}" if p >= 1e-4 else "< 0.0001"]
            for s, (value, df, p) in enumerate(each, 1)
        ]
        header = ["Co-features", "Statistic", "Degrees", "P-value"]
        null = f"at least so many {self.form}-form co-features, for each number in turn"
        return Summary(
            title=f"Vahid and Engle's test of common cycles: {', '.join(self.series)}",
            setting=[*self._setting(null, "fewer"), ("Rank", str(self.rank))],
            verdict=f"At the {100 * self.level:g}% level the test picks "
            f"{counted(self.cofeatures, 'co-feature')}, which leaves "
            f"{counted(len(self.series) - self.cofeatures, 'cycle')}.",
            tables=[Table("Asymptotic chi-square p-values", header, rows)],
        )
