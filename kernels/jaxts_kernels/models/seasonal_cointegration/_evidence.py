"""This module draws from the prior, and gives the three parts of a model's evidence.

The evidence under the truncated prior is the untruncated one, times the posterior probability of no
explosive root, over the prior probability.
"""

import functools

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int, PRNGKeyArray

from jaxts_kernels import particles
from jaxts_kernels._algebra import split
from jaxts_kernels._storage import store
from jaxts_kernels.distributions import InverseGamma
from jaxts_kernels.distributions._normal import quick_normals
from jaxts_kernels.linalg import factorize, multiply, solve_upper, widen
from jaxts_kernels.models.seasonal_cointegration._model import (
    PARTS,
    UNIT_ROOTS,
    Data,
    Prior,
    State,
    level_form,
)
from jaxts_kernels.models.seasonal_cointegration._regression import regression, with_stacked
from jaxts_kernels.models.seasonal_cointegration._sampler import tempered_sweep
from jaxts_kernels.var import count_explosive_roots


def draw_prior(key: PRNGKeyArray, prior: Prior, lags: int, batch: tuple[int, ...] = ()) -> State:
    """Return independent states from the prior, before it is cut to stable models.

    The model has ``lags`` lagged yearly differences. Every field ends in axes of the shape
    ``batch``.
    """
    first, second = jax.random.split(key)
    normals = quick_normals(first, (_variate_counts(prior, lags).sum(), *batch))
    return _from_variates(normals, _inverse_gammas(second, prior, batch), prior, lags)


def explosive_roots(state: State, prior: Prior) -> Int[Array, "*batch"]:
    """Return the number of explosive roots of each state's VAR, as ``[*batch]``.

    The unit roots that the ranks impose are not counted. The truncated prior allows only states for
    which the number is zero.
    """
    lagged = level_form(prior.without_idle_lags(state))[0]
    return count_explosive_roots(lagged, UNIT_ROOTS, len(state.covariance) - prior.ranks)


def log_stable_prior(key: PRNGKeyArray, prior: Prior, lags: int, chains: int, sweeps: int) -> Array:
    """Return one estimate of the log prior probability of no explosive root, with ``lags`` lags.

    This is `particles.log_rare_probability` on `explosive_roots`, with so many ``chains`` and with
    ``sweeps`` sweeps at each level.
    """
    return particles.log_rare_probability(
        key,
        lambda normals, others: explosive_roots(
            _from_variates(normals, others, prior, lags), prior
        ),
        lambda key: _inverse_gammas(key, prior, (chains,)),
        int(_variate_counts(prior, lags).sum()),
        sweeps,
    )


def anneal(
    key: PRNGKeyArray,
    state: State,
    data: Data,
    prior: Prior,
    sweeps: int,
    temperature: ArrayLike = 0.0,
) -> particles.Tempered:
    """Return the log evidence before the cut to stable models, and ``sweeps`` posterior draws.

    This is `particles.temper` with `sweep`. ``state`` holds the particles on one last axis, drawn
    at ``temperature``; at zero they come from `draw_prior`. Each step weighs them by the gain in
    `log_marginal`.
    """
    typical = prior.shrinkage.scale / prior.shrinkage.shape
    first = 1e-2 / (typical * jnp.trace(data.products) + data.rows)
    advance = functools.partial(tempered_sweep, data=data, prior=prior)
    return particles.temper(key, advance, state, sweeps, temperature, first)


def log_marginal(state: State, data: Data, prior: Prior) -> Float[Array, "*batch"]:
    """Return the rows' log density given only the vectors and the shrinkage, as ``[*batch]``.

        constant - (series log(det(P) / det(P0)) + (df + rows) log det(S)) / 2

    P0 and P are the prior and the posterior precision of the loadings and the short-run terms, and
    S is the covariance's posterior scale. The constant is the prior's
    `InverseWishart.log_marginal_constant`. Wróblewska (2020) averages the density over the prior.
    """
    found = regression(state, data, prior)
    return found.log_marginal(found.posterior(prior), prior)


def _variate_counts(prior: Prior, lags: int) -> np.ndarray:
    """Return the numbers of normal variates behind the covariance, coefficients and vectors."""
    count = len(prior.covariance.scale)
    return count * np.array([count, (4 + lags) * count + 1, *map(len, prior.vector_precisions)])


def _inverse_gammas(key: PRNGKeyArray, prior: Prior, batch: tuple[int, ...]) -> Array:
    shapes = jnp.append(prior.covariance.bartlett_shapes(), prior.shrinkage.shape)
    return InverseGamma(
        jnp.broadcast_to(widen(shapes, 1 + len(batch)), shapes.shape + batch), 1.0
    ).sample(key)


def _from_variates(normals: Array, inverse_gammas: Array, prior: Prior, lags: int) -> State:
    count, batch, sizes = (
        len(prior.covariance.scale),
        normals.shape[1:],
        _variate_counts(prior, lags),
    )
    blocks = split(normals, np.cumsum(sizes[:-1]))
    below, stacked, *noises = (block.reshape(-1, count, *batch) for block in blocks)
    root = prior.covariance.root_from_variates(inverse_gammas[:-1], below)
    shrinkage = inverse_gammas[-1] * prior.shrinkage.scale
    parts = np.repeat([*PARTS, 1], [count, count, 2 * count, lags * count + 1])
    sds = store(jnp.sqrt(shrinkage / widen(parts, normals.ndim + 1)))
    stacked = multiply(stacked, root) * sds
    factors = map(factorize, prior.vector_precisions)
    roots = (solve_upper(factor, jnp.diag(factor.pivots**-0.5)) for factor in factors)
    vectors = tuple(map(multiply, roots, noises))
    state = State(multiply(root.swapaxes(0, 1), root), shrinkage, stacked[4 * count :], (), vectors)
    return with_stacked(state, stacked, prior)
