"""The extended model has an order for each season, a shift of either kind, and an `ErrorLaw`.

    y[t] = a[season] y[t-1] + g[season] . past changes + terms[season] + shift (t < date) + e[t]

Its data are those of `make_data` in the form "changes". A shift is each season's own, or common to
all of them. Unlike the shifts', the coefficients' prior does not scale with the variance.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int, PRNGKeyArray

from jaxts_kernels._error_law import ErrorLaw, Errors
from jaxts_kernels._storage import store
from jaxts_kernels.conjugate import Block, variance_posterior
from jaxts_kernels.distributions import Categorical, InverseGamma, Normal
from jaxts_kernels.linalg import Factor, add_up, factorize, solve_lower, sum_products, widen
from jaxts_kernels.models.periodic._data import Data, ModelSpace, total_squares
from jaxts_kernels.models.periodic._elimination import over_seasons
from jaxts_kernels.models.periodic._regression import regression_law, with_precision
from jaxts_kernels.periodicity import season_products
from jaxts_kernels.special import log

NO_SHIFT, SEASONAL, COMMON = range(3)
_LAG_VARIANCE = 0.25


class ExtendedPrior(NamedTuple):
    """Coefficients and shifts are normal around a random walk. A precision of zero is flat."""

    precision: Float[Array, "columns"]
    """The columns are the terms, the last value and its lagged changes."""
    shift_precision: Float[Array, ""]
    """This is in units of the errors' precision."""
    variance: InverseGamma
    orders: Float[Array, "orders"]
    """These are a season's probabilities of the orders 1, 2, ..."""
    kinds: Float[Array, "3"]
    """These are the probabilities of no shift, of a seasonal one and of a common one."""


class ExtendedState(NamedTuple):
    """A state is one point of the posterior, in which entries that its model lacks are zero."""

    orders: Int[Array, "season"]
    coefficients: Float[Array, "columns season"]
    """That on the last value is a less one."""
    kind: Int[Array, ""]
    date: Int[Array, ""]
    shifts: Float[Array, "terms season"]
    variance: Float[Array, ""]
    errors: Errors


def extended_prior(
    space: ModelSpace, min_order: int, shift_variance: float, p_break: Array, p_common: float
) -> ExtendedPrior:
    """Return the prior that is flat in the terms and in a, with equally likely orders."""
    lags = np.full(space.max_order - 1, 1 / _LAG_VARIANCE)
    orders = np.arange(1, space.max_order + 1) >= min_order
    shifted = p_break * space.max_breaks
    return ExtendedPrior(
        jnp.asarray(np.pad(lags, (space.terms + 1, 0))),
        jnp.asarray(1 / shift_variance),
        InverseGamma(jnp.zeros(()), jnp.zeros(())),
        jnp.asarray(orders / orders.sum()),
        jnp.stack([1 - shifted, shifted * (1 - p_common), shifted * p_common]),
    )


def initial_state(key: PRNGKeyArray, data: Data, prior: ExtendedPrior) -> ExtendedState:
    """Return a random walk with orders from their prior, normal errors and no shift."""
    years, period = data.weights.shape
    orders = 1 + jax.random.categorical(key, jnp.log(prior.orders), shape=(period,))
    coefficients, shifts = (jnp.zeros((len(x), period)) for x in (prior.precision, data.terms))
    none, variance = jnp.zeros((), int), total_squares(data) / data.weights.sum()
    errors = Errors.plain(years, period)
    return ExtendedState(orders, coefficients, none, none, shifts, variance, errors)


def sweep(
    law: ErrorLaw, key: PRNGKeyArray, state: ExtendedState, data: Data, prior: ExtendedPrior
) -> tuple[ExtendedState, dict]:
    """Return the state after draws of the shift, the coefficients, the variance and the errors."""
    shift_key, coefficients_key, variance_key, errors_key = jax.random.split(key, 4)
    if len(data.dates) > 1:
        state = draw_shift(shift_key, state, data, prior)
    state = draw_coefficients(coefficients_key, state, data, prior)
    state = state._replace(variance=variance_conditional(state, data, prior).sample(variance_key))
    left = residuals(state, data)
    return state._replace(
        errors=law.draw(errors_key, state.errors, left, data.weights, state.variance)
    ), {}


def shift_conditional(
    state: ExtendedState, data: Data, prior: ExtendedPrior
) -> tuple[Categorical, Block, Block]:
    """Return the law of the shift's kind and date, with all coefficients integrated out.

    Its choices are ``[kind, date]``, flattened. The regressions on a shift follow: a season's on
    each split of its rows, and the common one at each date.
    """
    count, period = state.shifts.shape
    weights = _row_precisions(state, data)
    regressors = _regressors(data) * _active(state, data)[:, None]
    gram = with_precision(season_products(regressors, weights), prior.precision[:, None])
    factor = factorize(gram + widen(jnp.eye(len(gram)), 3) * (gram == 0))
    whitened = solve_lower(factor, regressors) / jnp.sqrt(factor.pivots)[:, None]
    fitted = sum_products(jnp.sum(whitened * weights * data.columns[-1], axis=1), whitened)

    columns = jnp.concatenate([whitened, data.terms, (data.columns[-1] - fitted)[None]])
    earlier = jnp.tri(len(weights) + 1, len(weights), -1)
    sums = store(earlier @ ((data.terms * weights)[:, None] * columns)).reshape(
        count, len(columns), -1
    )
    through, own = sums[:, : len(gram)].swapaxes(0, 1), sums[:, len(gram) :]
    own = own.at[:, :-1].add(-sum_products(through[:, :, None], through[:, None]))

    precision = prior.shift_precision / state.variance
    seasonal, common = (_shift_block(x, precision) for x in (own, over_seasons(own, period)))
    gains = over_seasons(_log_gain(seasonal, precision), period), _log_gain(common, precision)
    none = jnp.where(np.arange(len(data.dates)) == 0, 0.0, -jnp.inf)
    log_weights = jnp.stack([none, *(jnp.log(data.dates) + gain for gain in gains)])
    law = Categorical.from_log_weights((log_weights + jnp.log(prior.kinds)[:, None]).ravel())
    return law, seasonal, common


