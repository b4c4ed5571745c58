"""The rule of Johansen's tests."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import jax
import jax.numpy as jnp

from jaxts._data.system import System
from jaxts._errors import InputError, require_finite
from jaxts._method import seasons
from jaxts._method.design import Design, design_at, design_call
from jaxts._method.null_distribution import NullDistribution, critical_column
from jaxts._method.null_source import (
    SETTLED,
    NullOptions,
    NullSource,
    find_nulls,
    null_source,
    tabled_nulls,
)
from jaxts._method.ranks import rank_outcome
from jaxts._method.rule import Calibrated, Shape
from jaxts._methods.classical.johansen.options import JohansenOptions, RankStatistic
from jaxts._runtime.calls import Steps
from jaxts._runtime.runner import Runner
from jaxts_kernels import classical
from jaxts_kernels.tally import Outcome

# With so many values to a coefficient, the null is that of a long series without lags.
_VALUES_TO_A_COEFFICIENT = 200
TABLED_TRENDS = 6


@dataclasses.dataclass(frozen=True)
class Johansen(Calibrated):
    name: ClassVar[str] = "johansen"
    rejects_above: ClassVar[bool] = True

    design: Design
    rank_by: RankStatistic = "trace"

    @classmethod
    def of(cls, options: JohansenOptions, shape: Shape) -> tuple["Johansen", list[str]]:
        return cls(design_at(options, shape), options.rank_by), []

    def compute(self, series: jax.Array) -> classical.RankStatistics:
        return classical.johansen(series, *self.design.specification())

    def run(self, system: System) -> Steps[classical.RankStatistics]:
        """Compute the statistics of one system, in the form that keeps more digits."""
        found = yield design_call(_compute, self, system.values)
        require_finite(found)
        return found

    def null_statistics(self, keys: jax.Array) -> jax.Array:
        length, count = self.design.length, self.design.count
        return jnp.stack(classical.johansen_null(keys, length, count, *self.design.specification()))

    def footprint(self) -> int:
        return self.design.length * self.design.coefficients

    @property
    def length(self) -> int:
        return self.design.length

    def settled(self) -> Self:
        design = self.design
        has_room = min(design.length / design.coefficients, SETTLED / design.count)
        if design.regressors or design.length <= SETTLED or has_room < _VALUES_TO_A_COEFFICIENT:
            return self
        return dataclasses.replace(self, design=design.settled())

    def nulls(
        self, statistic: RankStatistic, options: NullOptions, seed: int, runner: Runner
    ) -> tuple[Sequence[NullDistribution], NullSource]:
        """Return the statistic's null at each rank. One simulation serves both statistics."""
        test, count = Johansen(self.design), self.design.count
        source: NullSource
        if null_source(test, options) == "settled" and count <= TABLED_TRENDS:
            setting, draws = f"limit, trend={self.design.trend}", options.null_draws
            both, source = tabled_nulls(test.limit(), setting, draws), "table"
        else:
            both, source = find_nulls(test, options, seed, runner)
        own = both[: len(both) // 2] if statistic == "trace" else both[len(both) // 2 :]
        return own[-count:], source

    def limit(self) -> Self:
        """Return the test whose null is shipped. The limit depends only on the common trends."""
        return type(self)(Design(SETTLED, TABLED_TRENDS, self.design.trend, 0))

    def hypotheses(self) -> tuple[str, ...]:
        return tuple(map(str, range(self.design.count)))

    def selects(self) -> bool:
        return True

    def constants(self, options: JohansenOptions, level: float, seed: int, runner: Runner) -> Any:
        return critical_column(self.nulls(self.rank_by, options, seed, runner)[0], level)

    def outcome(self, keys: jax.Array, series: jax.Array, critical: Any) -> Outcome:
        value = getattr(self.compute(series), self.rank_by)
        return rank_outcome(value, critical - value)

    def bootstrap_constants(self, options: Any, seed: int, runner: Runner) -> float:
        return 0.0

    def fit_nulls(self, values: jax.Array, found: Any, constants: Any) -> Any:
        """Estimate the system under each rank, as Cavaliere, Rahbek and Taylor (2012) do."""
        given = values, *self.design.specification()
        at_rank = functools.partial(classical.rank_null, *given, classical.relations(*given))
        return jax.vmap(at_rank)(jnp.arange(self.design.count))


class YearlyJohansen(Johansen):
    """The tests on the whole years of one series."""

    @classmethod
    def of(cls, options: Any, shape: Shape) -> tuple["Johansen", list[str]]:
        period = seasons.require_period(options.period or shape.period)
        return super().of(options.of_years(), Shape(shape.length // period, width=period))

    def outcome(self, keys: jax.Array, series: jax.Array, critical: Any) -> Outcome:
        years, period = self.design.length, self.design.count
        return super().outcome(keys, series[: years * period].reshape(years, period, -1), critical)

    def for_calibration(self) -> Calibrated:
        raise InputError("calibrate is for a system of series, so it does not go with by_season")


def _compute(test: Johansen, values: jax.Array, length: jax.Array) -> classical.RankStatistics:
    return classical.johansen(values, *test.design.specification(), stable=True, length=length)
