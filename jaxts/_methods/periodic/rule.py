"""The rule of the periodic tests."""

import dataclasses
import math
from typing import Any

import jax
import jax.numpy as jnp
from jax.scipy.special import logit

from jaxts._errors import InputError
from jaxts._method import seasons
from jaxts._method.options import TERM_COUNT
from jaxts._method.rule import Calibrated, Shape
from jaxts._method.sample_size import FEWEST_ROWS
from jaxts._methods.periodic.options import F_NULLS, PeriodicOptions, PeriodicStudyOptions
from jaxts._methods.periodic.prior import PeriodicPrior
from jaxts._options import reject_unknown
from jaxts._runtime.blocks import at_once
from jaxts_kernels.bootstrap import only_null
from jaxts_kernels.classical import boswijk_franses
from jaxts_kernels.models import periodic as model
from jaxts_kernels.models.periodic._null import fitted_null
from jaxts_kernels.tally import Outcome

STUDY_DRAWS = 128


@dataclasses.dataclass(frozen=True)
class PeriodicRule(Calibrated):
    """The value is a null's posterior probability, or for an F test its p-value."""

    space: model.ModelSpace
    prior: PeriodicPrior
    draws: int
    nulls: tuple[str, ...] = ()
    given_break: bool = False

    def data(self, series: jax.Array, count: Any = None) -> model.Data:
        """Return the model's data, less an offset that the flat terms would absorb anyway.

        The offset is removed only to keep digits.
        """
        offset = model.standardize(series, self.space, count).offset
        return model.make_data(series - offset, self.space, count)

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

    def hypotheses(self) -> tuple[str, ...]:
        return self.nulls or ("",)

    def series_at_once(self) -> int:
        # A block shares its draws, so a change here would change the counts of stored studies.
        return at_once(4 * self.space.length, 8)

    def outcome(self, keys: jax.Array, series: jax.Array, level: Any) -> Outcome:
        length, period, *_ = self.space
        place = 1 if self.given_break else -1  # The results end with the average over the models.

        def one(values: jax.Array) -> tuple[jax.Array, ...]:
            # The draws behind the product's test are shared by the block.
            found = self.tests(keys[0], self.data(values))
            product, total, by_season = (self.log_odds(null)[place] for null in found[:3])
            odds = {"product": product, "sum": total, "no break": -found.log_break_odds}
            odds |= {f"season {s + 1}": by_season[(s - length) % period] for s in range(period)}
            known = {name: (jax.nn.sigmoid(x), x) for name, x in odds.items()}
            for name, p_value in zip(F_NULLS, found.p_values[place], strict=True):
                known[name] = p_value, logit(jnp.minimum(p_value, 1)) - logit(level)
            chosen = (known[name] for name in self.nulls or ["product"])
            return tuple(map(jnp.stack, zip(*chosen, strict=True)))

        return Outcome(*jax.vmap(one, -1, -1)(series))

    def for_calibration(self) -> Calibrated:
        if self.nulls not in ((), ("product",)):
            raise InputError("only the hypothesis 'product' can be calibrated")
        return self

    def analyse(self, keys: jax.Array, series: jax.Array, level: Any) -> tuple[Outcome, Any]:
        return self.outcome(keys, series, level), self.restricted_phi(series).T

    def restricted_phi(self, series: jax.Array) -> jax.Array:
        """Return the least-squares coefficients whose product is one."""
        return boswijk_franses(series, self.space.period, self.space.trend).filter

    def fit_nulls(self, values: jax.Array, phi: jax.Array | None, level: Any) -> Any:
        phi = self.restricted_phi(values) if phi is None else phi
        return only_null(fitted_null(values, phi, self.space))


def make_rule(
    options: PeriodicOptions, length: int, period: int, draws: int
) -> tuple[PeriodicRule, list[str]]:
    """Fix the defaults that depend on the length, and return notes on any cap as well."""
    terms, prior = TERM_COUNT[options.trend], options.full_prior()
    seasons.require_years(length, period)
    seasons.require_values(length, 1 + period * (terms + 1) + FEWEST_ROWS, period, "the test")
    needed = 1 + period * (2 * terms + 1) + max(FEWEST_ROWS, 2 * period)
    breaks, notes = seasons.breaks_allowed(options.max_breaks, terms, length, needed, period)
    form: model.Form = "changes" if prior.shift_variance else "levels"
    space = model.ModelSpace(length, period, options.trend, 1, breaks, 0, form, terms * period)
    return PeriodicRule(space, prior, options.draws or draws), notes


def study_rule(options: PeriodicStudyOptions, shape: Shape) -> tuple[PeriodicRule, list[str]]:
    period, nulls = seasons.require_period(options.period or shape.period), options.hypotheses
    by_season = (f"season {s + 1}" for s in range(period))
    reject_unknown(nulls, ["product", "sum", *F_NULLS, "no break", *by_season], "null")
    rule, notes = make_rule(options, shape.length, period, STUDY_DRAWS)
    if ("no break" in nulls or options.given_break) and not rule.space.max_breaks:
        raise InputError("given_break or the null 'no break' needs max_breaks=1")
    nulls = tuple(dict.fromkeys(nulls))
    return dataclasses.replace(rule, nulls=nulls, given_break=options.given_break), notes
