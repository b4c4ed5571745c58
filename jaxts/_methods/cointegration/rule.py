"""A comparison of cointegrated models as a study runs it."""

import dataclasses
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import InputError
from jaxts._method.rule import Rule
from jaxts._methods.cointegration.comparison import log_mean
from jaxts._methods.cointegration.estimator import Estimator, Regression, Specification
from jaxts._methods.cointegration.runs import stable_prior
from jaxts._runtime.runner import Runner, side_by_side
from jaxts_kernels.tally import Outcome

_PRIOR_RUNS = 16


@dataclasses.dataclass(frozen=True)
class ComparisonRule(Rule):
    """For each question about the models, it weighs the answers and picks the most probable."""

    regression: Regression
    estimator: Estimator
    models: tuple[Specification, ...]
    count: int
    runs: int
    answers: tuple[tuple[str, ...], ...]
    """For each question, the answer that each model gives."""

    def __post_init__(self) -> None:
        if self.regression.prior.scaled and self.regression.prior._is_informative():
            raise InputError("in a study, a prior with given vectors needs scaled=False")

    def hypotheses(self) -> tuple[str, ...]:
        return tuple(name for answers in self.answers for name in dict.fromkeys(answers))

    def selects(self) -> bool:
        return True

    def constants(self, options: Any, level: float, seed: int, runner: Runner) -> Any:
        each = self.regression.candidates(self.models, np.ones(self.count))
        priors = [
            log_mean(stable_prior(self.estimator, one.prior, _PRIOR_RUNS, runner)).value
            for one in each
        ]
        return jax.tree.map(lambda *leaves: np.stack(leaves), *each), np.array(priors)

    def outcome(self, keys: jax.Array, series: jax.Array, constants: Any) -> Outcome:
        candidates, log_stable_priors = constants

        def one(pair: tuple[jax.Array, jax.Array]) -> jax.Array:
            key, values = pair
            scales = self.regression.scales(values)

            def evidence(job: tuple[jax.Array, Any]) -> jax.Array:
                data = self.regression.data(values, scales, job[1])
                prior = job[1].prior
                runs = jax.lax.map(lambda key: self.estimator.run(key, data, prior)[:2], job[0])
                return jax.nn.logsumexp(runs[0] + jnp.log(runs[1].mean(axis=(1, 2))))

            jobs = jax.random.split(key, (len(self.models), self.runs)), candidates
            return jax.nn.softmax(jax.lax.map(evidence, jobs) - log_stable_priors)

        by_model = side_by_side(one, (keys, jnp.moveaxis(series, -1, 0))).T
        groups = [
            np.equal.outer(list(dict.fromkeys(answers)), answers).astype(float) @ by_model
            for answers in self.answers
        ]
        chances = jnp.concatenate(groups)
        picked = jnp.concatenate([x == x.max(axis=0) for x in groups])
        return Outcome(chances, chances - 0.5, selected=picked)

    def series_at_once(self) -> int:
        return 1
