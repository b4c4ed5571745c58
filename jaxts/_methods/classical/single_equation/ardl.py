"""The rule of the bounds test."""

import dataclasses
from typing import Any, ClassVar, Self

import jax
import jax.numpy as jnp

from jaxts._method.design import Design, design_at
from jaxts._method.null_source import find_nulls
from jaxts._method.rule import Rule, Shape
from jaxts._methods.classical.single_equation.options import ArdlOptions
from jaxts._runtime.runner import Runner
from jaxts_kernels import classical
from jaxts_kernels.classical._johansen import null_shocks
from jaxts_kernels.moments import running_sums
from jaxts_kernels.tally import Outcome


@dataclasses.dataclass(frozen=True)
class Bounds(Rule):
    """In a study F rejects beyond its upper bound, which is that of I(1) regressors."""

    name: ClassVar[str] = "ardl-bounds"
    rejects_above: ClassVar[bool] = True

    design: Design
    """This is the regression of the longest order for every series."""
    orders: tuple[int, ...]

    @classmethod
    def of(cls, options: ArdlOptions, shape: Shape) -> tuple[Self, list[str]]:
        orders = options.widest_orders(shape.width or 1)
        return cls(design_at(options.design(orders), shape), orders), []

    @property
    def length(self) -> int:
        return self.design.length

    def compute(self, series: jax.Array, **keywords: Any) -> classical.BoundsStatistics:
        trend, _, extra = self.design.specification()
        return classical.ardl_bounds(series, trend, self.orders, extra, **keywords)

    def null_statistics(self, keys: jax.Array) -> jax.Array:
        """Return F and minus t with regressors that are white noise, and then with random walks."""
        shocks = null_shocks(keys, self.length, self.design.count)
        walks = running_sums(shocks)
        found = self.compute(jnp.stack([shocks.at[:, 0].set(walks[:, 0]), walks], axis=2))
        return jnp.stack([found.f, -found.t], axis=1)

    def footprint(self) -> int:
        return 2 * self.length * self.design.coefficients

    def settled(self) -> Self:
        design = self.design
        return type(self)(design.settled(), (1,) * design.count) if design.is_long() else self

    def constants(self, options: Any, level: float, seed: int, runner: Runner) -> float:
        _, _, upper, _ = find_nulls(self, options, seed, runner)[0]
        return upper.critical_value(level)

    def outcome(self, keys: jax.Array, series: jax.Array, critical: Any) -> Outcome:
        value = self.compute(series).f
        return Outcome(value, critical - value)
