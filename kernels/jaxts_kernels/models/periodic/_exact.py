"""The posterior over every order and date, and independent draws from it."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Int, PRNGKeyArray

from jaxts_kernels.conjugate import log_evidence, variance_posterior
from jaxts_kernels.distributions import InverseGamma
from jaxts_kernels.linalg import Factor, add_up, factorize, widen
from jaxts_kernels.models.periodic._data import Data
from jaxts_kernels.models.periodic._prior import Prior
from jaxts_kernels.models.periodic._regression import (
    coefficient_law,
    over_seasons,
    pooling_terms,
    split_products,
    with_precision,
)
from jaxts_kernels.moments import running_sums


class Models(NamedTuple):
    """Date 0 is no break, and the first order is 1."""

    log_weights: Float[Array, "order tightness dates"]
    """Prior probability times evidence. NaN where a regression has lost its digits."""
    squares: Float[Array, "order tightness dates"]
    """The residual sum of squares, with the prior's penalty."""
    freedom: Float[Array, "order 2"]
    """Rows less flat coefficients, without a break and with one."""
    factor: Factor
    """Of each split's regression, as ``[column, column, tightness, split]``."""

    def probabilities(self) -> Float[Array, "order tightness dates"]:
        return jax.nn.softmax(self.log_weights, axis=None)


class Parameters(NamedTuple):
    """Draws, on the last axis."""

    order: Int[Array, "draws"]
    tightness: Int[Array, "draws"]
    date: Int[Array, "draws"]
    coefficients: Float[Array, "columns season draws"]
    variance: Float[Array, "draws"]


def enumerate_models(data: Data, prior: Prior) -> Models:
    """One factorisation of each split gives every order."""
    products, period = split_products(data)[:, :, None], data.weights.shape[1]
    count, size = len(data.terms), len(prior.precision)
    # Without a break the first regime's terms have no rows, and need some proper prior.
    unused = (jnp.arange(size) // max(count, 1) == 1) & (count > 0)
    flat = prior.precision == 0
    spare = (unused[:, None] & flat)[..., None] & (jnp.arange(products.shape[-1]) < period)
    precision = prior.precision[..., None] + spare
    factor = factorize(with_precision(products, precision))

    def by_order(values: Array) -> Array:
        """Sums over the columns that each order has."""
        lags = values[2 * count :]
        return add_up(values[: 2 * count]) + (running_sums(lags) if len(lags) > 1 else lags)

    ratios = factor.pivots[:-1] / jnp.where(precision > 0, precision, 1.0)
    own = jnp.log(ratios[2 * count :].at[0].multiply(jnp.prod(ratios[: 2 * count], axis=0)))
    log_determinants = over_seasons(running_sums(own) if len(own) > 1 else own, period)
    if prior.shared_precision is None:
        explained = by_order(factor.lower[-1, :-1] ** 2 * factor.pivots[:-1])
        squares = over_seasons(factor.pivots[-1] + (explained[-1] - explained), period)
    else:
        squares, more = _pool(factor, products, prior, count, period)
        log_determinants += more

    lost = by_order(jnp.stack([flat[:, 0] & ~unused, flat[:, 0]], axis=1).astype(float))
    freedom = data.weights.sum() - period * lost
    none = jnp.arange(len(data.dates)) == 0
    constants = log_evidence(prior.variance, 2.0, freedom, 0.0)
    given = variance_posterior(prior.variance, squares, _by_date(freedom, none))
    evidence = _by_date(constants, none) - log_determinants / 2
    evidence -= given.shape * jnp.log(given.scale / (prior.variance.scale + 1))
    chances = jnp.where(none, 1 - prior.p_break, prior.p_break * data.dates)
    chances *= prior.orders[:, None, None] / flat.shape[1]
    log_weights = jnp.where(chances > 0, jnp.log(chances) + evidence, -jnp.inf)
    return Models(log_weights, squares, freedom, factor)


def _by_date(pair: Float[Array, "order 2"], none: Array) -> Array:
    return jnp.where(none, pair[:, None, :1], pair[:, None, 1:])


def _pool(
    factor: Factor, products: Array, prior: Prior, count: int, period: int
) -> tuple[Array, Array]:
    """Integrate out the shared coefficients: the squares, and their log determinant ratio."""
    assert prior.shared_precision is not None
    shared = widen(prior.shared_precision, 3)
    squares = jnp.broadcast_to(products[-1, -1], factor.pivots.shape[1:])
    start, rotated = pooling_terms(factor, prior.precision[..., None], squares)

    def add_lag(remaining: Array, turn: tuple[Array, Array]) -> tuple[Array, Any]:
        column, row = turn
        remaining -= row[:, None] * row
        pivots = factorize(with_precision(over_seasons(remaining, period), shared)).pivots
        used = widen(jnp.arange(len(shared)), 3) <= column
        ratio = jnp.prod(jnp.where(used, pivots[:-1] / shared, 1.0), axis=0)
        return remaining, (pivots[-1], jnp.log(ratio))

    start -= sum(row[:, None] * row for row in rotated[: 2 * count])
    turns = jnp.arange(2 * count, len(shared)), rotated[2 * count :]
    return jax.lax.scan(add_lag, start, turns)[1]


def spread_evenly(key: PRNGKeyArray, probabilities: Float[Array, "choices"], count: int) -> Array:
    """Systematic sampling: each index comes up as often as expected, to within one."""
    running = jnp.cumsum(probabilities)
    points = (jnp.arange(count) + 1 - jax.random.uniform(key)) / count * running[-1]
    return jnp.minimum(jnp.searchsorted(running, points), len(running) - 1)


def draw_parameters(
    key: PRNGKeyArray, models: Models, data: Data, prior: Prior, groups: int, each: int
) -> Parameters:
    """``each`` draws, an even number in antithetic pairs, for each of ``groups`` drawn models.

    The prior has to be proper in the coefficients.
    """
    model_key, variance_key, noise_key = jax.random.split(key, 3)
    probabilities = models.probabilities().ravel()
    chosen = spread_evenly(model_key, probabilities, groups)
    lags, tightness, date = jnp.unravel_index(chosen, models.log_weights.shape)
    size, period = len(prior.precision), data.weights.shape[1]
    splits = date + (jnp.arange(period)[:, None] - date) % period
    active = jnp.arange(size)[:, None] <= 2 * len(data.terms) + lags
    law = coefficient_law(
        split_products(data)[:, :, splits],
        prior.precision[:, tightness],
        prior.shared_precision,
        active,
    )
    given = variance_posterior(prior.variance, models.squares.ravel()[chosen], data.weights.sum())
    shape = jnp.broadcast_to(given.shape, (each // 2, groups))
    # A model that has lost its digits spoils them all.
    scale = given.scale * probabilities.sum()
    variance = jnp.tile(InverseGamma(shape, scale).sample(variance_key), (2, 1))
    seasons = period + (law.pooled is not None)
    # Single-precision variates cost a quarter as much, and no quantile can tell the difference.
    noise = jax.random.normal(noise_key, (each // 2, size, seasons, groups), jnp.float32)
    noise = jnp.concatenate([noise, -noise]).astype(float)
    coefficients = jax.lax.map(lambda pair: law.from_normals(*pair)[1], (noise, variance))
    return Parameters(
        jnp.tile(lags + 1, each),
        jnp.tile(tightness, each),
        jnp.tile(date, each),
        jnp.moveaxis(coefficients, 0, 2).reshape(size, period, -1),
        variance.ravel(),
    )
