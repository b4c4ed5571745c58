"""What the unit-root and rank tests share: from likelihood ratios to e-values and verdicts."""

import dataclasses
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logit
from scipy.special import chdtr, chdtrc, chdtri

from jaxts._method.declaration import Context
from jaxts._method.design import Design, design_at
from jaxts._method.null_distribution import NullDistribution, critical_column
from jaxts._method.null_source import NullSource
from jaxts._method.ranks import rank_outcome
from jaxts._method.rule import Rule, Shape
from jaxts._methods.fbst.options import Cutoff, FbstOptions
from jaxts._runtime.compilation import jit
from jaxts._runtime.runner import Runner
from jaxts_kernels.fbst import EValue, GaussianTest
from jaxts_kernels.fbst._gaussian import e_value_of, law_of
from jaxts_kernels.tally import Outcome


@dataclasses.dataclass(frozen=True)
class FbstTest(Rule):
    """A test with every setting fixed. Each e-value falls as its null's likelihood ratio rises."""

    in_sd: ClassVar[bool]

    design: Design
    cutoff: Cutoff = "simulated"

    @classmethod
    def of(cls, options: FbstOptions, shape: Shape) -> tuple["FbstTest", list[str]]:
        return cls(design_at(options, shape), options.cutoff), []

    @property
    def gaussian(self) -> GaussianTest:
        design = self.design
        return GaussianTest(design.rows, design.coefficients, design.count, self.in_sd)

    def restrictions(self) -> np.ndarray:
        """Return how many parameters each null fixes."""
        raise NotImplementedError

    def likelihood_ratios(self, series: jax.Array) -> jax.Array:
        """Return twice the log likelihood ratio of each null, shaped ``[null, *batch]``."""
        raise NotImplementedError

    def nulls(
        self, options: FbstOptions, seed: int, runner: Runner
    ) -> tuple[Sequence[NullDistribution], NullSource]:
        """Return the distribution of each null's likelihood ratio, and where it came from."""
        raise NotImplementedError

    def e_values(self, ratios: jax.Array) -> EValue:
        restrictions = self.restrictions().reshape(-1, *[1] * (ratios.ndim - 1))
        return self.gaussian.e_value(ratios, restrictions)

    def constants(self, options: FbstOptions, level: float, seed: int, runner: Runner) -> Any:
        if self.cutoff == "simulated":
            return critical_column(self.nulls(options, seed, runner)[0], level)
        return level if self.cutoff == "asymptotic" else self.cutoff

    def outcome(self, keys: jax.Array, series: jax.Array, limit: Any) -> Outcome:
        ratios = self.likelihood_ratios(series)
        found = self.e_values(ratios)
        if self.cutoff == "simulated":  # The ratios still differ where the e-values round to one.
            margin = limit - ratios
        elif self.cutoff == "asymptotic":
            margin = logit(found.standardized) - logit(limit)
        else:
            margin = jnp.log(found.value / found.complement) - logit(limit)
        return rank_outcome(found.value, margin) if self.selects() else Outcome(found.value, margin)


class Verdicts(NamedTuple):
    """The figures of each null. A complement is one less the e-value or cut-off, to all digits."""

    e_values: list[float]
    complements: list[float]
    standardized: list[float]
    cutoffs: list[float]
    cutoff_complements: list[float]
    p_values: list[float] | None
    rejected: list[bool]
    null_source: NullSource = "own"


def exact_verdicts(
    options: FbstOptions, test: FbstTest, ratios: np.ndarray, context: Context
) -> Verdicts:
    """Return the e-value, the cut-off and the verdict for each of these likelihood ratios."""
    (seed, runner, _), level = context, options.level
    found, p_values = _e_values(test, ratios), None
    source: NullSource = "own"
    if options.cutoff == "simulated":
        nulls, source = test.nulls(options, seed, runner)
        # Both an e-value and its cut-off can round to one, so the p-value decides.
        p_values = list(map(NullDistribution.p_value, nulls, ratios))
        rejected = np.less(p_values, level)
        critical = np.array([null.critical_value(level) for null in nulls])
        cutoffs: Any = _e_values(test, critical)[:2]
    elif options.cutoff == "asymptotic":
        rejected, quantile = found.standardized < level, chdtri(test.restrictions(), level)
        cutoffs = [tail(test.gaussian.dimension, quantile) for tail in (chdtrc, chdtr)]
    else:
        rejected = found.value < options.cutoff
        cutoffs = np.outer([options.cutoff, 1 - options.cutoff], np.ones(len(ratios)))
    value, complement, standardized = (part.tolist() for part in found)
    cutoff, remainder = (part.tolist() for part in cutoffs)
    return Verdicts(
        value, complement, standardized, cutoff, remainder, p_values, rejected.tolist(), source
    )


def _e_values(test: FbstTest, ratios: np.ndarray) -> EValue:
    """Return the e-values of one fit, by a program that all lengths share."""
    program = jit(e_value_of, static=0, light=True)
    return jax.device_get(program(*law_of(test.gaussian), ratios, test.restrictions()))
