"""A forecasting method as a study runs it."""

import dataclasses
from typing import Any

import jax
import jax.numpy as jnp

from jaxts._errors import InputError, about
from jaxts._method.rule import Rule, Shape
from jaxts._methods.forecast.options import ForecastStudyOptions, Loss, Rival
from jaxts._methods.forecast.scoring import Contest
from jaxts._runtime.blocks import at_once
from jaxts._runtime.runner import Runner
from jaxts_kernels.tally import Outcome

_STUDY_DRAWS = 256


@dataclasses.dataclass(frozen=True)
class ForecastRule(Rule):
    """The last values are forecast from the rest, and one outside its interval rejects."""

    contest: Contest
    method: Rival
    loss: Loss

    @classmethod
    def of(cls, options: ForecastStudyOptions, shape: Shape) -> tuple["ForecastRule", list[str]]:
        period = options.period or shape.period or 1
        horizon = options.steps(period)
        if horizon >= shape.length:
            raise InputError(f"horizon={horizon} leaves no values to forecast from")
        known, methods = shape.length - horizon, (options.method,)
        with about(f"the values before the last {horizon}"):
            contest, notes = Contest.of(options, known, period, _STUDY_DRAWS, methods)
        return cls(contest, options.method, options.loss), notes

    def hypotheses(self) -> tuple[str, ...]:
        return tuple(f"step {h + 1}" for h in range(self.contest.forecaster.space.horizon))

    def measure(self) -> str:
        return f"{self.loss} loss"

    def constants(self, options: Any, level: float, seed: int, runner: Runner) -> float:
        return options.coverage

    def outcome(self, keys: jax.Array, series: jax.Array, coverage: Any) -> Outcome:
        def one(key: jax.Array, values: jax.Array) -> tuple[jax.Array, jax.Array]:
            known, outcome = jnp.split(values, [self.contest.forecaster.space.length])
            scores = self.contest.score(self.method, key, known, len(known), outcome)
            error = scores.median - outcome
            losses = {"squared": error**2, "percentage": jnp.abs(error / outcome)}
            losses |= {"log": scores.log_score, "crps": scores.crps}
            return losses[self.loss], coverage / 2 - jnp.abs(scores.position - 0.5)

        return Outcome(*jax.vmap(one, (0, -1), -1)(keys, series))

    def series_at_once(self) -> int:
        if self.contest.pool:
            return 1  # Its models fill a block.
        space = self.contest.forecaster.space
        return at_once(4 * space.length * space.max_order**2, 2)
