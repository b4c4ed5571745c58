"""These are the full conditionals (9) to (20) of Wróblewska (2020)."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, PRNGKeyArray

from jaxts_kernels import reduced_rank
from jaxts_kernels._algebra import identity_like
from jaxts_kernels._storage import stored
from jaxts_kernels.distributions import InverseGamma, InverseWishart, MatrixNormal
from jaxts_kernels.distributions._matrix import log_gaussian_kernel, whitening
from jaxts_kernels.linalg import add_up, factorize, multiply, solve_lower, widen
from jaxts_kernels.models.seasonal_cointegration._model import (
    PARTS,
    Data,
    Prior,
    State,
    coefficients,
    relation_rows,
    replace_one,
)
from jaxts_kernels.models.seasonal_cointegration._regression import (
    in_model,
    prior_weights,
    regression,
    stacked,
    with_stacked,
)


def covariance_conditional(state: State, data: Data, prior: Prior) -> InverseWishart:
    """Return the law of the covariance given the rest, as ``[series, series, *batch]``.

        InverseWishart(df + rows + k, scale + E'E + C' W C / shrinkage)

    The df and the scale are the prior's, and E holds the residuals. C stacks the loadings and the
    short-run terms, of which k rows are in the model. W is diagonal, with 2 for the annual loadings
    and 1 for the rest.
    """
    squares = _penalized_squares(state, data)
    df = prior.covariance.df + data.rows + in_model(state, prior).sum()
    return InverseWishart(df, widen(prior.covariance.scale, squares.ndim) + squares)


def draw_covariance(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with a covariance drawn from `covariance_conditional`."""
    return state._replace(covariance=covariance_conditional(state, data, prior).sample(key))


def shrinkage_conditional(state: State, data: Data, prior: Prior) -> InverseGamma:
    """Return the law of the shrinkage nu given the rest, as ``[*batch]``.

        InverseGamma(shape + series k / 2, scale + tr(inv(covariance) C' W C) / 2)

    The shape and the scale are the prior's, and C, W and k are as in `covariance_conditional`.
    """
    white = multiply(stacked(state), whitening(state.covariance))
    squares = add_up(add_up(white**2, 1) * widen(prior_weights(state), white.ndim - 1))
    shape = prior.shrinkage.shape + len(state.covariance) * in_model(state, prior).sum() / 2
    return InverseGamma(jnp.broadcast_to(shape, squares.shape), prior.shrinkage.scale + squares / 2)


