"""The conditionals of the covariance, the free terms, the shrinkages and the tightnesses."""

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float, PRNGKeyArray

from jaxts_kernels._algebra import stack, sum_entries
from jaxts_kernels._storage import store, stored
from jaxts_kernels.distributions import (
    InverseGamma,
    InverseWishart,
    MatrixNormal,
    TruncatedInverseGamma,
)
from jaxts_kernels.distributions._matrix import whitening
from jaxts_kernels.linalg import Factor, add_up, cross, factorize, multiply, widen
from jaxts_kernels.models.vec._data import Data, residual_weights
from jaxts_kernels.models.vec._model import Prior, SpacePrior, State, loading_metric


def covariance_conditional(
    state: State, data: Data, prior: Prior, temperature: ArrayLike = 1.0
) -> InverseWishart:
    """With the free terms integrated out."""
    weights = residual_weights(state, prior)
    fitted, squares = multiply(data.fits, weights), cross(weights, multiply(data.products, weights))
    shares = data._replace(sizes=data.sizes * temperature).shares(state.shrinkage[2])
    squares = squares * temperature + cross(fitted, fitted * shares[:, None])
    df, scale = prior.covariance
    return InverseWishart(df + data.rows * temperature, widen(scale, squares.ndim) + squares)


def draw_covariance(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Draw from `covariance_conditional`, and then the free terms."""
    first, second = jax.random.split(key)
    drawn = store(covariance_conditional(state, data, prior).sample(first))
    return draw_terms(second, state._replace(covariance=drawn), data, prior)


def log_marginal(
    state: State, data: Data, prior: Prior, temperature: ArrayLike = 1.0
) -> Float[Array, "*batch"]:
    """Of the rows, with the covariance and the free terms integrated out."""
    df, scale = covariance_conditional(state, data, prior, temperature)
    sizes = widen(data.sizes * temperature, scale.ndim - 1)
    terms, squares = stored(
        jnp.log(1 + sizes * state.shrinkage[2]), jnp.log(factorize(scale).pivots)
    )
    constant = prior.covariance.log_marginal_constant(data.rows * temperature)
    return constant - (len(scale) * add_up(terms) + df * add_up(squares)) / 2


def terms_conditional(state: State, data: Data, prior: Prior) -> MatrixNormal:
    """Of the coefficients on the turned terms, which are ``data.rotation.T @ state.terms``."""
    ndim = state.covariance.ndim
    sizes = widen(data.sizes, ndim - 1)
    precision = sizes + 1 / state.shrinkage[2]
    data_share = store(sizes / precision)
    mean = multiply(data.fits, residual_weights(state, prior)) * data_share[:, None]
    return MatrixNormal(Factor(widen(jnp.eye(len(sizes)), ndim), precision), mean, state.covariance)


def draw_terms(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Draw from `terms_conditional`."""
    return state._replace(
        terms=multiply(data.rotation, terms_conditional(state, data, prior).sample(key))
    )


def shrinkage_conditional(state: State, data: Data, prior: Prior) -> InverseGamma:
    """Of the three variances, which are independent. Tied loadings do not use the first."""
    loadings = sum_entries(
        state.loadings * multiply(loading_metric(state.vectors, prior), state.loadings)
    )
    terms = sum_entries(multiply(state.terms, whitening(state.covariance)) ** 2)

    def split(loadings: Array, short_run: Array, terms: Array) -> Array:
        return stack([(1 - prior.tied) * loadings, prior.tied * loadings + short_run, terms])

    squares = split(loadings, sum_entries(state.short_run**2), terms)
    counts = split(
        prior.live_loadings.sum(dtype=float),
        len(state.short_run) * prior.live_cycles.sum(dtype=float),
        jnp.asarray(float(len(state.terms) * len(state.covariance))),
    )
    shape = jnp.broadcast_to(widen(prior.shrinkage.shape + counts / 2, squares.ndim), squares.shape)
    return InverseGamma(shape, widen(prior.shrinkage.scale, squares.ndim) + squares / 2)


def draw_shrinkage(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Draw from `shrinkage_conditional`."""
    return state._replace(shrinkage=shrinkage_conditional(state, data, prior).sample(key))


def tightness_conditional(
    state: State, data: Data, prior: Prior
) -> tuple[TruncatedInverseGamma | None, ...]:
    """Of tau and of tau*. None for one that is fixed."""

    def given(
        space: SpacePrior, columns: Array, count: Array, size: ArrayLike
    ) -> TruncatedInverseGamma | None:
        if space.law is None:
            return None
        return TruncatedInverseGamma(
            space.law.shape + count * jnp.trace(space.away) / 2,
            space.law.scale + size * sum_entries(multiply(space.away, columns) ** 2) / 2,
        )

    first = given(prior.space, state.vectors, prior.relations.sum(), prior.levels.sum())
    if prior.cycles is None:
        return first, None
    used = jnp.greater(prior.cycles.cofeatures, 0)
    columns, count = used * state.cycles.swapaxes(0, 1), used * prior.live_cycles.sum()
    return first, given(prior.cycles.space, columns, count, len(columns))


def draw_tightness(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Draw from `tightness_conditional`."""
    each = zip(
        jax.random.split(key),
        tightness_conditional(state, data, prior),
        state.tightness,
        strict=True,
    )
    return state._replace(
        tightness=jnp.stack([law.sample(key) if law else old for key, law, old in each])
    )
