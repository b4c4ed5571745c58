"""A comparison of cointegrated models, as a study or a bootstrap runs it."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import InputError
from jaxts._method.rule import Calibrated, Rule
from jaxts._methods.cointegration.comparison import log_mean
from jaxts._methods.cointegration.estimator import Estimator, Regression, Specification
from jaxts._methods.cointegration.nulls import Question, fitted_model, null_log_odds, nulls_of
from jaxts._methods.cointegration.runs import stable_prior
from jaxts._runtime.runner import Runner, side_by_side
from jaxts_kernels.bootstrap import FittedNull
from jaxts_kernels.tally import Outcome

_PRIOR_RUNS = 16


@dataclasses.dataclass(frozen=True)
class Weighing:
    """The runs that give each model's evidence, on every system of a block."""

    regression: Regression
    estimator: Estimator
    runs: int = 1

    def __call__(
        self, keys: jax.Array, series: jax.Array, candidates: Any, log_stable_priors: jax.Array
    ) -> tuple[jax.Array, FittedNull]:
        """Return the models' log evidences and their fits, as ``[system, model]``."""

        def one(pair: tuple[jax.Array, jax.Array]) -> tuple[jax.Array, FittedNull]:
            key, values = pair
            scales = self.regression.scales(values)

            def weigh(job: tuple[jax.Array, Any]) -> tuple[jax.Array, FittedNull]:
                own_keys, candidate = job[0], self.regression.adapted(values, scales, job[1])
                data = self.regression.data(values, scales, candidate)
                runs = jax.lax.map(lambda k: self.estimator.run(k, data, candidate.prior), own_keys)
                evidences = runs.log_evidence + jnp.log(runs.stable.mean(axis=(1, 2)))
                _, stable, states = jax.tree.map(lambda x: x[0], runs)
                fit = fitted_model(self.regression, values, scales, candidate, states, stable)
                return jax.nn.logsumexp(evidences), fit

            jobs = jax.random.split(key, (len(log_stable_priors), self.runs)), candidates
            evidences, fits = jax.lax.map(weigh, jobs)
            return evidences - log_stable_priors, fits

        return side_by_side(one, (keys, jnp.moveaxis(series, -1, 0)))


@dataclasses.dataclass(frozen=True)
class ComparisonRule(Rule):
    """For each question about the models, it weighs the answers and picks the most probable."""

    weighing: Weighing
    models: tuple[Specification, ...]
    count: int
    answers: tuple[tuple[str, ...], ...]
    """For each question, the answer that each model gives."""
    tested: tuple[Question, ...]
    """The questions whose nulls a calibrated study tests instead."""

    def __post_init__(self) -> None:
        prior = self.weighing.regression.prior
        if prior.scaled and prior._is_informative():
            raise InputError("in a study, a prior with given vectors needs scaled=False")

    def hypotheses(self) -> tuple[str, ...]:
        return tuple(name for answers in self.answers for name in dict.fromkeys(answers))

    def selects(self) -> bool:
        return True

    def constants(self, options: Any, level: float, seed: int, runner: Runner) -> Any:
        each = self.weighing.regression.candidates(self.models, np.ones(self.count))
        priors = [
            log_mean(stable_prior(self.weighing.estimator, one.prior, _PRIOR_RUNS, runner)).value
            for one in each
        ]
        return jax.tree.map(lambda *leaves: np.stack(leaves), *each), np.array(priors)

    def outcome(self, keys: jax.Array, series: jax.Array, constants: Any) -> Outcome:
        by_model = jax.nn.softmax(self.weighing(keys, series, *constants)[0]).T
        groups = [
            np.equal.outer(list(dict.fromkeys(answers)), answers).astype(float) @ by_model
            for answers in self.answers
        ]
        chances = jnp.concatenate(groups)
        picked = jnp.concatenate([x == x.max(axis=0) for x in groups])
        return Outcome(chances, chances - 0.5, selected=picked)

    def series_at_once(self) -> int:
        return 1

    def for_calibration(self) -> Calibrated:
        return OddsRule(self.weighing, tuple(nulls_of(self.tested)), self)


def lag_answers(models: Sequence[Specification]) -> tuple[tuple[str, ...], ...]:
    """Return the answers to the question of the lags, or no question if they are fixed."""
    return () if models[0].lags is None else (tuple(f"lags {one.lags}" for one in models),)


@dataclasses.dataclass(frozen=True)
class OddsRule(Calibrated):
    """The value is each null's probability, and the margin is its log odds.

    Its constants are the models, their log priors of stability, and their `Question.nulls` sides.
    """

    weighing: Weighing
    names: tuple[str, ...]
    comparison: ComparisonRule | None = None
    """In a study, this gives the models. A fit gives them in its constants."""

    def hypotheses(self) -> tuple[str, ...]:
        return self.names

    def series_at_once(self) -> int:
        return 1

    def constants(self, options: Any, level: float, seed: int, runner: Runner) -> Any:
        assert self.comparison
        sides = np.stack(list(nulls_of(self.comparison.tested).values()))
        return *self.comparison.constants(options, level, seed, runner), sides

    def outcome(self, keys: jax.Array, series: jax.Array, constants: Any) -> Outcome:
        return self.analyse(keys, series, constants)[0]

    def analyse(self, keys: jax.Array, series: jax.Array, constants: Any) -> tuple[Outcome, Any]:
        *models, sides = constants
        evidences, fits = self.weighing(keys, series, *models)
        log_odds = null_log_odds(evidences, sides[:, None])
        return Outcome(jax.nn.sigmoid(log_odds), log_odds), (evidences, fits)

    def fit_nulls(self, values: jax.Array, found: Any, constants: Any) -> Any:
        """Take the most probable model on each null's border."""
        (evidences, fits), sides = found, constants[-1]
        best = jnp.where(sides == 0, jnp.nan_to_num(evidences), -jnp.inf).argmax(axis=1)
        return jax.tree.map(lambda x: x[best], fits)
