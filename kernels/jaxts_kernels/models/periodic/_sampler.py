"""This sampler augments the data with the future, as Algorithm 2 of Vosseler (2013), corrected.

The order, the tightness and whether there is a break stay as they are in the state.
"""

from typing import TYPE_CHECKING, NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.stats import norm
from jaxtyping import Array, ArrayLike, Float, Int, PRNGKeyArray

from jaxts_kernels import gibbs
from jaxts_kernels.conjugate import variance_posterior
from jaxts_kernels.distributions import Categorical, InverseGamma
from jaxts_kernels.jump import JumpInfo, Proposal
from jaxts_kernels.models.periodic._data import Data, level_coefficients, total_squares
from jaxts_kernels.models.periodic._forecast import simulate_future
from jaxts_kernels.models.periodic._prior import Prior
from jaxts_kernels.models.periodic._regression import Coefficients, coefficient_law, noise_columns
from jaxts_kernels.periodicity import is_stationary, season_products

if TYPE_CHECKING:
    from blackjax.base import SamplingAlgorithm


class State(NamedTuple):
    """A state holds a model, its parameters, and a path over the horizon."""

    order: Int[Array, ""]
    tightness: Int[Array, ""]
    date: Int[Array, ""]
    """This is the thesis's T_B + 1, as `Data` counts it."""
    coefficients: Float[Array, "columns season"]
    """These are the thesis's B, less the random walk. Those beyond the order are zero."""
    shared: Float[Array, "columns"]
    variance: Float[Array, ""]
    future: Float[Array, "horizon"]


def date_conditional(state: State, data: Data, prior: Prior) -> Categorical:
    """Return the law of the break date given the rest, over all of ``data.dates``.

        log weight[d] = log prior[d] + sum over t < d of (last[t]^2 - first[t]^2) / (2 variance)

    Here first and last are a row's residuals under the first and the last regime, so the whole
    likelihood counts. A state without a break keeps date 0.
    """
    rows = data.weights.size
    last, first = (_residuals(state._replace(date=jnp.asarray(d)), data)[:rows] for d in (0, rows))
    gains = jnp.cumsum(jnp.append(0.0, data.weights.ravel() * (last**2 - first**2)))
    chances = jnp.where(state.date == 0, jnp.arange(len(data.dates)) == 0, data.dates)
    log_weights = jnp.log(chances) + gains[: len(chances)] / (2 * state.variance)
    return Categorical.from_log_weights(log_weights)


