"""The FBST of a unit root."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any, ClassVar, Self, cast

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._method.classical import null_series
from jaxts._method.null_distribution import NullDistribution, p_value_text
from jaxts._method.null_source import NullOptions, NullSource, find_nulls
from jaxts._method.series_checks import Autoregression, CheckedSeries, Residuals
from jaxts._methods.classical.dickey_fuller import Adf
from jaxts._methods.fbst.result import FbstResultBase
from jaxts._methods.fbst.rule import FbstTest
from jaxts._report.summary import Summary, probability
from jaxts._runtime.runner import Runner
from jaxts_kernels.autoregression import Trend
from jaxts_kernels.error_correction import long_run_ratios


class FbstUnitRoot(FbstTest):
    name: ClassVar[str] = "fbst-unit-root"
    in_sd = True
    rejects_above: ClassVar[bool] = True

    @property
    def freedom(self) -> int:
        return self.design.rows - self.design.coefficients

    def t_ratio(self, series: jax.Array) -> jax.Array:
        design = self.design
        if design.period == 1 and not design.regressors:
            return self._adf().statistic(series)
        ratios = long_run_ratios(series[:, None], *design.specification())
        return ratios[0, 0] * math.sqrt(self.freedom)

    def restrictions(self) -> np.ndarray:
        return np.ones(1)

    def likelihood_ratios(self, series: jax.Array) -> jax.Array:
        return self.design.rows * jnp.log1p(self.t_ratio(series)[None] ** 2 / self.freedom)

    def null_statistics(self, keys: jax.Array) -> jax.Array:
        return self.likelihood_ratios(null_series(keys, self.design.length))

    def footprint(self) -> int:
        return self._adf().footprint()

    @property
    def length(self) -> int:
        return self.design.length

    def settled(self) -> Self:
        design = self.design
        return dataclasses.replace(self, design=design.settled()) if design.is_long() else self

    def nulls(
        self, options: NullOptions, seed: int, runner: Runner
    ) -> tuple[Sequence[NullDistribution], NullSource]:
        return find_nulls(FbstUnitRoot(self.design), options, seed, runner)

    def _adf(self) -> Adf:
        return Adf(self.design.length, cast(Trend, self.design.trend), self.design.lags)


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FbstUnitRootResult(FbstResultBase, CheckedSeries):
    """The support for a unit root."""

    e_value: float
    """Small values speak against the unit root, on either side of it."""
    std_error: float | None
    """The standard error of the sampler's e-value, or None if it is exact."""
    standardized_e_value: float
    """The e-value on a scale that is asymptotically uniform under the null of a regular model."""
    cutoff: float
    """The e-value below which the unit root is rejected."""
    rejected: bool
    """Whether the exact e-value is below the cut-off."""
    p_value: float | None
    """How often a random walk has so low an e-value, if the cut-off was simulated."""
    p_explosive: float
    """The posterior probability of a root above one."""
    adf: float
    """The Dickey-Fuller t ratio of the same regression."""

    def _residuals(self) -> Residuals:
        regression = Autoregression(self.lags + 1, not self.rejected, self.trend, self.period or 1)
        return regression.residuals(self._source)

    def _p_values(self) -> dict[str, float]:
        return {} if self.p_value is None else {"a unit root": self.p_value}

    def _headline(self) -> list[tuple[str, Any]]:
        return [("E-value", self.e_value), ("Cut-off", self.cutoff), ("Rejected", self.rejected)]

    def _summary(self) -> Summary:
        e_value, cutoff, standardized = self._texts(0)
        verdict = "The e-value is not below its cut-off, so the unit root is not rejected."
        if self.rejected:
            side = "an explosive root" if self.adf > 0 else "stationarity"
            verdict = (
                f"The e-value is below its cut-off: the unit root is rejected, towards {side}."
            )
        error = "" if self.std_error is None else f" (standard error {self.std_error:.4f})"
        findings = [
            ("E-value", e_value + error),
            ("Cut-off", cutoff),
            ("Standardised e-value", standardized),
            ("P(root above one)", probability(self.p_explosive)),
            ("ADF statistic", f"{self.adf:.3f}"),
        ]
        if self.p_value is not None and self.null_draws is not None:
            is_bound = self.p_value * self.null_draws < 1
            findings.insert(2, ("Simulated p-value", p_value_text(self.p_value, is_bound)))
        return Summary(
            title=f"FBST of a unit root: {self.series}",
            setting=self._setting("a unit root", "any other root"),
            verdict=verdict,
            findings=findings,
        )
