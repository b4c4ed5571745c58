"""The options of the tests, and the procedure that they come to at a given length."""

import dataclasses
import math
from typing import Annotated, Any

import jax
import jax.numpy as jnp
from pydantic import Field

from jaxts._analyses import seasons
from jaxts._analyses.sample_size import FEWEST_ROWS
from jaxts._options import Checked, Count, PositiveNumber, Probability, resolve_prior
from jaxts_kernels.autoregression import TERM_COUNT, Trend
from jaxts_kernels.models import periodic as model

F_NULLS = ("all 1", "all -1", "all equal")


@dataclasses.dataclass(frozen=True, kw_only=True)
class PeriodicPrior(Checked):
    """A prior for `periodic_unit_root`. The defaults are ``prior="default"``.

    What the models with and without a break share is flat, and cancels between them.
    """

    p_unit_root: Probability = 0.5
    p_break: Probability = 0.5
    shift_variance: PositiveNumber | None = 4.0
    """Of each season's shifts, in units of the error variance. None is flat in the data's units."""

    @classmethod
    def published(cls, **changes: Any) -> "PeriodicPrior":
        """The flat prior (4.3) of Vosseler (2013), with any ``changes``."""
        return dataclasses.replace(cls(shift_variance=None), **changes)


@dataclasses.dataclass(frozen=True)
class Procedure:
    space: model.ModelSpace
    prior: PeriodicPrior
    draws: int

    def data(self, series: jax.Array, count: Any = None) -> model.Data:
        """The flat terms absorb the offset, which is removed only to keep digits."""
        return model.make_data(
            series - model.standardize(series, self.space, count).offset, self.space, count
        )

    def tests(self, key: jax.Array, data: model.Data) -> model.RootTests:
        prior = model.independent_prior(
            self.space,
            term_variance=math.inf,
            shift_variance=self.prior.shift_variance or math.inf,
            lag_variance=math.inf,
            p_break=self.prior.p_break,
        )
        return model.root_tests(key, data, prior, self.draws)

    def log_odds(self, null: model.PointNull) -> jax.Array:
        chance = self.prior.p_unit_root
        return jnp.subtract(*null) + math.log(chance / (1 - chance))


@dataclasses.dataclass(frozen=True, kw_only=True)
class PeriodicOptions(Checked):
    trend: Trend = "c"
    period: seasons.Period | None = None
    max_breaks: seasons.OneBreak | None = None
    prior: Any = "default"
    draws: Annotated[Count, Field(ge=16, le=10**6)] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.full_prior()

    def full_prior(self) -> PeriodicPrior:
        return resolve_prior(self.prior, PeriodicPrior)

    def at(self, length: int, period: int, draws: int) -> tuple[Procedure, list[str]]:
        """Fix the defaults that depend on the length; also return notes on any cap."""
        terms, prior = TERM_COUNT[self.trend], self.full_prior()
        seasons.require_years(length, period)
        seasons.require_values(length, 1 + period * (terms + 1) + FEWEST_ROWS, period, "the test")
        needed = 1 + period * (2 * terms + 1) + max(FEWEST_ROWS, 2 * period)
        breaks, notes = seasons.breaks_allowed(self.max_breaks, terms, length, needed, period)
        form: model.Form = "changes" if prior.shift_variance else "levels"
        space = model.ModelSpace(length, period, self.trend, 1, breaks, 0, form, terms * period)
        return Procedure(space, prior, self.draws or draws), notes
