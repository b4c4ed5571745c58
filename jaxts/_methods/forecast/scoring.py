"""The forecasting methods by name, and their scores against what came to pass."""

import dataclasses
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from jaxts._methods.forecast.forecaster import Forecaster, make_forecaster
from jaxts._methods.forecast.options import ModelOptions, Rival
from jaxts._methods.forecast.pool import Pool, make_pool
from jaxts_kernels.predictive import Predictive, Simulated


class Scores(NamedTuple):
    """The scores of a forecast at each step."""

    median: jax.Array
    """The point forecast. Far ahead, a few explosive draws would decide a mean."""
    position: jax.Array
    """The forecast's probability of a value below the outcome."""
    log_score: jax.Array
    crps: jax.Array

    @classmethod
    def of(cls, found: Predictive | Simulated, outcome: jax.Array) -> "Scores":
        if isinstance(found, Predictive) and len(found.weights) == 1:
            median = found.mean()
        else:
            median = found.quantiles(jnp.full(1, 0.5))[0]
        return cls(median, found.cdf(outcome), -found.log_density(outcome), found.crps(outcome))


@dataclasses.dataclass(frozen=True)
class Contest:
    """The methods for one series, with every setting fixed. The pool is there if it takes part."""

    forecaster: Forecaster
    pool: Pool | None

    @classmethod
    def of(
        cls,
        options: ModelOptions,
        length: int,
        period: int,
        draws: int,
        methods: tuple[Rival, ...],
        power: float | None = None,
    ) -> tuple["Contest", list[str]]:
        """Fix the defaults that depend on the length, and return notes on any cap as well."""
        forecaster, notes = make_forecaster(options, length, period, draws, methods)
        pool = None
        if "pooled" in methods:
            pool, own = make_pool(length, period, forecaster.space.horizon, forecaster.draws, power)
            notes = own if methods == ("pooled",) else notes
        return cls(forecaster, pool), notes

    def padded_to(self, length: int) -> "Contest":
        """Return the same methods, for series of up to this length."""
        forecaster = self.forecaster.with_length(length).padded()
        return Contest(forecaster, self.pool and self.pool.with_length(forecaster.space.length))

    def score(
        self, method: Rival, key: jax.Array, series: jax.Array, count: Any, outcome: jax.Array
    ) -> Scores:
        if method != "pooled":
            return Scores.of(self.forecaster.predict(method, key, series, count), outcome)
        assert self.pool is not None
        return Scores.of(Simulated(jnp.sort(self.pool.forecast(key, series, count).paths)), outcome)