def draw_shrinkage(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with a shrinkage drawn from `shrinkage_conditional`."""
    return state._replace(shrinkage=shrinkage_conditional(state, data, prior).sample(key))


def short_run_conditional(state: State, data: Data, prior: Prior) -> MatrixNormal:
    """Return the matrix normal law of the short-run terms Gamma given the rest.

    Its mean is inv(P) X'R and its rows have the precision P = X'X + I / shrinkage. X holds the
    lagged yearly differences and the constant, and R is what the relations leave of the yearly
    differences. A draw is ``[lags * series + 1, series, *batch]``.
    """
    return _block_conditional(
        state, data, prior, slice(4 * len(state.covariance), len(prior_weights(state)))
    )


def draw_short_run(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with short-run terms drawn from `short_run_conditional`."""
    return state._replace(short_run=short_run_conditional(state, data, prior).sample(key))


def loadings_conditional(state: State, data: Data, prior: Prior, frequency: int) -> MatrixNormal:
    """Return the matrix normal law of the loadings at one ``frequency``, given the rest.

    ``frequency`` is 0 for the long run, 1 for the half-yearly and 2 for the annual one, whose
    loadings have two parts. The mean is inv(P) X'R and the rows have the precision P = X'X + parts
    I / shrinkage. X holds that frequency's relations, and R is what all the other terms leave of
    the yearly differences.

    A draw is ``[parts * series, series, *batch]``. Its rows beyond the rank have their prior.
    """
    first = frequency * len(state.covariance)
    return _block_conditional(
        state, data, prior, slice(first, first + len(state.loadings[frequency]))
    )


def draw_loadings(
    key: PRNGKeyArray, state: State, data: Data, prior: Prior, frequency: int
) -> State:
    """Return ``state`` with the loadings at ``frequency`` drawn from `loadings_conditional`.

    Those beyond the rank are set to zero.
    """
    drawn = loadings_conditional(state, data, prior, frequency).sample(key)
    state = state._replace(loadings=replace_one(state.loadings, frequency, drawn))
    return with_stacked(state, stacked(state), prior)


def vectors_conditional(
    state: State, data: Data, prior: Prior, frequency: int
) -> tuple[reduced_rank.VectorLaw, Array]:
    """Return the law of the vectors at one ``frequency``, and the residual cross-products.

    The law is the `reduced_rank.vector_law` of that frequency's filtered series and term, given the
    rest, and its steps start from those cross-products. ``frequency`` is as in
    `loadings_conditional`. A draw is ``[parts * (series + 1), series, *batch]``.
    """
    count, white = len(state.covariance), whitening(state.covariance)
    z, ndim = relation_rows(count)[frequency], state.covariance.ndim
    fitted = multiply(data.products[z, :-count], coefficients(state))
    residuals = multiply(widen(data.products[z, -count:], ndim) - fitted, white)
    loadings = multiply(state.loadings[frequency], white)
    loadings, residuals = stored(loadings, residuals)
    own = prior.vector_precisions[frequency], data.directions[frequency]
    return reduced_rank.vector_law(loadings, data.products[z, z], *own), residuals


def draw_vectors(
    key: PRNGKeyArray, state: State, data: Data, prior: Prior, frequency: int
) -> State:
    """Return ``state`` with the vectors at ``frequency`` drawn from `vectors_conditional`.

    The annual vectors' two parts move together.
    """
    law, residuals = vectors_conditional(state, data, prior, frequency)
    drawn = law.sample(key, state.vectors[frequency], residuals)
    return state._replace(vectors=replace_one(state.vectors, frequency, drawn))


def rebalance(key: PRNGKeyArray, state: State, data: Data, prior: Prior, frequency: int) -> State:
    """Return ``state`` after `reduced_rank.rebalance` at one ``frequency``.

    The product of that frequency's vectors and loadings stays as it is, and so does the likelihood.
    """
    vectors, loadings = reduced_rank.rebalance(
        key,
        state.vectors[frequency],
        state.loadings[frequency],
        whitening(state.covariance) * jnp.sqrt(PARTS[frequency] / state.shrinkage),
        prior.vector_precisions[frequency],
        prior.active(frequency),
    )
    return state._replace(
        vectors=replace_one(state.vectors, frequency, vectors),
        loadings=replace_one(state.loadings, frequency, loadings),
    )


def log_density(state: State, data: Data, prior: Prior) -> Float[Array, ""]:
    """Return the log joint density of the data and ``state``, before the cut to stable models.

    It is the normal log likelihood plus the log priors of the loadings, the short-run terms, the
    vectors, the covariance and the shrinkage. Vectors beyond the rank have their prior. The state
    has no batch axes, and the result is a scalar.
    """
    count, active = len(state.covariance), in_model(state, prior)
    squares = _penalized_squares(state, data)
    rows = data.rows + active.sum()
    total = (
        log_gaussian_kernel(state.covariance, squares, rows) - rows * count * np.log(2 * np.pi) / 2
    )
    total += count * jnp.log(prior_weights(state) / state.shrinkage).sum(where=active) / 2
    for vectors, precision in zip(state.vectors, prior.vector_precisions, strict=True):
        total += count * jnp.log(factorize(precision).pivots / (2 * np.pi)).sum() / 2
        total -= jnp.sum(vectors * (precision @ vectors)) / 2
    return (
        total
        + prior.covariance.log_density(state.covariance)
        + prior.shrinkage.log_density(state.shrinkage)
    )


def _penalized_squares(state: State, data: Data) -> Array:
    return _residual_squares(state, data) + _prior_squares(state) / state.shrinkage


def _prior_squares(state: State) -> Array:
    whole = stacked(state)
    return multiply(whole.swapaxes(0, 1), whole * widen(prior_weights(state), whole.ndim))


def _residual_squares(state: State, data: Data) -> Array:
    identity = identity_like(state.covariance)
    weights = jnp.concatenate(
        [-coefficients(state), jnp.broadcast_to(identity, state.covariance.shape)]
    )
    return multiply(weights.swapaxes(0, 1), multiply(data.products, weights))


def _block_conditional(state: State, data: Data, prior: Prior, own: slice) -> MatrixNormal:
    products, precision, _ = regression(state, data, prior)
    others = stacked(state).at[own].set(0)
    identity = widen(jnp.eye(own.stop - own.start), products.ndim)
    factor = factorize(products[own, own] + identity * precision[own])
    cross = products[own, len(others) :] - multiply(products[own, : len(others)], others)
    return MatrixNormal(
        factor, solve_lower(factor, cross) / factor.pivots[:, None], state.covariance
    )
