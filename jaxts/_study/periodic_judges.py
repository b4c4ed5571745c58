"""The periodic tests and the forecasts, as a study runs them."""

import dataclasses
from typing import Any, Literal

import jax
import jax.numpy as jnp
from jax.scipy.special import logit

from jaxts._analyses.forecast.forecaster import Forecaster, ForecastOptions, Method
from jaxts._analyses.periodic.options import F_NULLS, PeriodicOptions, Procedure
from jaxts._errors import InputError, about
from jaxts._options import Flag, Names, reject_unknown
from jaxts._runtime.runner import Runner
from jaxts._study.judges import Judge
from jaxts_kernels.tally import Outcome

Loss = Literal["squared", "percentage", "log", "crps"]

_PRODUCT_DRAWS, _FORECAST_DRAWS = 128, 256
_VALUES_AT_ONCE = 20_000


@dataclasses.dataclass(frozen=True)
class PeriodicJudge(Judge):
    procedure: Procedure
    nulls: tuple[str, ...]
    model: int
    """The place of the model among the results, whose last is the average."""

    def hypotheses(self) -> tuple[str, ...]:
        return self.nulls or ("",)

    def operands(self, level: float, seed: int, runner: Runner) -> float:
        return level

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        procedure, (length, period, *_) = self.procedure, self.procedure.space

        def one(values: jax.Array) -> tuple[jax.Array, ...]:
            # The draws behind the product's test are shared by the block.
            found = procedure.tests(keys[0], procedure.data(values))
            product, total, seasons = (procedure.log_odds(null)[self.model] for null in found[:3])
            odds = {"product": product, "sum": total, "no break": -found.log_break_odds}
            odds |= {f"season {s + 1}": seasons[(s - length) % period] for s in range(period)}
            known = {name: (jax.nn.sigmoid(x), x) for name, x in odds.items()}
            for name, p_value in zip(F_NULLS, found.p_values[self.model], strict=True):
                known[name] = p_value, logit(jnp.minimum(p_value, 1)) - logit(operands)
            chosen = (known[name] for name in self.nulls or ["product"])
            return tuple(map(jnp.stack, zip(*chosen, strict=True)))

        return Outcome(*jax.vmap(one, -1, -1)(series))

    def most_series(self) -> int:
        return max(_VALUES_AT_ONCE // self.procedure.space.length, 8)


@dataclasses.dataclass(frozen=True, kw_only=True)
class PeriodicStudyOptions(PeriodicOptions):
    hypotheses: Names = ()
    given_break: Flag = False

    def judge(self, length: int, period: int) -> tuple[Judge, list[str]]:
        seasons = (f"season {s + 1}" for s in range(period))
        reject_unknown(self.hypotheses, ["product", "sum", *F_NULLS, "no break", *seasons], "null")
        procedure, notes = self.at(length, period, _PRODUCT_DRAWS)
        if ("no break" in self.hypotheses or self.given_break) and not procedure.space.max_breaks:
            raise InputError("given_break or the null 'no break' needs max_breaks=1")
        return PeriodicJudge(
            procedure, tuple(dict.fromkeys(self.hypotheses)), 1 if self.given_break else -1
        ), notes


@dataclasses.dataclass(frozen=True)
class ForecastJudge(Judge):
    """Forecasts the last values from the rest. It rejects an outcome outside its interval."""

    forecaster: Forecaster
    method: Method
    loss: Loss
    coverage: float

    def hypotheses(self) -> tuple[str, ...]:
        return tuple(f"step {h + 1}" for h in range(self.forecaster.space.horizon))

    def measure(self) -> str:
        return f"{self.loss} loss"

    def operands(self, level: float, seed: int, runner: Runner) -> float:
        return self.coverage

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        def one(key: jax.Array, values: jax.Array) -> tuple[jax.Array, jax.Array]:
            known, outcome = jnp.split(values, [self.forecaster.space.length])
            scores = self.forecaster.score(self.method, key, known, len(known), outcome)
            error = scores.median - outcome
            losses = {"squared": error**2, "percentage": jnp.abs(error / outcome)}
            losses |= {"log": scores.log_score, "crps": scores.crps}
            return losses[self.loss], operands / 2 - jnp.abs(scores.position - 0.5)

        return Outcome(*jax.vmap(one, (0, -1), -1)(keys, series))

    def most_series(self) -> int:
        space = self.forecaster.space
        return max(_VALUES_AT_ONCE // (space.length * space.max_order**2), 2)


@dataclasses.dataclass(frozen=True, kw_only=True)
class ForecastStudyOptions(ForecastOptions):
    method: Method = "bayes"
    loss: Loss = "squared"

    def judge(self, length: int, period: int) -> tuple[Judge, list[str]]:
        horizon = self.steps(period)
        if horizon >= length:
            raise InputError(f"horizon={horizon} leaves no values to forecast from")
        with about(f"the values before the last {horizon}"):
            forecaster, notes = self.at(length - horizon, period, _FORECAST_DRAWS, (self.method,))
        return ForecastJudge(forecaster, self.method, self.loss, self.coverage), notes
