"""The rule of the robust unit-root test, and the null distribution of its log odds."""

import dataclasses
import functools
from typing import Any, ClassVar

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import InputError
from jaxts._method.classical import null_series
from jaxts._method.null_distribution import NullDistribution, null_block, null_distributions
from jaxts._method.null_tables import tabled_draws
from jaxts._method.rule import Calibrated, Shape
from jaxts._methods.robust.options import Part, RobustOptions
from jaxts._runtime.blocks import padded_length
from jaxts._runtime.run_lengths import RunLengths
from jaxts._runtime.runner import Runner
from jaxts_kernels.bootstrap import Scheme, only_null
from jaxts_kernels.models import robust_unit_root as model
from jaxts_kernels.models.robust_unit_root._null import PosteriorNull
from jaxts_kernels.models.robust_unit_root._sampler import chain_states
from jaxts_kernels.tally import Outcome

SHORT_RUN = RunLengths(chains=1, warmup=60, draws=160)
"""This is the run on each series of a study, a bootstrap or a null distribution."""

_FEWEST_VALUES, _FEWEST_YEARS, _NULL_DRAWS = 20, 3, 2000
# The table holds while so few values are missing, and with so many values to a seasonal mean.
_MISSING_IN_TABLE, _VALUES_TO_A_SEASON = 0.2, 8
# The table is read as if it were so many sorted draws, which sets the least p-value.
_TABLE_DRAWS = 1999
# A fitted null in a study holds so many draws of the short run.
_NULL_STATES = 16


@dataclasses.dataclass(frozen=True)
class RobustRule(Calibrated):
    """The value is P(unit root), and the margin is its log odds less their critical value."""

    rejects_above: ClassVar[bool] = False

    length: int
    trend: str
    period: int
    without: tuple[Part, ...]
    run: RunLengths = SHORT_RUN
    gaps: tuple[int, ...] = ()
    """The positions of the values that are missing in the simulated null."""

    def prior(self) -> model.Prior:
        absent = {part: 0.0 for part in self.without if part != "seasons"}
        return model.make_prior(self.trend, self.period, **absent)

    def null(self, draws: int | None, seed: int, runner: Runner) -> tuple[NullDistribution, int]:
        """Return the null distribution, and the number of walks simulated: 0 for the table."""
        is_tabled = (
            set(self.without) <= {"seasons"}
            and self.run.warmup >= SHORT_RUN.warmup
            and self.run.draws >= SHORT_RUN.draws
            and len(self.gaps) <= _MISSING_IN_TABLE * self.length
            and self.length >= _VALUES_TO_A_SEASON * self.period
        )
        if is_tabled and draws is None:
            return tabled_null(self.length, self.trend), 0
        null = null_distributions(self, draws or _NULL_DRAWS, seed, runner)[0]
        return null, len(null.draws)

    def null_statistics(self, keys: jax.Array) -> jax.Array:
        walks = null_series(keys, self.length).at[np.array(self.gaps, int)].set(jnp.nan)
        return self._sample(jax.random.fold_in(keys[0], 2), walks, self.prior())[0]

    def footprint(self) -> int:
        return 25 * self.length * self.run.chains

    def series_at_once(self) -> int:
        # A block shares one key, so a change here would change the counts of stored studies.
        return null_block(self)

    def constants(self, options: RobustOptions, level: float, seed: int, runner: Runner) -> Any:
        critical = self.null(options.null_draws, seed, runner)[0].critical_value(level)
        if not np.isfinite(critical):
            raise InputError(f"a level of {level:g} needs null_draws of {10 / level:,.0f} or so")
        return self.prior(), critical

    def bootstrap_constants(self, options: Any, seed: int, runner: Runner) -> Any:
        return self.prior(), 0.0

    def outcome(self, keys: jax.Array, series: jax.Array, constants: Any) -> Outcome:
        return self.analyse(keys, series, constants)[0]

    def analyse(self, keys: jax.Array, series: jax.Array, constants: Any) -> tuple[Outcome, Any]:
        (prior, critical), count = constants, series.shape[1]
        log_odds, states = self._sample(keys[0], series, prior)
        first_chains = jax.tree.map(lambda x: jnp.moveaxis(x[..., :count], -1, 0), states)
        return Outcome(jax.nn.sigmoid(log_odds), log_odds - critical), first_chains

    def fit_nulls(self, values: jax.Array, states: model.State, constants: Any) -> Any:
        series, _, _, data = self._standardize(values)
        return only_null(PosteriorNull.of(states, _NULL_STATES, series, data))

    def simulate(self, key: jax.Array, null: PosteriorNull, scheme: Scheme) -> jax.Array:
        return null.simulate(key, scheme, self.length)

    def _standardize(self, values: jax.Array) -> model.Standardized:
        # Sums over time are quickest where it divides into ten.
        padding = [(0, padded_length(self.length, 10) - self.length)] + [(0, 0)] * (values.ndim - 1)
        return model.standardize(jnp.pad(values, padding), self.trend, self.period, self.length)

    def _sample(
        self, key: jax.Array, values: jax.Array, prior: model.Prior
    ) -> tuple[jax.Array, model.State]:
        """Return each series' log odds, and the draws behind them."""
        chains, warmup, draws = self.run
        series, _, _, data = self._standardize(jnp.tile(values, chains))
        states = chain_states(key, series, data, prior, warmup, draws)
        return model.average_log_odds(states.log_odds.reshape(draws * chains, -1)), states


@functools.lru_cache(maxsize=256)
def tabled_null(length: int, trend: str) -> NullDistribution:
    """Return the null of the log odds on Gaussian random walks, from the shipped table."""
    found = tabled_draws("robust-unit-root", f"trend={trend}", length, _TABLE_DRAWS, power=0.5)
    assert found is not None
    return NullDistribution(found[0])


def make_rule(
    options: RobustOptions, shape: Shape, gaps: tuple[int, ...] = ()
) -> tuple[RobustRule, list[str]]:
    """Return the rule for short runs, and a note if there are too few years for the seasons."""
    if (count := shape.length - len(gaps)) < _FEWEST_VALUES:
        raise InputError(
            f"it is too short: the test needs at least {_FEWEST_VALUES} values; got {count}"
        )
    period, notes = 1 if "seasons" in options.without else options.period or shape.period or 1, []
    if count < _FEWEST_YEARS * period:
        period, notes = (
            1,
            [f"There are fewer than {_FEWEST_YEARS} years, so no seasonal means were removed."],
        )
    return RobustRule(shape.length, options.trend, period, options.without, gaps=gaps), notes


def study_rule(options: RobustOptions, shape: Shape) -> tuple[RobustRule, list[str]]:
    rule, notes = make_rule(options, shape)
    return dataclasses.replace(rule, run=options.run_lengths(SHORT_RUN)), notes
