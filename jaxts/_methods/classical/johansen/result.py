"""The result of Johansen's tests, and how it reads."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from jaxts._method.calibration import calibration_table
from jaxts._method.design import DesignResult
from jaxts._method.lag_choice import lags_text
from jaxts._method.null_distribution import p_value_text
from jaxts._method.null_source import NullSource, describe_null
from jaxts._method.ranks import RANK_HYPOTHESES, by_rank, describe_rank
from jaxts._method.residual_tests import ChiSquareTest
from jaxts._method.system_checks import CheckedSystem, chi_square_cells
from jaxts._methods.classical.johansen import tables
from jaxts._methods.classical.johansen.estimates import RestrictionTest
from jaxts._methods.classical.johansen.granger import GrangerTest
from jaxts._report.plots import Figure
from jaxts._report.summary import Summary, Table
from jaxts._words import counted

Rows = Sequence[list[float]]


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class JohansenResult(CheckedSystem, DesignResult):
    """Johansen's tests of the rank, and the relations at one rank with their tests.

    The tests' lists run over the null's rank, from 0, and large statistics reject. The estimates
    have a list for each relation, and meet any restrictions.
    """

    rank: int
    """The first rank that the statistic ``rank_by`` does not reject at ``level``. With
    ``calibrate`` it goes by the bootstrap."""
    trace: list[float]
    """The trace statistic for each rank, from 0."""
    max_eigenvalue: list[float]
    """The maximum-eigenvalue statistic for each rank, from 0."""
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
    calibrated_p_values: list[float] | None = None
    """With ``calibrate``, the bootstrap p-value of the statistic ``rank_by`` at each rank."""
    calibrate: int = 0
    bootstrap: str = "normal"
    criterion: str | None = None
    max_lags: int | None = None
    lag_criteria: list[float] | None = None
    """The criterion of each number of lags from 0, on common rows."""
    fitted_rank: int | None = None
    """The rank of the estimates, which is ``rank`` unless one was given."""
    terms: Sequence[str] = ()
    """The entries of each vector: the series, and then any restricted term."""
    normalized_on: Sequence[str] = ()
    cointegrating_vectors: Rows = ()
    """A list of coefficients for each relation, with any restricted term last."""
    cointegrating_vector_errors: Rows = ()
    loadings: Rows = ()
    """Each series' response to each relation."""
    loading_errors: Rows = ()
    restriction: RestrictionTest | None = None
    weak_exogeneity: dict[str, ChiSquareTest] | None = None
    """For each series alone, the test that it responds to no relation, with no other
    restriction."""
    granger: Sequence[GrangerTest] = ()

    def _figures(self) -> list[Figure]:
        return [self.plot(), *self._relation_figures()]

    def _relation_names(self) -> list[str]:
        return list(self.normalized_on)

    def _sample(self, rows: str = "rows in the regression") -> tuple[str, str]:
        name, text = super()._sample(rows)
        return name, text.replace(" values, ", " years, ") if isinstance(self.series, str) else text

    def _describe_rank(self, count: int) -> str:
        if isinstance(self.series, str) and self.rank < count:
            return f"rank {self.rank}: the series has {counted(count - self.rank, 'unit root')}"
        return describe_rank(self.rank, count)

    def _p_values(self) -> dict[str, float]:
        return by_rank(self.calibrated_p_values or getattr(self, f"{self.rank_by}_p_values"))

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
        lags = lags_text(self.lags, self.criterion, self.max_lags)
        test = f"bootstrap {test}" if self.calibrate else test
        verdict = (
            f"At the {100 * self.level:g}% level the {test} "
            f"test picks {self._describe_rank(len(ranks))}."
        )
        remark = ""
        if self.fitted_rank not in (None, self.rank):
            remark = f"The estimates are at rank {self.fitted_rank}, as given."
        if self.restriction:
            verdict += f" {self._restriction_verdict(self.restriction)}"
        shown = [Table(caption, header, rows)]
        if self.calibrate:
            shown.append(
                calibration_table("Null", self._p_values(), self.calibrate, self.bootstrap)
            )
        is_system = not isinstance(self.series, str)
        return Summary(
            title=f"Johansen's cointegration test: {names}",
            setting=[*self._setting(*RANK_HYPOTHESES)[:-1], ("Lags", lags)],
            verdict=verdict,
            remark=remark,
            findings=self._check_findings() if is_system else [],
            tables=[*shown, *tables.of_fit(self), *self._check_tables()] if is_system else shown,
        )

    def _restriction_verdict(self, test: RestrictionTest) -> str:
        subject = "The restriction is" if len(test.restrictions) == 1 else "The restrictions are"
        p_value, text = test.p_value, f"p-value {chi_square_cells(test)[-1]}"
        if test.calibrated_p_value is not None:
            p_value = test.calibrated_p_value
            text = f"bootstrap p-value {p_value:.3g}"
        return f"{subject} {'rejected' if p_value < self.level else 'not rejected'} ({text})."
