"""Given the other three, each of B, A, D and G is one `reduced_rank` term.

The free terms are integrated out of each, and follow its draw. Otherwise a constant would hold the
relations among levels in place.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, PRNGKeyArray

from jaxts_kernels import reduced_rank
from jaxts_kernels._algebra import concatenate, identity_like, masked, matmul, sum_entries
from jaxts_kernels._storage import store, stores_result
from jaxts_kernels.bingham import BinghamVonMisesFisher
from jaxts_kernels.distributions._matrix import lower_root, whitening
from jaxts_kernels.linalg import add_up, cross, factorize, multiply, widen
from jaxts_kernels.models.vec._data import Data, regressor_rows, residual_weights
from jaxts_kernels.models.vec._model import (
    Prior,
    State,
    adjustment,
    loading_metric,
    loading_variance,
    through_cycles,
)
from jaxts_kernels.models.vec._variances import terms_conditional


class Conditional(NamedTuple):
    """A block's normal law comes with the value and the residual products that it starts from."""

    law: reduced_rank.VectorLaw
    value: Array
    residuals: Array

    def sample(self, key: PRNGKeyArray) -> Array:
        """Return ``value`` after a step along each of the law's directions, in the same shape."""
        return self.law.sample(key, self.value, self.residuals)


def vectors_conditional(state: State, data: Data, prior: Prior) -> Conditional:
    """Return the normal law of B given the rest, with the free terms integrated out.

    It is the `reduced_rank.vector_law` of the lagged levels, whose loadings are the whitened
    `adjustment` and whose prior precision is ``prior.vector_precision``. Its value is
    ``[series + 1, columns, *batch]``. In the strong form the conditional has the further factor
    `log_loading_prior`.
    """
    levels, white = regressor_rows(prior)[0], whitening(state.covariance)
    law = reduced_rank.vector_law(
        matmul(adjustment(state, prior), white),
        data.gram(levels, state.shrinkage[2]),
        prior.vector_precision(state.tightness[0]),
        data.directions[0],
    )
    return Conditional(law, state.vectors, _residual_products(state, data, prior, levels))


