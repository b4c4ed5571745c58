"""This module draws from the prior, and states the stability condition that truncates it."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, PRNGKeyArray

from jaxts_kernels import linalg, particles
from jaxts_kernels._algebra import concatenate, masked, split
from jaxts_kernels._storage import stored
from jaxts_kernels.distributions import InverseGamma, TruncatedInverseGamma
from jaxts_kernels.distributions._matrix import lower_root, whitening
from jaxts_kernels.distributions._normal import quick_normals
from jaxts_kernels.linalg import multiply, widen
from jaxts_kernels.models.vec import _matched
from jaxts_kernels.models.vec._model import (
    Prior,
    SpacePrior,
    State,
    adjustment,
    coefficients,
    level_form,
    loading_metric,
    loading_variance,
)
from jaxts_kernels.var import count_explosive_roots


def draw_prior(
    key: PRNGKeyArray, prior: Prior, lags: int, terms: int, batch: tuple[int, ...] = ()
) -> State:
    """Return independent states from the prior, before it is cut to stable models.

    The model has ``lags`` lagged differences and so many free ``terms``. Every field ends in axes
    of the shape ``batch``.
    """
    keys, scale = jax.random.split(key, 4), prior.covariance.scale
    normals = quick_normals(keys[0], (_variate_counts(prior, lags).sum(), *batch))
    state = _from_variates(normals, _draw_scales(keys[1], prior, batch), prior, lags)
    scale = jnp.broadcast_to(widen(scale, 2 + len(batch)), scale.shape + batch)
    covariance = prior.covariance._replace(scale=scale).sample(keys[2])
    noise = quick_normals(keys[3], (terms, len(scale), *batch)) * jnp.sqrt(state.shrinkage[2])
    return state._replace(
        covariance=covariance, terms=multiply(noise, lower_root(covariance).swapaxes(0, 1))
    )


def is_stable(state: State, prior: Prior) -> Bool[Array, "*batch"]:
    """Return whether the relations and the differences are stationary, as ``[*batch]``.

    They are if the companion matrix of B'y and the lagged differences has all its eigenvalues
    inside the unit circle. The truncated prior allows only such states.
    """
    vectors, (count, rank) = state.vectors[:-1], state.vectors[:-1].shape[:2]
    effects = jnp.concatenate([adjustment(state, prior), coefficients(state, prior)[1]])
    size = len(effects)
    carried = jnp.diag(jnp.pad(1.0 * prior.relations, (0, size - rank)))
    carried += np.eye(size, k=count) * (np.arange(size) >= rank)[:, None]
    moved = concatenate([multiply(effects, vectors), effects], axis=1)[:, :size]
    padding = [(0, 0), (0, size - moved.shape[1])] + [(0, 0)] * (moved.ndim - 2)
    return linalg.is_stable(jnp.pad(moved, padding) + widen(carried, moved.ndim))


def log_stable_prior(key: PRNGKeyArray, prior: Prior, lags: int, chains: int, sweeps: int) -> Array:
    """Return one estimate of the log prior probability of `is_stable`, with ``lags`` lags.

    This is `particles.log_rare_probability` on the number of explosive roots, with so many
    ``chains`` and with ``sweeps`` sweeps at each level.
    """

    def explosive_roots(normals: Array, scales: Array) -> Array:
        lagged = level_form(_from_variates(normals, scales, prior, lags), prior)[0]
        return count_explosive_roots(
            lagged, [(1, -1)], lagged.shape[1] - prior.relations.sum()[None]
        )

    return particles.log_rare_probability(
        key,
        explosive_roots,
        lambda key: _draw_scales(key, prior, (chains,)),
        int(_variate_counts(prior, lags).sum()),
        sweeps,
    )


def _variate_counts(prior: Prior, lags: int) -> np.ndarray:
    """Return the numbers of normal variates behind B, A, D, G, and any tilts of D and of A."""
    count, columns = len(prior.covariance.scale), len(prior.relations)
    cycles = count**2 if prior.cycles else 0
    further = [0, 0]
    if matched := prior.matched:
        further[0] = (count - 1 + matched.spare_for_lags) * count * (lags > 0)
        further[1] = (count - 1 + matched.spare_for_loadings) * columns
    return np.array([(count + 1) * columns, columns * count, lags * count**2, cycles, *further])


def _draw_scales(key: PRNGKeyArray, prior: Prior, batch: tuple[int, ...]) -> Array:
    """Draw the three shrinkages, and then the two tightnesses."""

    def tightness(key: PRNGKeyArray, space: SpacePrior | None) -> Array:
        if space is None or space.law is None:
            return jnp.full((1, *batch), space.tightness if space else 1.0, float)
        return TruncatedInverseGamma(
            jnp.full((1, *batch), space.law.shape), space.law.scale
        ).sample(key)

    keys = jax.random.split(key, 3)
    shrinkage = (jnp.broadcast_to(widen(x, 1 + len(batch)), (3, *batch)) for x in prior.shrinkage)
    spaces = prior.space, prior.cycles.space if prior.cycles else None
    return jnp.concatenate(
        [InverseGamma(*shrinkage).sample(keys[0]), *map(tightness, keys[1:], spaces)]
    )


def _from_variates(normals: Array, scales: Array, prior: Prior, lags: int) -> State:
    """Build a state without the covariance and the free terms, which do not affect stability."""
    count = len(prior.covariance.scale)
    batch = scales.shape[1:]
    shrinkage, tightness = jnp.split(scales, [3])
    first, *others, last = split(normals, np.cumsum(_variate_counts(prior, lags)[:-1]))
    loadings, short_run, noise, further = (
        x.reshape(len(x) // count, count, *batch) for x in others
    )
    vectors = multiply(prior.space.power(tightness[0], 0.5), first.reshape(count + 1, -1, *batch))
    vectors = masked(vectors, prior.live_vectors / jnp.sqrt(prior.levels.sum(dtype=float)))
    identity = cycles = jnp.broadcast_to(
        widen(jnp.eye(count), vectors.ndim), (count, count, *batch)
    )
    if prior.cycles:
        loadings = multiply(whitening(loading_metric(vectors, prior)), loadings)
        drawn = multiply(noise, prior.cycles.space.power(tightness[1], 0.5)) / np.sqrt(count)
        used = jnp.greater(prior.cycles.cofeatures, 0)
        cycles = masked(drawn, prior.live_cycles * used) + identity * ~used
    sds = stored(jnp.sqrt(loading_variance(shrinkage, prior)), jnp.sqrt(shrinkage[1]))
    loadings = masked(loadings, prior.live_loadings)
    if len(last):
        rows = last.reshape(-1, len(loadings), *batch)
        loadings = _matched.loading_tilt(prior).draw(loadings.swapaxes(0, 1), rows).swapaxes(0, 1)
    short_run = masked(short_run, prior.live_short_run(len(short_run)))
    if len(further):
        short_run = _matched.lag_tilt(prior, len(short_run)).draw(short_run, further)
    loadings, short_run = stored(loadings * sds[0], short_run * sds[1])
    return State(identity, vectors, loadings, short_run, cycles, identity[:0], shrinkage, tightness)