def draw_date(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with a break date drawn from `date_conditional`."""
    return state._replace(date=date_conditional(state, data, prior).sample(key))


def coefficient_conditional(state: State, data: Data, prior: Prior) -> Coefficients:
    """Return the joint law of the shared and the seasons' own coefficients, given the model.

    It is that of each season's regression on the observed rows and the state's future path. The
    variance is given when the law is drawn from: see `Coefficients`.
    """
    products = season_products(*_regression(state, data))
    precision = prior.precision[:, state.tightness]
    return coefficient_law(products, precision, prior.shared_precision, _active(state, data))


def draw_coefficients(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with both kinds of coefficients drawn from `coefficient_conditional`."""
    size, period = state.coefficients.shape
    noise = jax.random.normal(key, (size, noise_columns(prior, period)))
    law = coefficient_conditional(state, data, prior)
    shared, coefficients = law.from_normals(noise, state.variance)
    return state._replace(coefficients=coefficients, shared=shared)


def propose_stationary(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> Proposal:
    """Return `draw_coefficients` as a proposal that is accepted only if it is stationary.

    The log ratio is zero if so, and otherwise minus infinity.
    """
    drawn = draw_coefficients(key, state, data, prior)
    stationary = is_stationary(level_coefficients(drawn.coefficients, data))
    return Proposal(drawn, jnp.where(stationary, 0.0, -jnp.inf))


def variance_conditional(state: State, data: Data, prior: Prior) -> InverseGamma:
    """Return the law of the error variance given the rest.

        InverseGamma(shape + (rows + k) / 2, scale + (residual squares + penalty) / 2)

    The rows include the future ones. The penalty sums precision times squared distance from the
    prior mean, over the k coefficients whose prior is proper.
    """
    values, precisions = _normal_terms(state, data, prior)
    weights = _regression(state, data)[1].ravel()
    squares = jnp.sum(weights * _residuals(state, data) ** 2) + jnp.sum(precisions * values**2)
    return variance_posterior(prior.variance, squares, weights.sum() + jnp.sum(precisions > 0))


def draw_variance(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with a variance drawn from `variance_conditional`."""
    return state._replace(variance=variance_conditional(state, data, prior).sample(key))


def draw_future(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with a new path over the horizon, from `simulate_future`.

    The path is drawn as one block, since a single step given the later ones has another law.
    """
    return state._replace(future=simulate_future(key, state.coefficients, state.variance, data))


def _compose(coefficients: gibbs.Step) -> gibbs.Kernel:
    return gibbs.compose(
        coefficients=coefficients, variance=draw_variance, date=draw_date, future=draw_future
    )


def sweep(
    key: PRNGKeyArray, state: State, data: Data, prior: Prior
) -> tuple[State, dict[str, JumpInfo]]:
    """Return the state after new coefficients, variance, date and future, and an empty info.

    This is Algorithm 2 of Vosseler (2013), corrected. The order, the tightness and whether there is
    a break stay as they are.
    """
    return _compose(draw_coefficients)(key, state, data, prior)


def stationary_sweep(
    key: PRNGKeyArray, state: State, data: Data, prior: Prior
) -> tuple[State, dict[str, JumpInfo]]:
    """Return the state and the info of `sweep` for the prior cut to stationary coefficients.

    `propose_stationary` draws the coefficients, and ``info["coefficients"]`` reports on it.
    """
    return _compose(propose_stationary)(key, state, data, prior)


def sampler(data: Data, prior: Prior) -> "SamplingAlgorithm":
    """Return `sweep` on ``data`` and ``prior`` as a BlackJAX sampling algorithm."""
    return gibbs.as_sampler(sweep, data, prior)


def initial_state(
    key: PRNGKeyArray,
    data: Data,
    prior: Prior,
    order: ArrayLike = 1,
    tightness: ArrayLike = 0,
    breaks: ArrayLike = 1,
) -> State:
    """Return a stationary start near a random walk, with phi = 0.99 in every season.

    The chain keeps the given ``order``, and the place ``tightness`` in the prior's mixture. The
    date is drawn from its prior if ``breaks`` is 1, and there is none if it is 0.
    """
    (size, _), period = prior.precision.shape, data.weights.shape[1]
    return State(
        jnp.asarray(order),
        jnp.asarray(tightness),
        Categorical(data.dates).sample(key) * breaks,
        jnp.zeros((size, period)).at[2 * len(data.terms)].set(-0.01),
        jnp.zeros(size),
        total_squares(data) / data.weights.sum(),
        jnp.full(data.future_terms.shape[1], data.recent[0]),
    )


def log_density(state: State, data: Data, prior: Prior) -> Float[Array, ""]:
    """Return the log joint density of the data, the future and the parameters, as a scalar.

    It is given the order, the tightness and whether there is a break. It sums the normal log
    likelihood of the observed and the future rows, and the log priors of the coefficients, the
    variance and the date. A flat prior adds nothing.
    """
    sd, weights = jnp.sqrt(state.variance), _regression(state, data)[1].ravel()
    values, precisions = _normal_terms(state, data, prior)
    return (
        jnp.sum(weights * norm.logpdf(_residuals(state, data), scale=sd))
        + jnp.sum(norm.logpdf(values, scale=sd / jnp.sqrt(precisions)), where=precisions > 0)
        + prior.variance.log_density(state.variance)
        + jnp.where(state.date == 0, 0.0, jnp.log(data.dates[state.date]))
    )


def _active(state: State, data: Data) -> Array:
    return jnp.arange(len(state.shared)) < 2 * len(data.terms) + state.order


def _normal_terms(state: State, data: Data, prior: Prior) -> tuple[Array, Array]:
    """Return what the prior makes independent and normal about zero, and the precisions."""
    active = _active(state, data)[:, None]
    values = state.coefficients - state.shared[:, None]
    precisions = jnp.broadcast_to(prior.precision[:, state.tightness, None], values.shape)
    if prior.shared_precision is not None:
        values = jnp.column_stack([values, state.shared])
        precisions = jnp.column_stack([precisions, prior.shared_precision])
    return values, precisions * active


def _regression(state: State, data: Data) -> tuple[Array, Array]:
    """Return the columns and the weights of the observed rows, and then of the future ones."""
    order, horizon, period = len(data.recent), len(state.future), data.weights.shape[1]
    path = jnp.concatenate([data.recent[::-1], state.future])
    lagged = jnp.stack([path[order - m : len(path) - m] for m in range(order + 1)])

    def extended(past: Array, future: Array) -> Array:
        rows = jnp.hstack([past.reshape(len(past), data.weights.size), future])
        return jnp.pad(rows, ((0, 0), (0, -horizon % period)))

    terms = extended(data.terms, data.future_terms)
    first = jnp.arange(terms.shape[1]) < state.date
    columns = jnp.vstack(
        [
            terms * jnp.where(first, data.carried, 1.0),
            terms * first,
            extended(data.columns, jnp.vstack([data.basis @ lagged[1:], lagged[0] - lagged[1]])),
        ]
    )
    weights = extended(data.weights[None], jnp.ones((1, horizon)))
    return columns.reshape(len(columns), -1, period), weights.reshape(-1, period)


def _residuals(state: State, data: Data) -> Array:
    columns = _regression(state, data)[0]
    return (columns[-1] - jnp.sum(columns[:-1] * state.coefficients[:, None], axis=0)).ravel()
