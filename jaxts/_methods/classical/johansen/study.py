"""Which of Johansen's tests a study runs: that of the rank, or that of a restriction."""

import dataclasses
from typing import Any

import jax
import jax.numpy as jnp

from jaxts._errors import InputError
from jaxts._method.design import design_at
from jaxts._method.restrictions import series_names
from jaxts._method.rule import Calibrated, Rule, Shape
from jaxts._methods.classical.johansen.lags import LagChoice, most_lags
from jaxts._methods.classical.johansen.options import JohansenOptions
from jaxts._methods.classical.johansen.restricted import Restricted, RestrictionRule, require_rank
from jaxts._methods.classical.johansen.rule import Johansen
from jaxts._runtime.runner import Runner
from jaxts_kernels.tally import Outcome


def study_rule(options: JohansenOptions, shape: Shape) -> tuple[Rule, list[str]]:
    count = shape.width or 1
    restrictions = options.restrictions(series_names(count), [options.trend])
    if restrictions:
        if options.rank is None or options.picks_lags:
            raise InputError("in a study, a restriction is tested at a given rank and given lags")
        require_rank(options.rank, count, restrictions)
        return RestrictionRule(
            Restricted(design_at(options, shape), restrictions), options.rank
        ), []
    if options.rank is not None:
        raise InputError("in a study, rank is that of a restriction, and none is given")
    if not options.picks_lags:
        return Johansen.of(options, shape)
    lags, notes = most_lags(options, design_at(options.with_lags(0), shape))
    tests = tuple(Johansen.of(options.with_lags(own), shape)[0] for own in range(lags + 1))
    return AfterLagChoice(LagChoice(tests[-1].design, options.criterion or "aic"), tests), notes


@dataclasses.dataclass(frozen=True)
class AfterLagChoice(Rule):
    """Each system is tested at the lags that the criterion picks, against their critical values."""

    choice: LagChoice
    tests: tuple[Johansen, ...]

    def hypotheses(self) -> tuple[str, ...]:
        return self.tests[0].hypotheses()

    def selects(self) -> bool:
        return True

    def constants(self, options: Any, level: float, seed: int, runner: Runner) -> Any:
        return [one.constants(options, level, seed, runner) for one in self.tests]

    def outcome(self, keys: jax.Array, series: jax.Array, critical: Any) -> Outcome:
        chosen = self.choice.criteria(series).argmin(axis=0)
        each = (
            one.outcome(keys, series, own) for one, own in zip(self.tests, critical, strict=True)
        )
        is_chosen = [chosen == lags for lags in range(len(self.tests))]
        return jax.tree.map(lambda *parts: jnp.select(is_chosen, parts, False), *each)

    def for_calibration(self) -> Calibrated:
        raise InputError("in a study the bootstrap takes given lags, and not max_lags or criterion")
