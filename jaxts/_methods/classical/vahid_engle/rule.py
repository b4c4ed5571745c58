"""The rule of Vahid and Engle's test."""

import dataclasses
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import chdtri

from jaxts._errors import InputError
from jaxts._method.design import Design, design_at
from jaxts._method.rule import Rule, Shape
from jaxts._methods.classical.vahid_engle.options import VahidEngleStudyOptions
from jaxts._runtime.runner import Runner
from jaxts_kernels import classical
from jaxts_kernels.tally import Outcome


@dataclasses.dataclass(frozen=True)
class VahidEngle(Rule):
    """The nulls are at least 1, 2, ... co-features. It picks the last one before a rejection."""

    design: Design
    rank: int
    form: classical.CofeatureForm

    def __post_init__(self) -> None:
        design, rank = self.design, self.rank
        if rank > design.count:
            raise InputError(
                f"rank should be at most {design.count}, the number of series; got {rank}"
            )
        if rank == design.count and self.form == "strong":
            raise InputError(
                f"at full rank, {rank}, every series is stationary and no strong-form co-feature "
                "can exist. Give a lower rank, or test the weak form"
            )

    @classmethod
    def of(cls, options: VahidEngleStudyOptions, shape: Shape) -> tuple["VahidEngle", list[str]]:
        return cls(design_at(options, shape), options.rank, options.form), []

    def degrees(self) -> np.ndarray:
        design = self.design
        return classical.vahid_engle_degrees(design.count, design.lags, self.rank, self.form)

    def compute(self, series: jax.Array, **keywords: Any) -> jax.Array:
        trend, lags, extra = self.design.specification()
        rank, form = self.rank, self.form
        return classical.vahid_engle(series, trend, lags, rank, form, extra, **keywords)

    def critical_values(self, level: float) -> np.ndarray:
        return chdtri(self.degrees(), level)

    def hypotheses(self) -> tuple[str, ...]:
        return tuple(str(number + 1) for number in range(len(self.degrees())))

    def selects(self) -> bool:
        return True

    def constants(self, options: Any, level: float, seed: int, runner: Runner) -> np.ndarray:
        return self.critical_values(level)[:, None]

    def outcome(self, keys: jax.Array, series: jax.Array, critical: Any) -> Outcome:
        value = self.compute(series)
        standing = jnp.cumprod(value <= critical, axis=0).sum(axis=0)
        picked = standing == np.arange(len(value))[:, None] + 1
        return Outcome(value, critical - value, selected=picked)
