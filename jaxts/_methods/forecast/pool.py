"""The pooled forecast, which averages structural models and periodic autoregressions."""

import dataclasses
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from jaxts._methods.forecast.forecaster import Forecaster, make_forecaster, values_needed
from jaxts._methods.forecast.options import ModelOptions
from jaxts._runtime.blocks import padded_length
from jaxts_kernels._storage import only_if
from jaxts_kernels.models import _structural as structural, periodic

FEWEST_VALUES = 4
_MODELS, _PATHS_OF_A_MODEL = 2048, 8
# The two families are weighed by their evidences, raised to this power, from these odds.
_TEMPERATURE, _LOG_ODDS_OF_PERIODIC = 0.5, -2.0


class Pooled(NamedTuple):
    """The draws of a pooled forecast, and the weights behind them."""

    paths: jax.Array
    """The series' future, as ``[step, draw]``."""
    powers: jax.Array
    """The Box-Cox powers, which are all one if the series has a negative value."""
    power_weights: jax.Array
    """Their weights among the structural models. The autoregressions take the heaviest."""
    p_periodic: jax.Array
    autoregressions: jax.Array | None
    """Their probabilities among themselves, by order, tightness and break date."""


@dataclasses.dataclass(frozen=True)
class Pool:
    """The pooled forecast with every setting fixed. Its series are as a `Forecaster`'s."""

    length: int
    period: int
    """The seasons of the structural models, which is 1 if the series is too short for any."""
    horizon: int
    groups: int
    """The number of models that are drawn."""
    powers: tuple[float, ...]
    autoregressions: Forecaster | None

    def padded(self) -> "Pool":
        own = self.autoregressions
        return self.with_length(own.padded().space.length if own else padded_length(self.length))

    def with_length(self, length: int) -> "Pool":
        own = self.autoregressions and self.autoregressions.with_length(length)
        return dataclasses.replace(self, length=length, autoregressions=own)

    def forecast(self, key: jax.Array, series: jax.Array, count: Any) -> Pooled:
        (key, periodic_key), own = jax.random.split(key), self.autoregressions
        models = structural.default_models(self.period, _MODELS)
        few = own.space.max_order if own else 1
        average = structural.average(series, count, models, jnp.array(self.powers), few)
        paths = average.paths(key, self.horizon, self.groups, _PATHS_OF_A_MODEL)
        share, probabilities = jnp.zeros(()), None
        if own:
            paths, share, probabilities = _join(own, periodic_key, series, count, average, paths)
        powers, weights = average.box_cox.powers, average.transform_weights()
        return Pooled(paths.reshape(self.horizon, -1), powers, weights, share, probabilities)


def _join(
    own: Forecaster,
    key: jax.Array,
    series: jax.Array,
    count: Any,
    average: structural.Average,
    paths: jax.Array,
) -> tuple[jax.Array, jax.Array, jax.Array]:
    """Give the autoregressions their share of the ``paths``, and return it with their weights."""
    box_cox, transform = average.box_cox, jnp.argmax(average.transform_weights())
    data, (offset, scale) = own.data(box_cox.apply(series)[:, transform], count)
    models = periodic.enumerate_models(data, own.kernel_prior())
    is_row = jnp.arange(len(series)) >= len(series) - count + own.space.max_order
    jacobian = jnp.sum(box_cox.log_slopes(series)[:, transform] - jnp.log(scale), where=is_row)
    lead = jax.nn.logsumexp(models.log_weights) + jacobian - average.log_evidence()
    # Regressions that have lost their digits get no weight.
    share = jnp.nan_to_num(jax.nn.sigmoid(_TEMPERATURE * lead + _LOG_ODDS_OF_PERIODIC))
    taken = jnp.diff(jnp.round(share * jnp.arange(own.draws + 1))) > 0

    def joined() -> jax.Array:
        keys = jax.random.split(key, _PATHS_OF_A_MODEL + 1)
        drawn = own.draw(keys[0], data, models)
        simulate = jax.vmap(periodic.simulate_future, (0, None, None, None), out_axes=1)
        future = simulate(keys[1:], drawn.coefficients, drawn.variance, data)[..., : own.draws]
        future = box_cox.undo(offset[:, None, None] + scale * future, transform)
        return jnp.where(taken, future, paths)

    return only_if(taken.any(), joined, paths), share, jnp.nan_to_num(models.probabilities())


def make_pool(
    length: int, period: int, horizon: int, draws: int, power: float | None
) -> tuple[Pool, list[str]]:
    """Return the pool that a series can carry, with notes on any models that it is too short for.

    A Box-Cox ``power`` takes the place of the average over the powers.
    """
    groups, plain = -(-draws // _PATHS_OF_A_MODEL), ModelOptions(horizon=horizon)
    powers = structural.POWERS if power is None else (power,) * len(structural.POWERS)
    own, notes = None, ["The series is short, so the periodic autoregressions were left out."]
    if length >= values_needed(plain, 1, period, ("bayes",)):
        own, notes = make_forecaster(plain, length, period, groups)
    if 1 < period > length - FEWEST_VALUES:
        needed, period = period + FEWEST_VALUES, 1
        notes.append(f"The forecast has no seasonal pattern, which takes {needed} values to learn.")
    return Pool(length, period, horizon, groups, powers, own), notes
