"""What the unit-root and rank tests share: from likelihood ratios to e-values and verdicts."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any, ClassVar, Literal, NamedTuple

import jax
import numpy as np
from scipy.special import chdtr, chdtrc, chdtri

from jaxts._analyses.design import Design, DesignOptions
from jaxts._analyses.null_distribution import NullDistribution
from jaxts._options import Probability, check
from jaxts._runtime.compilation import jit
from jaxts._runtime.runner import Runner
from jaxts_kernels.fbst import EValue, GaussianTest

Cutoff = Literal["simulated", "asymptotic"] | float


@dataclasses.dataclass(frozen=True)
class FbstTest:
    """A test with every setting fixed. Each e-value falls as its null's likelihood ratio rises."""

    in_sd: ClassVar[bool]

    design: Design

    @property
    def gaussian(self) -> GaussianTest:
        design = self.design
        return GaussianTest(design.rows, design.coefficients, design.count, self.in_sd)

    def restrictions(self) -> np.ndarray:
        """How many parameters each null fixes."""
        raise NotImplementedError

    def likelihood_ratios(self, series: jax.Array) -> jax.Array:
        """Twice the log of each null's, as ``[null, *batch]``."""
        raise NotImplementedError

    def nulls(self, draws: int, seed: int, runner: Runner) -> Sequence[NullDistribution]:
        """Of the likelihood ratios."""
        raise NotImplementedError

    def e_values(self, ratios: jax.Array) -> EValue:
        restrictions = self.restrictions().reshape(-1, *[1] * (ratios.ndim - 1))
        return self.gaussian.e_value(ratios, restrictions)


class Verdicts(NamedTuple):
    """By null. A complement is one less the e-value or cut-off, with its own digits."""

    e_values: list[float]
    complements: list[float]
    standardized: list[float]
    cutoffs: list[float]
    cutoff_complements: list[float]
    p_values: list[float] | None
    rejected: list[bool]


@dataclasses.dataclass(frozen=True, kw_only=True)
class FbstOptions(DesignOptions):
    test: ClassVar[type[FbstTest]]

    cutoff: Any = "simulated"

    def __post_init__(self) -> None:
        super().__post_init__()
        named = isinstance(self.cutoff, str)
        kind = Literal["simulated", "asymptotic"] if named else Probability
        object.__setattr__(self, "cutoff", check("cutoff", self.cutoff, kind))

    def judge(
        self, test: FbstTest, ratios: np.ndarray, level: float, seed: int, runner: Runner
    ) -> Verdicts:
        found, p_values = jax.device_get(_e_values(test, ratios)), None
        if self.cutoff == "simulated":
            nulls = test.nulls(self.null_draws, seed, runner)
            # Both an e-value and its cut-off can round to one, so the p-value decides.
            p_values = list(map(NullDistribution.p_value, nulls, ratios))
            rejected = np.less(p_values, level)
            critical = np.array([null.critical_value(level) for null in nulls])
            cutoffs = jax.device_get(_e_values(test, critical))[:2]
        elif self.cutoff == "asymptotic":
            rejected, quantile = found.standardized < level, chdtri(test.restrictions(), level)
            cutoffs = [tail(test.gaussian.dimension, quantile) for tail in (chdtrc, chdtr)]
        else:
            rejected = found.value < self.cutoff
            cutoffs = np.outer([self.cutoff, 1 - self.cutoff], np.ones(len(ratios)))
        value, complement, standardized = (part.tolist() for part in found)
        return Verdicts(
            value,
            complement,
            standardized,
            cutoffs[0].tolist(),
            cutoffs[1].tolist(),
            p_values,
            rejected.tolist(),
        )

    def shared_fields(self, verdicts: Verdicts, level: float, seed: int) -> dict[str, Any]:
        return {
            "cutoff_rule": self.cutoff if isinstance(self.cutoff, str) else "fixed",
            "null_draws": self.null_draws if self.cutoff == "simulated" else None,
            "level": level,
            "seed": seed,
            "_verdicts": verdicts,
        }


@functools.partial(jit, static=0)
def _e_values(test: FbstTest, ratios: jax.Array) -> EValue:
    return test.e_values(ratios)
