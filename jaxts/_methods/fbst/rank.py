"""The FBST of the cointegration rank."""

import dataclasses
from collections.abc import Sequence

import jax
import numpy as np

from jaxts._method.null_distribution import NullDistribution
from jaxts._method.null_source import NullOptions, NullSource
from jaxts._method.ranks import RANK_HYPOTHESES, by_rank, describe_rank
from jaxts._methods.classical.johansen.rule import Johansen
from jaxts._methods.fbst.result import FbstResultBase
from jaxts._methods.fbst.rule import FbstTest
from jaxts._report.summary import Summary, Table
from jaxts._runtime.runner import Runner
from jaxts_kernels.error_correction import TERM_COUNTS


class FbstRank(FbstTest):
    """The FBST of each rank, whose likelihood ratios are Johansen's trace statistics."""

    in_sd = False

    def restrictions(self) -> np.ndarray:
        trends = np.arange(self.design.count, 0, -1)
        return trends * (trends + TERM_COUNTS[self.design.trend].restricted)

    def likelihood_ratios(self, series: jax.Array) -> jax.Array:
        return Johansen(self.design).compute(series).trace

    def nulls(
        self, options: NullOptions, seed: int, runner: Runner
    ) -> tuple[Sequence[NullDistribution], NullSource]:
        return Johansen(self.design).nulls("trace", options, seed, runner)

    def hypotheses(self) -> tuple[str, ...]:
        return Johansen(self.design).hypotheses()

    def selects(self) -> bool:
        return True


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FbstRankResult(FbstResultBase):
    """The support for each rank. Lists run from 0 and leave out full rank, whose e-value is 1."""

    rank: int
    """The first rank whose exact e-value is not below its cut-off."""
    e_values: list[float]
    """The support for each rank, from 0."""
    std_errors: list[float] | None
    """The standard errors of the sampler's e-values, or None if they are exact."""
    standardized_e_values: list[float]
    """The e-values on a scale that is asymptotically uniform in a regular model."""
    cutoffs: list[float]
    """The e-value below which each rank is rejected."""
    p_values: list[float] | None
    """How often a system of that rank has so low an e-value, if the cut-offs were simulated."""
    trace: list[float]
    """Johansen's statistics for the same regression."""
    max_eigenvalue: list[float]
    """Johansen's maximum-eigenvalue statistics."""

    def _p_values(self) -> dict[str, float]:
        return by_rank(self.p_values or [])

    def _summary(self) -> Summary:
        header = ["Rank", "E-value", "Cut-off", "Standardised", "Below cut-off", "Trace"]
        rows = [
            [str(rank), *self._texts(rank), "yes" if rejected else "no", f"{self.trace[rank]:.3f}"]
            for rank, rejected in enumerate(self._verdicts.rejected)
        ]
        if self.std_errors is not None:
            header.insert(2, "Std. error")
            for row, error in zip(rows, self.std_errors, strict=True):
                row.insert(2, f"{error:.4f}")
        return Summary(
            title=f"FBST of the cointegration rank: {', '.join(self.series)}",
            setting=self._setting(*RANK_HYPOTHESES),
            verdict=f"The e-values pick {describe_rank(self.rank, len(rows))}.",
            tables=[Table("Support for each rank", header, rows)],
        )