def draw_shift(
    key: PRNGKeyArray, state: ExtendedState, data: Data, prior: ExtendedPrior
) -> ExtendedState:
    """Return ``state`` with a new shift. Its coefficients are stale until they are drawn again."""
    (date_key, size_key), period = jax.random.split(key), len(state.orders)
    law, seasonal, common = shift_conditional(state, data, prior)
    kind, date = jnp.divmod(law.sample(date_key), len(data.dates))
    splits = date + (np.arange(period) - date) % period
    block = jax.tree.map(
        lambda x, y: jnp.where(kind == COMMON, y[..., date, None], x[..., splits]), seasonal, common
    )
    shifts = block.coefficients(jnp.ones(1), 1.0).sample(size_key)
    shifts = jnp.where(kind == COMMON, shifts[:, :1], shifts) * (kind != NO_SHIFT)
    return state._replace(kind=kind, date=date, shifts=shifts)


def regress(state: ExtendedState, data: Data, prior: ExtendedPrior) -> Factor:
    """Return the factor of each season's regression at the highest order, given the shift."""
    columns = jnp.concatenate(
        [_regressors(data), (data.columns[-1] - _shift_path(state, data))[None]]
    )
    products = season_products(columns, _row_precisions(state, data))
    return factorize(with_precision(products, jnp.append(prior.precision, 1.0)[:, None]))


def log_order_weights(factor: Factor, prior: ExtendedPrior) -> Float[Array, "orders season"]:
    """Return the log weight of each season's orders, with its coefficients integrated out."""
    first = len(prior.precision) - len(prior.orders) + 1
    pivots, precision = factor.pivots[first:-1], prior.precision[first:, None]
    gains = (factor.lower[-1, first:-1] ** 2 * pivots - jnp.log(pivots / precision)) / 2
    return jnp.log(prior.orders)[:, None] + np.tri(len(gains) + 1, len(gains), -1) @ gains


def coefficient_conditional(factor: Factor, state: ExtendedState, data: Data) -> Normal:
    """Return the law of each season's coefficients at its order, from `regress`'s ``factor``."""
    return regression_law(factor, 1.0, _active(state, data))


def draw_coefficients(
    key: PRNGKeyArray, state: ExtendedState, data: Data, prior: ExtendedPrior
) -> ExtendedState:
    """Return ``state`` with each season's order and coefficients drawn together."""
    (orders_key, noise_key), factor = jax.random.split(key), regress(state, data, prior)
    if len(prior.orders) > 1:
        lags = jax.random.categorical(orders_key, log_order_weights(factor, prior), axis=0)
        state = state._replace(orders=lags + 1)
    return state._replace(
        coefficients=coefficient_conditional(factor, state, data).sample(noise_key)
    )


def variance_conditional(state: ExtendedState, data: Data, prior: ExtendedPrior) -> InverseGamma:
    """Return the law of the variance given the rest. A common shift counts once."""
    count, period = state.shifts.shape
    seasons = jnp.array([0, period, 1])[state.kind]
    squares = jnp.sum(data.weights * state.errors.precisions() * residuals(state, data) ** 2)
    squares += prior.shift_precision * jnp.sum(state.shifts**2) * seasons / period
    return variance_posterior(prior.variance, squares, data.weights.sum() + count * seasons)


def residuals(state: ExtendedState, data: Data) -> Float[Array, "year season"]:
    fitted = sum_products(_regressors(data), state.coefficients) + _shift_path(state, data)
    return data.columns[-1] - fitted


def _regressors(data: Data) -> Float[Array, "columns year season"]:
    return jnp.concatenate([data.terms, data.columns[:-1]])


def _active(state: ExtendedState, data: Data) -> Array:
    return jnp.arange(len(state.coefficients))[:, None] < len(data.terms) + state.orders


def _row_precisions(state: ExtendedState, data: Data) -> Float[Array, "year season"]:
    return store(data.weights * state.errors.precisions() / state.variance)


def _shift_path(state: ExtendedState, data: Data) -> Float[Array, "year season"]:
    before = np.arange(data.weights.size).reshape(data.weights.shape) < state.date
    return sum_products(data.terms, state.shifts[:, None]) * before


def _shift_block(products: Float[Array, "terms terms+1 places"], precision: Array) -> Block:
    factor = factorize(products[:, :-1] + widen(jnp.eye(len(products)), 3) * precision)
    return Block(factor, solve_lower(factor, products[:, -1:]))


def _log_gain(block: Block, precision: Array) -> Float[Array, "places"]:
    return (block.explained()[0, 0] - add_up(log(block.factor.pivots / precision))) / 2
