"""The structural models are weighed by their recent record of forecasting one step ahead."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float, Int, PRNGKeyArray

from jaxts_kernels._storage import map_large, store
from jaxts_kernels.models._structural._filter import Filter, Models, simulate
from jaxts_kernels.models._structural._prior import quarters_in_a_period
from jaxts_kernels.particles import spread_evenly
from jaxts_kernels.special import log

_MODELS_IN_A_BLOCK = 256
# A log score counts this much when it is new, and keeps this share of its weight for a quarter.
_LEARNING_RATE, _MEMORY = 0.7, 0.966
# Before a series with zeros is transformed, this share of its mean is added to it.
_SHIFT = 0.1
# The errors' squared scale is first guessed to be this share of the variance of the changes.
# Lest an outlier decide it, their sd is taken to be at most so many median absolute deviations.
_GUESS, _MOST_DEVIATIONS = 0.3, 5.0
_LARGEST_LOG = 300.0


class BoxCox(NamedTuple):
    """These are the transforms (u^power - 1) / power of u = (y + shift) / unit.

    Below u = 0 a power keeps the sign of u (Bickel and Doksum 1981), so that every value has an
    inverse. The unit makes the transforms free of the data's own.
    """

    powers: Float[Array, "transforms"]
    shift: Float[Array, ""]
    unit: Float[Array, ""]

    @classmethod
    def of(cls, series: Float[Array, "length"], count: ArrayLike, powers: ArrayLike) -> "BoxCox":
        """Return the transforms for the last ``count`` values of ``series``.

        If one of them is negative, all the powers are one.
        """
        real = jnp.arange(len(series)) >= len(series) - count
        least, unit = series.min(), jnp.abs(series).max()
        shift = jnp.where(least == 0, _SHIFT * series.mean(where=real), 0.0)
        return cls(jnp.where(least < 0, 1.0, powers), shift, unit)

    def apply(self, series: Float[Array, "length"]) -> Float[Array, "length transforms"]:
        """Return every transform of ``series``."""
        u, power = (series[:, None] + self.shift) / self.unit, self.powers
        bent = jnp.where(power == 0, jnp.log(u), (u**power - 1) / power)
        return jnp.where(power == 1, u - 1, bent)

    def log_slopes(self, series: Float[Array, "length"]) -> Float[Array, "length transforms"]:
        """Return the log derivatives of `apply`, which turn a density of z into one of y."""
        bent = (self.powers - 1) * jnp.log((series[:, None] + self.shift) / self.unit)
        return jnp.where(self.powers == 1, 0.0, bent) - jnp.log(self.unit)

    def undo(self, values: Array, transform: Int[Array, "..."]) -> Array:
        """Return the y of which these are the ``values`` under the ``transform`` at that place."""
        power = self.powers[transform]
        base = 1 + power * values
        logs = jnp.where(power == 0, values, log(jnp.abs(base)) / power)
        bent = jnp.sign(base) * jnp.exp(jnp.minimum(logs, _LARGEST_LOG))
        return jnp.where(power == 1, base, bent) * self.unit - self.shift


class Average(NamedTuple):
    """This holds the models after the last value."""

    models: Models
    known: Filter
    weights: Float[Array, "models"]
    log_likelihoods: Float[Array, "2 models"]
    """These are the log densities of the first few values and of all, given the first."""
    box_cox: BoxCox
    origins: Float[Array, "transforms"]
    """These are the transforms of the first value, from which the filters count."""

    def log_evidence(self) -> Float[Array, ""]:
        """Return the log density of the later values given the first few, over all the models."""
        early, whole = jax.nn.logsumexp(self.log_likelihoods, axis=1)
        return whole - early

    def transform_weights(self) -> Float[Array, "transforms"]:
        """Return the total weight of the models with each transform."""
        return (jnp.arange(len(self.origins))[:, None] == self.models.transform) @ self.weights

    def paths(self, key: PRNGKeyArray, horizon: int, groups: int, each: int) -> Array:
        """Return ``[horizon, each, groups]`` futures of y: ``each`` of ``groups`` drawn models."""
        model_key, error_key = jax.random.split(key)
        chosen = spread_evenly(model_key, self.weights, groups)
        models, known = jax.tree.map(lambda x: x[..., chosen], (self.models, self.known))
        paths = simulate(error_key, models, known, horizon, each) + self.origins[models.transform]
        return self.box_cox.undo(paths, models.transform)


def average(
    series: Float[Array, "length"], count: ArrayLike, models: Models, powers: ArrayLike, few: int
) -> Average:
    """Return the ``models`` with their weights, after the last ``count`` values of ``series``.

    A weight is the exponential of the model's log scores, each of which fades with its age. That
    is dynamic model averaging (Raftery, Kárný and Ettler 2010). The evidence is that of the values
    after the first ``few``. Any earlier entries of ``series`` should repeat its first real value.
    """
    models, period = jax.tree.map(jnp.asarray, models), len(models.pattern)
    length, first = len(series), len(series) - count
    box_cox = BoxCox.of(series, count, powers)
    values, slopes = box_cox.apply(series), box_cox.log_slopes(series)
    origins, fading = values[0], _MEMORY ** quarters_in_a_period(period)

    each = (_variance_of_changes(values, lag, first) for lag in (1, period))
    guesses = _GUESS * jnp.minimum(*each)

    def run(block: Models) -> tuple[Filter, Array, Array, Array]:
        def own(by_transform: Array) -> Array:
            return jax.lax.select_n(
                block.transform, *(jnp.full(block.tail.shape, x) for x in by_transform)
            )

        def step(time: Array, carried: tuple) -> tuple:
            state, score, early, whole = carried
            state, log_density = state.observe(block, own(values[time] - origins))
            log_density = store(log_density + own(slopes[time]))
            early += jnp.where(time < first + few, log_density, 0.0)
            return state, fading * score + log_density, early, whole + log_density

        none = jnp.zeros(block.tail.shape)
        start = Filter.start(block, own(guesses)), none, none, none
        return jax.lax.fori_loop(first + 1, length, step, start)

    size = min(_MODELS_IN_A_BLOCK, len(models.tail))
    blocks = jax.tree.map(lambda x: jnp.moveaxis(x.reshape(*x.shape[:-1], -1, size), -2, 0), models)
    known, scores, *log_likelihoods = jax.tree.map(
        lambda x: jnp.moveaxis(x, 0, -2).reshape(*x.shape[1:-1], -1), map_large(run, blocks)
    )
    # A scale can underflow in a very long run of equal values, and that model then drops out.
    weights = jax.nn.softmax(_LEARNING_RATE * jnp.where(jnp.isnan(scores), -jnp.inf, scores))
    return Average(models, known, weights, jnp.stack(log_likelihoods), box_cox, origins)


def _variance_of_changes(values: Array, lag: int, first: ArrayLike) -> Array:
    """Return a resistant variance of each column's changes over ``lag``, from row ``first`` on."""
    is_real = jnp.arange(len(values) - lag)[:, None] >= first
    changes = jnp.where(is_real, values[lag:] - values[:-lag], jnp.nan)
    deviation = jnp.nanmedian(jnp.abs(changes - jnp.nanmedian(changes, axis=0)), axis=0)
    most = jnp.where(deviation > 0, _MOST_DEVIATIONS * deviation, jnp.inf)
    return jnp.minimum(jnp.nanvar(changes, axis=0), most**2)
