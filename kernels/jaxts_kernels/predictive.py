"""A forecast is held as a mixture of normal laws or as draws, and either can be scored.

Given its parameters, a Gaussian autoregression has a normal forecast. Mixing those laws over
parameter draws gives far more precise quantiles and densities than counting simulated paths.
"""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import erf, ndtri
from jax.scipy.stats import norm, t
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.special import find_root

__all__ = ["Predictive"]

# The kernel of a density estimate is Student t. Its scale is this many interquartile ranges, over
# the fifth root of the number of draws.
_KERNEL_FREEDOM, _BANDWIDTH = 5, 0.5
_CRPS_LEVELS = (np.arange(200) + 0.5) / 200


class Predictive(NamedTuple):
    """Each step ahead has a mixture of normal laws. The steps share weights that sum to one."""

    means: Float[Array, "steps components"]
    sds: Float[Array, "steps components"]
    weights: Float[Array, "components"]

    def mean(self) -> Float[Array, "steps"]:
        """Return the mean of each step, ``means @ weights``, shaped ``[steps]``."""
        return self._average(self.means)

    def cdf(self, value: Float[Array, "... steps"]) -> Float[Array, "... steps"]:
        """Return each step's probability of lying at or below ``value``.

            sum_k weights[k] Phi((value - means[k]) / sds[k])

        ``value`` and the result are ``[..., steps]``.
        """
        return self._average((1 + erf(self._standard(value) / math.sqrt(2))) / 2)

    def log_density(self, value: Float[Array, "... steps"]) -> Float[Array, "... steps"]:
        """Return the log of each step's density at ``value``.

            log sum_k weights[k] N(value; means[k], sds[k]^2)

        ``value`` and the result are ``[..., steps]``.
        """
        each = norm.logpdf(self._standard(value)) - jnp.log(self.sds)
        return jax.nn.logsumexp(each, axis=-1, b=self.weights)

    def quantiles(self, probabilities: Float[Array, "levels"]) -> Float[Array, "levels steps"]:
        """Return the values at which `cdf` equals ``probabilities``, as ``[levels, steps]``.

        ``probabilities`` is ``[levels]``. The values are found by Newton's method, between the
        least and the greatest of the components' own quantiles.
        """
        target = ndtri(probabilities)[:, None]
        each = self.means + target[..., None] * self.sds

        def gap(value: Array) -> tuple[Array, Array]:
            # On the normal scale the distribution function is almost a line.
            score = ndtri(jnp.clip(self.cdf(value), 0, 1))
            density = self._average(norm.pdf(self._standard(value)) / self.sds)
            return score - target, density / norm.pdf(score)

        return find_root(gap, each.min(axis=-1), each.max(axis=-1), self._average(each))

    def crps(self, value: Float[Array, "steps"]) -> Float[Array, "steps"]:
        """Return the continuous ranked probability score of each step at ``value``.

            E|X - value| - E|X - X'| / 2

        X and X' are independent draws of the forecast, and lower scores are better. The first term
        is exact, and the second pairs each component with one other, in a fixed shuffle. ``value``
        and the result are ``[steps]``.
        """
        other = np.random.default_rng(0).permutation(len(self.weights))
        spread = _mean_size(
            self.means - self.means[:, other], jnp.hypot(self.sds, self.sds[:, other])
        )
        pairs = self.weights * self.weights[other]
        distance = self._average(_mean_size(self.means - value[:, None], self.sds))
        return distance - jnp.sum(spread * pairs, axis=-1) / pairs.sum() / 2

    def rescale(self, offset: ArrayLike, scale: ArrayLike) -> "Predictive":
        """Return the law of ``offset + scale * X``, with an offset for each step."""
        means = jnp.expand_dims(offset, -1) + self.means * scale
        return Predictive(means, self.sds * scale, self.weights)

    def _standard(self, value: Array) -> Array:
        return (value[..., None] - self.means) / self.sds

    def _average(self, values: Array) -> Array:
        return jnp.sum(values * self.weights, axis=-1)


class Simulated(NamedTuple):
    """This is a forecast that is known by its draws. It is scored as a `Predictive` is."""

    ordered: Float[Array, "steps draws"]
    """These are each step's draws, in rising order."""

    def cdf(self, value: Float[Array, "... steps"]) -> Float[Array, "... steps"]:
        """Return each step's share of draws at or below ``value``."""
        return jnp.mean(self.ordered <= value[..., None], axis=-1, dtype=float)

    def log_density(self, value: Float[Array, "... steps"]) -> Float[Array, "... steps"]:
        """Return the log of a kernel estimate of each step's density at ``value``.

        The kernel's heavy tails keep it moderate beyond the last draw.
        """
        lower, upper = self.quantiles(jnp.array([0.25, 0.75]))[..., None]
        count = self.ordered.shape[-1]
        width = _BANDWIDTH * (upper - lower) * count**-0.2
        each = t.logpdf(value[..., None], _KERNEL_FREEDOM, self.ordered, width)
        return jax.nn.logsumexp(each, axis=-1) - math.log(count)

    def quantiles(self, probabilities: Float[Array, "levels"]) -> Float[Array, "levels steps"]:
        """Return the values at which `cdf` reaches ``probabilities``, as ``[levels, steps]``."""
        places = probabilities * (self.ordered.shape[-1] - 1)
        below, above = (self.ordered[:, f(places).astype(int)] for f in (jnp.floor, jnp.ceil))
        return (below + places % 1 * (above - below)).T

    def crps(self, value: Float[Array, "steps"]) -> Float[Array, "steps"]:
        """Return the ranked probability score, as twice the mean loss of 200 quantiles."""
        gaps = value - self.quantiles(jnp.asarray(_CRPS_LEVELS))
        return 2 * jnp.mean(gaps * (_CRPS_LEVELS[:, None] - (gaps < 0)), axis=0)


def _mean_size(mean: Array, sd: Array) -> Array:
    """Return E|X| for a normal X."""
    return mean * erf(mean / (math.sqrt(2) * sd)) + 2 * sd * norm.pdf(mean / sd)
