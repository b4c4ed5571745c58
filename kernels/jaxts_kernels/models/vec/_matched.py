"""The matched prior gives a form with common cycles what it shares with the plain VEC.

The cycles' effects are orthonormal, so the loadings and D have the scale of the plain VEC's
coefficients. But they have fewer entries, which would let a cycle or a relation fade away at little
cost. So their normal densities are tilted, until their cross-products have the Wishart law of a
matrix with more rows: one for each co-feature, which makes up for those lost, and a few to spare.
The weak form loses no loadings. Their tilt keeps their size, and only evens out the relations.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax.scipy.special import gammaln
from jaxtyping import Array, ArrayLike, Bool, Float

from jaxts_kernels._algebra import concatenate, masked, matmul, sum_entries
from jaxts_kernels._storage import store
from jaxts_kernels.distributions._matrix import lower_root, whitening
from jaxts_kernels.linalg import add_up, factorize, multiply
from jaxts_kernels.models.vec._model import Matched, Prior, State, live_products, loading_variance


class Tilt(NamedTuple):
    """A tilt multiplies the density of a normal matrix X by det(X'X) ** (power / 2)."""

    power: Float[Array, ""]
    rows: Array
    """This is the number of X's rows that count. The others are zero."""
    columns: Bool[Array, "columns"]
    """This marks the columns that count. Without a power it marks none."""
    keeps_size: ArrayLike = False
    """If so, the factor is that of X over its norm, and the norm keeps its law."""

    def log_factor(self, matrix: Array) -> Float[Array, "*batch"]:
        """Return the log of the factor for ``matrix``, shaped ``[rows, columns, *batch]``."""
        products = live_products(matrix, self.columns)
        squares = sum(products[i, i] * live for i, live in enumerate(self.columns))
        size = jnp.log(jnp.where(self._shape_entries > 0, squares, 1.0))
        return self.power * log_volume(products) - self._shape_entries * size / 2

    def log_mean(self, variance: Array) -> Float[Array, "*batch"]:
        """Return the log of the factor's mean, if the entries are normal with this ``variance``."""
        freedom = self.rows - np.arange(len(self.columns))
        moments = gammaln((freedom + self.power) / 2) - gammaln(freedom / 2)
        count = jnp.maximum(self.rows * self.columns.sum(), 1)
        of_norm = gammaln((count + self._shape_entries) / 2) - gammaln(count / 2)
        return moments.sum(where=self.columns) - of_norm + self.entries * jnp.log(2 * variance) / 2

    @property
    def size_power(self) -> Array:
        """Return the power, or zero if the tilt leaves the size alone."""
        return jnp.where(self.keeps_size, 0.0, self.power)

    @property
    def entries(self) -> Array:
        """Return how many further entries the tilt stands for in the law of the variance."""
        return self.size_power * self.columns.sum()

    @property
    def _shape_entries(self) -> Array:
        return (self.power - self.size_power) * self.columns.sum()

    def draw(self, own: Array, further: Array) -> Array:
        """Return a draw at unit variance, from standard normal rows: its ``own`` and ``further``.

        It keeps the directions of its own rows, and has the cross-products that all of them give.
        Its size is theirs too, which is independent of their shape and so may be replaced.
        """
        whole = concatenate([own, masked(further, jnp.arange(len(further)) < self.power)])
        directions = matmul(own, whitening(live_products(own, self.columns)))
        drawn = multiply(directions, lower_root(live_products(whole, self.columns)).swapaxes(0, 1))
        ratio = sum_entries(own**2) / sum_entries(drawn**2)
        return drawn * jnp.sqrt(jnp.where(self._shape_entries > 0, ratio, 1.0))


def lag_tilt(prior: Prior, rows: int) -> Tilt:
    """Return the tilt of a D with so many ``rows``."""
    count = prior.live_lags(rows).sum()
    power = _power(prior, (prior.matched or Matched()).spare_for_lags) * (count > 0)
    return Tilt(power, count, prior.live_cycles & (power > 0))


def loading_tilt(prior: Prior) -> Tilt:
    """Return the tilt of the loadings, with a column for each relation."""
    spare, is_weak = prior.matched or Matched(), jnp.equal(prior.strong, 0)
    whole = _power(prior, spare.spare_for_loadings)
    evening = spare.for_even_loadings * (whole > 0) * (prior.relations.sum() > 1)
    power = jnp.where(is_weak, evening, whole)
    return Tilt(power, prior.live_responses.sum(), prior.relations & (power > 0), is_weak)


def log_tilt(state: State, prior: Prior) -> Float[Array, "*batch"]:
    """Return the log of the prior density of D and the loadings over their normal one.

    The result is ``[*batch]``. It is zero for any ``state`` unless ``prior`` is the matched one and
    has co-features.
    """
    lags, loadings = lag_tilt(prior, len(state.short_run)), loading_tilt(prior)
    factors = lags.log_factor(state.short_run) + loadings.log_factor(state.loadings.swapaxes(0, 1))
    variance = loading_variance(state.shrinkage, prior)
    return factors - lags.log_mean(state.shrinkage[1]) - loadings.log_mean(variance)


def log_volume(products: Array) -> Array:
    """Return half the log determinant of ``products``."""
    return add_up(store(jnp.log(factorize(products).pivots))) / 2


def _power(prior: Prior, spare: int) -> Array:
    if prior.cycles is None or not prior.matched:
        return jnp.zeros(())
    return 1.0 * jnp.greater(prior.cycles.cofeatures, 0) * jnp.add(prior.cycles.cofeatures, spare)
