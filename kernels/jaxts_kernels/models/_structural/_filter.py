"""One recursion gives a structural model's one-step forecasts, its likelihood and its future.

It is the Kalman filter, with two changes. The errors' scale is learnt with a fading memory (West
and Harrison 1997), and the errors may have heavy tails, in which case a large one counts for less.
Each value is Student t given the past, so the recursion defines the model and is exact for it.
"""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int, PRNGKeyArray

from jaxts_kernels._storage import store
from jaxts_kernels.distributions._normal import quick_uniforms
from jaxts_kernels.linalg import widen
from jaxts_kernels.special import log, log1p, squared_gamma_ratio


class Models(NamedTuple):
    """These are the models' parameters. Variances are multiples of the errors' squared scale."""

    irregular: Float[Array, "*models"]
    level: Float[Array, "*models"]
    """This is the variance of the level's own shocks."""
    drift: Float[Array, "*models"]
    """This is the prior variance of the level's constant change."""
    slope: Float[Array, "*models"]
    """This is the stationary variance of the part of that change that fades."""
    damping: Float[Array, "*models"]
    cycle: Float[Array, "*models"]
    """This is the cycle's stationary variance."""
    cycle_root: Float[Array, "*models"]
    pattern: Float[Array, "season *models"]
    """These are the covariances of one season's effect with its own and each later season's."""
    pattern_root: Float[Array, "*models"]
    discount: Float[Array, "*models"]
    """This share of what is known of the errors' scale lasts from one period to the next."""
    tail: Float[Array, "*models"]
    """This is one over the errors' degrees of freedom, given their scale."""
    robust: Bool[Array, "*models"]
    """This says whether the components, and not the scale alone, discount a large error."""
    transform: Int[Array, "*models"]
    """This is the position of the model's Box-Cox power."""


class Components(NamedTuple):
    """This is a state vector. The pattern starts at the present season."""

    level: Array
    drift: Array
    slope: Array
    cycle: Array
    pattern: Array

    def observed(self) -> Array:
        """Return what the components add up to."""
        return self.level + self.cycle + self.pattern[0]

    def advanced(self, models: Models) -> "Components":
        """Return the components a period later, without shocks."""
        return Components(
            self.level + self.drift + self.slope,
            self.drift,
            models.damping * self.slope,
            models.cycle_root * self.cycle,
            models.pattern_root * store(jnp.roll(self.pattern, -1, axis=0)),
        )

    def plus(self, weight: Array, other: "Components") -> "Components":
        """Return ``self + weight * other``."""
        return jax.tree.map(lambda own, added: own + weight * added, self, other)


class Gains(NamedTuple):
    """This is the part of the Kalman filter that does not depend on the data.

    The changes of z are stationary, so the state's covariance changes by a matrix of rank one,
    ``size * direction direction'``. Following that alone is the Chandrasekhar recursion of Morf,
    Sidhu and Kailath (1974), whose cost is linear in the size of the state.
    """

    covariance: Components
    """This is the covariance of the next state with the present value, given the past."""
    variance: Array
    """This is the variance of the present value, given the past."""
    direction: Components
    size: Array

    @classmethod
    def start(cls, models: Models) -> "Gains":
        """Return the gains at the second value, when the level's prior is flat."""
        cycle, slope = models.cycle * (1 - models.cycle_root), models.slope
        pattern = models.pattern - models.pattern_root * jnp.roll(models.pattern, -1, axis=0)
        level = models.irregular + models.level + models.drift + slope + cycle + pattern[0]
        with_change = Components(level, models.drift, models.damping * slope, cycle, pattern)
        variance = with_change.observed() + models.irregular
        covariance = with_change.advanced(models)
        direction = covariance._replace(level=covariance.level - variance)
        return cls(covariance, variance, direction, -1 / variance)

    def advanced(self, models: Models) -> "Gains":
        """Return the gains of the next value."""
        seen = store(self.direction.observed())
        pull, push = store((self.size * seen, -seen / self.variance))
        variance, moved = self.variance + pull * seen, self.direction.advanced(models)
        return Gains(
            self.covariance.plus(pull, moved),
            variance,
            moved.plus(push, self.covariance),
            self.size - pull**2 / variance,
        )


class Filter(NamedTuple):
    """This is all that the models know before a value. The series' first value counts as zero."""

    mean: Components
    gains: Gains
    memory: Array
    """This is the number of past errors, each discounted by its age."""
    squares: Array
    """This is the sum of their standardised squares, discounted alike."""

    @classmethod
    def start(cls, models: Models, guess: Array) -> "Filter":
        """Return the filter before the second value.

        The ``guess`` at the errors' squared scale counts as much as one error.
        """
        gains = Gains.start(models)
        mean = jax.tree.map(jnp.zeros_like, gains.covariance)
        return cls(mean, gains, models.discount, models.discount * guess)

    def law(self, models: Models) -> tuple[Array, Array, Array]:
        """Return the centre, the squared scale and the degrees of freedom of the next value."""
        spread = self.gains.variance * self.squares / self.memory
        freedom = self.memory / (1 + models.tail * self.memory)
        return store((self.mean.observed(), spread, freedom))

    def updated(self, models: Models, error: Array, square: Array) -> "Filter":
        """Return the filter after an ``error``, whose square over its scale's is ``square``."""
        weight = store((1 + models.tail) / (1 + models.tail * square))
        step = store(error * jnp.where(models.robust, jnp.sqrt(weight), 1) / self.gains.variance)
        return Filter(
            self.mean.advanced(models).plus(step, self.gains.covariance),
            self.gains.advanced(models),
            models.discount * (self.memory + 1),
            models.discount * (self.squares + weight * error**2 / self.gains.variance),
        )

    def observe(self, models: Models, value: Array) -> tuple["Filter", Array]:
        """Return the filter after ``value``, and the log density that it gave that value."""
        centre, spread, freedom = self.law(models)
        error, square = store((value - centre, (value - centre) ** 2 / spread))
        peak = store(squared_gamma_ratio(freedom / 2) / (math.pi * freedom * spread))
        log_density = (log(peak) - (freedom + 1) * log1p(square / freedom)) / 2
        return self.updated(models, error, square), log_density


def simulate(
    key: PRNGKeyArray, models: Models, known: Filter, horizon: int, each: int
) -> Float[Array, "horizon each models"]:
    """Return ``each`` paths of every model's next ``horizon`` values.

    ``each`` is even, and the second half of the paths has the first half's errors with their signs
    changed. The t variates are those of Bailey (1994).
    """
    models, known = jax.tree.map(lambda x: x[..., None, :], (models, known))
    shape = each // 2, known.memory.shape[-1]
    radii, angles = quick_uniforms(key, (2, horizon, *shape))
    # Single precision is ample for an angle, and its cosine vectorises.
    cosines = jnp.cos(math.pi * angles.astype(jnp.float32)).astype(float)
    signs = widen(jnp.array([1.0, -1.0]), 3)

    def step(state: Filter, turn: tuple[Array, Array]) -> tuple[Filter, Array]:
        radius, cosine = turn
        centre, spread, freedom = state.law(models)
        size = jnp.sqrt(freedom * (jnp.exp(-2 * log(radius) / freedom) - 1)) * cosine
        standard = store((signs * store(size)).reshape(each, -1))
        error = store(standard * jnp.sqrt(spread))
        return state.updated(models, error, standard**2), centre + error

    mean, squares = jax.tree.map(lambda x: x.repeat(each, axis=-2), (known.mean, known.squares))
    start = known._replace(mean=mean, squares=squares)
    return jax.lax.scan(step, start, (radii, cosines))[1]