def draw_vectors(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with B drawn from `vectors_conditional`, and the free terms moved along.

    This is the draw of Koop, León-González and Strachan (2010). The strong form's further factor is
    met by Metropolis steps.
    """
    law, value, residuals = vectors_conditional(state, data, prior)

    def log_weight(vectors: Array) -> Array:
        return log_loading_prior(state._replace(vectors=vectors), prior)

    drawn = law.sample(key, value, residuals, log_weight if prior.cycles else None)
    drawn = masked(drawn, prior.live_vectors)
    return _with_terms_moved(state, state._replace(vectors=drawn), data, prior)


def log_loading_prior(state: State, prior: Prior) -> Float[Array, "*batch"]:
    """Return the loadings' log prior, as far as it depends on them and on B, as ``[*batch]``.

        (cycles log det(M) - tr(loadings' M loadings) / variance) / 2

    M is B'B in the strong form, where the paper's prior is for orthonormal vectors, and otherwise
    the identity. The variance is the loadings' shrinkage, and ``cycles`` is the number that count.
    """
    metric = loading_metric(state.vectors, prior)
    squares = sum_entries(state.loadings * multiply(metric, state.loadings))
    log_pivots = store(jnp.log(factorize(metric).pivots))
    log_volume = add_up(log_pivots)
    return (
        prior.live_cycles.sum() * log_volume - squares / loading_variance(state.shrinkage, prior)
    ) / 2


def basis_conditional(
    state: State, data: Data, prior: Prior
) -> tuple[BinghamVonMisesFisher, Array, Array]:
    """Return the law of the orthonormal beta in B = beta K, its value, and the triangle K.

    The law is `vectors_conditional` given K, which is the Bingham-von Mises-Fisher law of
    Wróblewska (2015). beta is ``[series + 1, columns, *batch]``, and the upper triangle K is
    ``[columns, columns, *batch]``.
    """
    law, vectors, residuals = vectors_conditional(state, data, prior)
    squares = cross(vectors, vectors) + widen(jnp.diag(1.0 - prior.relations), vectors.ndim)
    triangle = lower_root(squares).swapaxes(0, 1)
    effects = multiply(triangle, law.effects)
    linear = multiply(
        residuals + multiply(law.gram, multiply(vectors, law.effects)), effects.swapaxes(0, 1)
    )
    quadratics = tuple(
        (matrix, multiply(own, own.swapaxes(0, 1)) / -2)
        for matrix, own in [(law.gram, effects), (law.precision, triangle)]
    )
    return (
        BinghamVonMisesFisher(linear, quadratics),
        multiply(vectors, whitening(squares)),
        triangle,
    )


def draw_basis(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` after a step under `basis_conditional`, with the free terms moved along.

    This is the paper's alternative to `draw_vectors`. It keeps K as it is.
    """
    law, basis, triangle = basis_conditional(state, data, prior)
    drawn = multiply(law.step(key, basis, prior.levels, prior.relations), triangle)
    return _with_terms_moved(
        state, state._replace(vectors=masked(drawn, prior.live_vectors)), data, prior
    )


def loadings_conditional(state: State, data: Data, prior: Prior) -> Conditional:
    """Return the normal law of the loadings given the rest, with the free terms integrated out.

    It is that of a regression of the differences on the relations B'y[t-1], which in the strong
    form passes through G. The prior is that of `log_loading_prior`, and the value is
    ``[columns, series, *batch]``.
    """
    levels, vectors = regressor_rows(prior)[0], state.vectors
    effects = through_cycles(state, prior, whitening(state.covariance))[0]
    gram = cross(vectors, matmul(data.gram(levels, state.shrinkage[2]), vectors))
    precision = loading_metric(vectors, prior) / loading_variance(state.shrinkage, prior)
    residuals = cross(vectors, _residual_products(state, data, prior, levels))
    return Conditional(
        _law_with_own_directions(effects, gram, precision), state.loadings, residuals
    )


def draw_loadings(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with A from `loadings_conditional`, and the free terms moved along."""
    drawn = masked(loadings_conditional(state, data, prior).sample(key), prior.live_loadings)
    return _with_terms_moved(state, state._replace(loadings=drawn), data, prior)


def short_run_conditional(state: State, data: Data, prior: Prior) -> Conditional:
    """Return the normal law of D given the rest, with the free terms integrated out.

    It is that of a regression of the differences on their lags, through G, in which each entry has
    the prior N(0, nu). The value is ``[lags * series, series, *batch]``.
    """
    lagged = regressor_rows(prior)[1]
    gram = data.gram(lagged, state.shrinkage[2])
    effects = through_cycles(state, prior, whitening(state.covariance))[1]
    precision = identity_like(gram) * _short_run_precision(state)
    law = reduced_rank.vector_law(effects, gram, precision, data.directions[1])
    return Conditional(law, state.short_run, _residual_products(state, data, prior, lagged))


def draw_short_run(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with D from `short_run_conditional`, and the free terms moved along.

    Without lags the state stays as it is.
    """
    if not len(state.short_run):
        return state
    drawn = masked(short_run_conditional(state, data, prior).sample(key), prior.live_cycles[None])
    return _with_terms_moved(state, state._replace(short_run=drawn), data, prior)


def cycles_conditional(state: State, data: Data, prior: Prior) -> tuple[Conditional, Array]:
    """Return the normal law of W in ``state.cycles = W @ root`` given the rest, and that root.

    The root is the square root of the prior covariance of G's columns, so W has a standard normal
    prior. The law is that of a regression of the differences on the cycles, with the free terms
    integrated out. Both matrices are ``[series, series, *batch]``.
    """
    relations = multiply(state.vectors, state.loadings) * prior.strong
    weights = store(concatenate([relations, state.short_run, 0 * state.cycles]))
    pulled = data.times(slice(None), weights, state.shrinkage[2])
    gram, white = cross(weights, pulled), whitening(state.covariance)
    residuals = matmul(cross(pulled, residual_weights(state, prior)), white)
    root, inverse = (_cycle_root(state, prior, sign) for sign in (1, -1))
    law = _law_with_own_directions(matmul(root, white), gram, identity_like(gram))
    return Conditional(law, multiply(state.cycles, inverse), residuals), root


def draw_cycles(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with G from `cycles_conditional`, and the free terms moved along.

    Without co-features the state stays as it is.
    """
    if prior.cycles is None:
        return state

    def draw() -> Array:
        conditional, root = cycles_conditional(state, data, prior)
        return masked(multiply(conditional.sample(key), root), prior.live_cycles)

    drawn = jax.lax.cond(jnp.greater(prior.cycles.cofeatures, 0), draw, lambda: state.cycles)
    return _with_terms_moved(state, state._replace(cycles=drawn), data, prior)


def rebalance(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` after `reduced_rank.rebalance` between B and A, and between D and G.

    The coefficients on the levels and on the lags stay as they are, and so does the likelihood.
    """
    (first, second), count, weak = jax.random.split(key), len(state.covariance), 1 - prior.strong
    vectors, loadings = reduced_rank.rebalance(
        first,
        state.vectors,
        state.loadings,
        identity_like(state.covariance) * weak / jnp.sqrt(state.shrinkage[0]),
        prior.vector_precision(state.tightness[0]),
        prior.relations,
        prior.levels.sum() - weak * count,
    )
    state = state._replace(vectors=vectors, loadings=loadings)
    if prior.cycles is None:
        return state

    rank, lagged, batch = len(loadings), len(state.short_run), [(0, 0)] * (loadings.ndim - 2)
    metric = jnp.pad(loading_metric(vectors, prior), [(0, lagged)] * 2 + batch)
    metric += widen(jnp.diag(1.0 * (jnp.arange(len(metric)) >= rank)), metric.ndim)
    weights, cycles = reduced_rank.rebalance(
        second,
        concatenate([loadings * prior.strong, state.short_run]),
        state.cycles,
        _cycle_root(state, prior, -1),
        metric * _short_run_precision(state),
        prior.live_cycles & jnp.greater(prior.cycles.cofeatures, 0),
        prior.strong * prior.relations.sum() + lagged - count,
    )
    return state._replace(
        loadings=weights[:rank] + weak * loadings, short_run=weights[rank:], cycles=cycles
    )


@stores_result
def _short_run_precision(state: State) -> Array:
    return 1 / state.shrinkage[1]


def _cycle_root(state: State, prior: Prior, sign: int) -> Array:
    """Return the square root of the prior covariance of G's columns, or its inverse."""
    assert prior.cycles is not None
    return prior.cycles.space.power(state.tightness[1], sign / 2) * len(state.cycles) ** (-sign / 2)


def _residual_products(state: State, data: Data, prior: Prior, rows: slice) -> Array:
    products = data.times(rows, residual_weights(state, prior), state.shrinkage[2])
    return matmul(products, whitening(state.covariance))


def _law_with_own_directions(
    effects: Array, gram: Array, precision: Array
) -> reduced_rank.VectorLaw:
    """Return the law of a block whose regressors change with each draw.

    Its directions would be exact if the effects were all alike.
    """
    typical = store(sum_entries(effects**2) / len(effects))
    directions = reduced_rank.conjugate_directions(gram * typical + precision)
    return reduced_rank.vector_law(
        effects, gram, jnp.broadcast_to(precision, gram.shape), directions
    )


def _with_terms_moved(old: State, new: State, data: Data, prior: Prior) -> State:
    """Move the free terms by as much as their conditional mean has moved."""
    before, after = (terms_conditional(one, data, prior).rotated_mean for one in (old, new))
    return new._replace(terms=old.terms + multiply(data.rotation, after - before))
