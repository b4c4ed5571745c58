"""The rule of the seasonal test: its models and its prior at one length."""

import dataclasses
import functools
import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logit

from jaxts._method import seasons
from jaxts._method.rule import Calibrated, Shape
from jaxts._method.sample_size import cap_lags, capped_note, length_needed, require_length
from jaxts._methods.seasonal.options import SeasonalOptions
from jaxts._methods.seasonal.prior import SeasonalPrior
from jaxts._runtime.chains import chains_at_once
from jaxts._runtime.compilation import jit
from jaxts._runtime.run_lengths import RunLengths
from jaxts._runtime.runner import Runner
from jaxts_kernels._error_law import PLAIN, ErrorLaw
from jaxts_kernels.bootstrap import Scheme, simulate_like
from jaxts_kernels.models import seasonal_unit_root as model
from jaxts_kernels.models.seasonal_unit_root import ModelSpace
from jaxts_kernels.models.seasonal_unit_root._null import fitted_null
from jaxts_kernels.tally import Outcome

_STUDY_LENGTHS = RunLengths(chains=4, warmup=100, draws=400)


@dataclasses.dataclass(frozen=True)
class SeasonalRule(Calibrated):
    """The value is each frequency's probability of a root, from chains that jump among them."""

    space: ModelSpace
    lengths: RunLengths
    law: ErrorLaw = PLAIN

    @classmethod
    def of(cls, options: SeasonalOptions, shape: Shape) -> tuple["SeasonalRule", list[str]]:
        period = seasons.require_period(options.period or shape.period)
        space, notes = model_space(options, shape.length, period)
        return cls(space, options.run_lengths(_STUDY_LENGTHS), options.error_law()), notes

    def hypotheses(self) -> tuple[str, ...]:
        return seasons.frequency_keys(self.space.period)

    def series_at_once(self) -> int:
        return max(chains_at_once(self.space.length) // self.lengths.chains, 1)

    def constants(self, options: SeasonalOptions, level: float, seed: int, runner: Runner) -> Any:
        return kernel_prior(options.full_prior(), self.space)

    def outcome(self, keys: jax.Array, series: jax.Array, prior: model.Prior) -> Outcome:
        value, unconverged = model.root_probabilities(
            keys, series, prior, self.space, *self.lengths, self.law
        )
        return Outcome(value, logit(value), unconverged)

    def margins(self, probabilities: list[float]) -> np.ndarray:
        """Return the margins that this rule's chains would give at such probabilities.

        They are raised by a hair, so that a tie with a bootstrap series is not lost to rounding.
        """
        draws = self.lengths.chains * self.lengths.draws
        with_root = np.round(np.multiply(probabilities, draws))
        return np.log((with_root + 0.5) / (draws - with_root + 0.5)) + 1e-9

    def fit_nulls(self, values: jax.Array, margins: jax.Array, prior: model.Prior) -> Any:
        """Impose each frequency's root, together with the roots that are more probable than not."""
        roots = (margins > 0) | jnp.eye(len(margins), dtype=bool)
        return jax.lax.map(lambda own: fitted_null(values, own, self.space), roots)

    def simulate(self, key: jax.Array, null: Any, scheme: Scheme) -> jax.Array:
        return simulate_like(key, null, scheme, self.law, self.space.period)


def model_space(options: SeasonalOptions, length: int, period: int) -> tuple[ModelSpace, list[str]]:
    """Fix the defaults that depend on the length, and return notes on any cap as well."""
    seasons.require_years(length, period)

    def terms(breaks: int) -> int:
        return seasons.as_terms(period, period * (1 + breaks) + (options.trend == "ct"))

    lags, notes = (options.max_lags if options.lags is None else options.lags), list[str]()
    breaks = options.max_breaks
    if breaks is None:
        # A shift needs two years more than the least that would identify it.
        breaks = int(length >= length_needed(lags or 0, terms(1)) + 2 * period)
        if not breaks:
            notes.append(capped_note("max_breaks", 1, 0))
    fixed = options.lags is not None or options.full_prior().lag_variance is None
    if lags is None:
        lags, capped = cap_lags(length, period, terms(breaks))
        unchosen = f"A flat prior cannot average over the lags, so they were fixed at {lags}."
        notes += [unchosen] if fixed else capped
    require_length(length, lags, terms(breaks), "lags" if fixed else "max_lags")
    return ModelSpace(length, period, options.trend, lags * fixed, lags, breaks), notes


@functools.partial(jit, static=(0, 1))
def kernel_prior(prior: SeasonalPrior, space: model.ModelSpace) -> model.Prior:
    """Return the kernels' prior. A flat one cannot weigh a shift, so takes any allowed as given."""
    given = {name: math.inf if value is None else value for name, value in vars(prior).items()}
    found = model.make_prior(space, **given, trend_limit=math.inf if prior.trend_variance else 1.0)
    if prior.shift_variance is None:
        return found._replace(weights=found.weights.given_shift(space.max_breaks > 0))
    return found
