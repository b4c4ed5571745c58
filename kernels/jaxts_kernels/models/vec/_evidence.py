"""This module holds the joint density, and two estimators of the evidence before truncation."""

import functools

import jax.numpy as jnp
from jax.scipy.linalg import block_diag, solve_triangular
from jax.scipy.stats import norm
from jaxtyping import Array, ArrayLike, Float, PRNGKeyArray

from jaxts_kernels import particles
from jaxts_kernels.distributions._matrix import log_gaussian_kernel, whitening
from jaxts_kernels.linalg import factorize, unbatched
from jaxts_kernels.models.vec._data import Data, residual_weights
from jaxts_kernels.models.vec._matched import log_tilt
from jaxts_kernels.models.vec._model import (
    Prior,
    SpacePrior,
    State,
    loading_metric,
    loading_variance,
    through_cycles,
)
from jaxts_kernels.models.vec._sampler import tempered_sweep
from jaxts_kernels.models.vec._slopes import log_loading_prior


def log_density(state: State, data: Data, prior: Prior) -> Float[Array, ""]:
    """Return the log joint density of the data and ``state``, before the cut to stable models.

    It is the normal log likelihood plus the log priors of B, A, D, G, the free terms, the
    covariance, the shrinkages and any estimated tightness. The state has no batch axes, and the
    result is a scalar.
    """
    count = len(state.covariance)
    weights = residual_weights(state, prior)
    _, short_run, h = state.shrinkage
    gaps = data.fits @ weights - data.rotation.T @ state.terms
    squares = (
        weights.T @ data.products @ weights
        + gaps.T * data.sizes @ gaps
        + state.terms.T @ state.terms / h
    )
    rows = data.rows + len(state.terms)
    total = log_gaussian_kernel(state.covariance, squares, rows)
    total -= count * (rows * jnp.log(2 * jnp.pi) + len(state.terms) * jnp.log(h)) / 2
    total += log_loading_prior(state, prior)
    total -= (
        prior.live_loadings.sum()
        * jnp.log(2 * jnp.pi * loading_variance(state.shrinkage, prior))
        / 2
    )
    total += norm.logpdf(state.short_run, 0, jnp.sqrt(short_run)).sum(
        where=prior.live_short_run(len(state.short_run))
    )
    total += log_tilt(state, prior)
    total += _log_space_prior(
        prior.space, state.vectors, prior.live_vectors, prior.levels.sum(), state.tightness[0]
    )
    if prior.cycles:
        live = jnp.broadcast_to(
            prior.live_cycles & jnp.greater(prior.cycles.cofeatures, 0), (count, count)
        )
        total += _log_space_prior(
            prior.cycles.space, state.cycles.T, live, count, state.tightness[1]
        )
    return (
        total
        + prior.covariance.log_density(state.covariance)
        + prior.shrinkage.log_density(state.shrinkage).sum()
    )


def _log_space_prior(
    space: SpacePrior, columns: Array, live: Array, size: ArrayLike, tightness: Array
) -> Array:
    total = norm.logpdf(space.power(tightness, -0.5) @ columns, 0, 1 / jnp.sqrt(1.0 * size)).sum(
        where=live
    )
    total -= live[0].sum() * jnp.trace(space.away) * jnp.log(tightness) / 2
    return total + (space.law.log_density(tightness) if space.law else 0.0)


def anneal(
    key: PRNGKeyArray,
    state: State,
    data: Data,
    prior: Prior,
    sweeps: int,
    temperature: ArrayLike = 0.0,
    *,
    bingham: bool = False,
) -> particles.Tempered:
    """Return the log evidence before the cut to stable models, and ``sweeps`` posterior draws.

    This is `particles.temper` with `sweep`, to which ``bingham`` is passed. ``state`` holds the
    particles on one last axis, drawn at ``temperature``; at zero they come from `draw_prior`. Each
    step weighs them by the gain in `log_marginal`.
    """
    typical = jnp.max(jnp.divide(prior.shrinkage.scale, prior.shrinkage.shape))
    squares = jnp.trace(data.products) + data.sizes @ (1 + jnp.sum(data.fits**2, axis=1))
    advance = functools.partial(tempered_sweep, data=data, prior=prior, bingham=bingham)
    return particles.temper(
        key, advance, state, sweeps, temperature, 1e-2 / (typical * squares + data.rows)
    )


def log_savage_dickey(state: State, data: Data, prior: Prior) -> Float[Array, ""]:
    """Return the log of one posterior draw's term in Wróblewska's (2015) estimate of the evidence.

    The terms' mean over the draws is one over the evidence, before the cut to stable models. A term
    is the posterior over the prior density of A, D and the free terms at zero, given the rest, over
    the evidence of white noise. Taking the ratio draw by draw allows for the terms' prior depending
    on the covariance (Verdinelli and Wasserman 1995). ``state`` has no batch axes. It serves the
    paper's prior, with every lag and every loading.
    """
    count, white, h = len(state.covariance), whitening(state.covariance), state.shrinkage[2]
    products, lagged = data.gram(slice(None), h), jnp.eye(len(state.short_run))
    weights = block_diag(state.vectors, lagged) if len(lagged) else state.vectors
    each = zip((state.loadings, lagged), through_cycles(state, prior, white), strict=True)
    effects = jnp.concatenate([jnp.broadcast_to(x, (len(rows), count, count)) for rows, x in each])
    known = loading_metric(state.vectors, prior) / loading_variance(state.shrinkage, prior)
    known = block_diag(known, lagged / state.shrinkage[1]) if len(lagged) else known
    seen = jnp.einsum(
        "ij,iak,jbk->iajb", weights.T @ products[:-count, :-count] @ weights, effects, effects
    )
    curvature = seen.reshape(len(known) * count, -1) + jnp.kron(known, jnp.eye(count))
    slope = jnp.einsum("ik,iak->ia", weights.T @ products[:-count, -count:] @ white, effects)

    def integrate(curvature: Array, slope: Array, known: Array) -> Array:
        root = jnp.linalg.cholesky(curvature)
        volume = 2 * jnp.log(jnp.diagonal(root)).sum() - count * jnp.linalg.slogdet(known)[1]
        return volume - jnp.sum(solve_triangular(root, slope, lower=True) ** 2)

    slopes = unbatched(integrate)(curvature, slope.ravel(), known)
    fits = data.fits[:, -count:]
    terms = count * jnp.log1p(h * data.sizes) - (data.sizes - data.shares(h)) * jnp.sum(
        (fits @ white) ** 2, axis=1
    )

    squares = prior.covariance.scale + data.products[-count:, -count:] + fits.T * data.sizes @ fits
    noise = prior.covariance.log_marginal_constant(data.rows)
    noise -= (prior.covariance.df + data.rows) * jnp.log(factorize(squares).pivots).sum() / 2
    return (slopes + terms.sum()) / 2 - noise
