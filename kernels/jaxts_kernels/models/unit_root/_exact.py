"""The exact posterior of a model has every continuous parameter integrated out."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import logsumexp
from jaxtyping import Array, Float, Int, PRNGKeyArray

from jaxts_kernels import conjugate, gibbs
from jaxts_kernels._storage import store
from jaxts_kernels.distributions import Categorical
from jaxts_kernels.linalg import widen
from jaxts_kernels.models.unit_root import _draws
from jaxts_kernels.models.unit_root._model import (
    Collapsed,
    State,
    break_count,
    collapse,
    collapse_at,
)
from jaxts_kernels.models.unit_root._prior import Prior, RootPrior
from jaxts_kernels.models.unit_root._sampler import state_of_model
from jaxts_kernels.moments import Moments, one_regime
from jaxts_kernels.student import StudentKernel

# The top of the root's range where explosive values are let in, as in the thesis's Figure 2.8.
_EXPLOSIVE_LIMIT = 1.1
_GRID = 1024


class Evidence(NamedTuple):
    """These are the joint log densities of the rows and a model, with and without a unit root.

    The first axis runs over the allowed lag orders. Summed over all models they give the evidence.
    """

    log_unit_root: Float[Array, "orders *batch"]
    log_stationary: Float[Array, "orders *batch"]
    stationary_mean: Float[Array, "orders *batch"]
    """This is the root's posterior mean given that it is below one."""

    def log_odds(self) -> Float[Array, "*batch"]:
        """Return the log posterior odds of a unit root over all lag orders, as ``[*batch]``.

        logsumexp(log_unit_root) - logsumexp(log_stationary)
        """
        if len(self.log_unit_root) == 1:
            return self.log_unit_root[0] - self.log_stationary[0]
        return logsumexp(self.log_unit_root, axis=0) - logsumexp(self.log_stationary, axis=0)


def evidence(dates: Int[Array, "max_breaks *batch"], data: Moments, prior: Prior) -> Evidence:
    """Return the exact evidence of a batch of partitions, under every lag order at once.

        log_unit_root = log(p(model) p_unit_root L(1))
        log_stationary = log(p(model) (1 - p_unit_root) integral of L(root) spread(root))

    L is the density of the rows given the root, with the variance and the other coefficients
    integrated out, and spread is the prior density below one. ``dates`` is
    ``[max_breaks, *batch]``, as `partition` gives it, and the results are ``[orders, *batch]``.
    """
    collapsed = collapse_at(dates, data, prior)
    return _evidence(collapsed, break_count(dates, data), data.observations, prior)


def evidence_without_breaks(moments: Moments, prior: Prior) -> Evidence:
    """Return the `evidence` of no break for a batch of series, as ``[orders, *batch]``.

    ``moments`` are their `autoregression.adf_moments` at the prior's largest lag order.
    """
    return _evidence(
        collapse(one_regime(moments), prior), jnp.zeros((), int), moments.observations, prior
    )


def draw_given_model(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Return an independent draw of all parameters, given the state's lags and break dates.

    The root comes first, from its marginal posterior on a fine grid. `draw_variance`,
    `draw_lag_coefficients` and `draw_regime_coefficients` follow.
    """
    return gibbs.compose(
        root=_draw_marginal_root,
        variance=_draws.draw_variance,
        lag_coefficients=_draws.draw_lag_coefficients,
        regime_coefficients=_draws.draw_regime_coefficients,
    )(key, state, data, prior)[0]


def fitted_null(
    lags: Int[Array, ""], dates: Int[Array, "max_breaks"], data: Moments, prior: Prior
) -> State:
    """Return the state with a unit root that is at the centre of a model's posterior.

    The model has ``lags`` lags and breaks at ``dates``, shaped ``[max_breaks]``. The variance is
    the scale over the shape of `variance_conditional`, and the coefficients are their posterior
    means.
    """
    state = state_of_model(lags, dates, prior)
    variance = _draws.variance_conditional(state, data, prior)
    state = state._replace(variance=jnp.divide(variance.scale, variance.shape))
    state = state._replace(lag_coefficients=_draws.lag_conditional(state, data, prior).mean())
    return state._replace(regime_coefficients=_draws.regime_conditional(state, data, prior).mean())


def tail_probability(
    threshold: Float[Array, ""], state: State, data: Moments, prior: Prior
) -> Array:
    """Return P(root >= ``threshold``) given the lags and the dates of ``state``, as a scalar.

    As in Phillips (1991), the prior has no mass point here: its spread part is continued up to a
    root of 1.1.
    """
    kernel = _likelihood_in_model(state, data, prior)

    def log_mass(lower: Array, upper: Array | float) -> Array:
        # In pieces, as the Jeffreys prior can raise a second mode far from the likelihood's.
        edges = jnp.linspace(lower, upper, 33)
        pieces = kernel._replace(center=jnp.full(32, kernel.center))
        return logsumexp(
            pieces.integrate_weighted(edges[:-1], edges[1:], prior.root.log_spread).log_mass
        )

    above, below = log_mass(threshold, _EXPLOSIVE_LIMIT), log_mass(prior.root.lower, threshold)
    return jax.nn.sigmoid(above - below)


def _likelihood(
    collapsed: Collapsed, lags: Array, count: Array, prior: Prior
) -> tuple[StudentKernel, Array]:
    """Return the likelihood of the root: its shape, and the log of its height at the top."""
    fit, log_determinant = store(collapsed.at_order(lags, prior))
    variance = conjugate.variance_posterior(prior.variance, fit.squares, count)
    kernel = StudentKernel(
        fit.estimate, jnp.sqrt(2 * variance.scale / fit.curvature), variance.shape
    )
    return kernel, conjugate.log_evidence(prior.variance, fit.squares, count, log_determinant)


def _likelihood_in_model(state: State, data: Moments, prior: Prior) -> StudentKernel:
    collapsed = collapse_at(state.break_dates, data, prior)
    kernel, _ = _likelihood(collapsed, state.lags, data.observations, prior)
    return kernel


def _average_over_root_prior(kernel: StudentKernel, root: RootPrior) -> Evidence:
    """Average a likelihood over each of the prior's two parts."""
    if root.family == "flat":
        log_mass, mean = kernel.integrate(root.lower, 1.0)
        log_mass -= root.log_normalizer
    else:
        log_mass, mean = kernel.integrate_weighted(root.lower, 1.0, root.log_spread)
    log_unit_root = jnp.log(root.p_unit_root) + kernel.log_value(1.0)
    return Evidence(log_unit_root, jnp.log1p(-root.p_unit_root) + log_mass, mean)


def _evidence(collapsed: Collapsed, breaks: Array, count: Array, prior: Prior) -> Evidence:
    ndim = collapsed.factor.pivots[0].ndim + 1
    orders = widen(jnp.arange(prior.min_lags, len(prior.lag_precision) + 1), ndim)
    kernel, log_top = _likelihood(collapsed, orders, count, prior)
    log_top += widen(prior.log_lag_weights, ndim) + prior.log_partition_weights[breaks]
    unit_root, stationary, mean = _average_over_root_prior(kernel, prior.root)
    return Evidence(log_top + unit_root, log_top + stationary, mean)


def _draw_marginal_root(key: PRNGKeyArray, state: State, data: Moments, prior: Prior) -> State:
    """Draw the root with the variance integrated out too, by inversion on a fine grid."""
    side_key, cell_key, within_key = jax.random.split(key, 3)
    kernel = _likelihood_in_model(state, data, prior)
    grid, log_jacobian = kernel.window(prior.root.lower, 1.0, (jnp.arange(_GRID) + 0.5) / _GRID)
    log_weights = kernel.log_value(grid) + prior.root.log_spread(grid) + log_jacobian
    cell = Categorical.from_log_weights(log_weights).sample(cell_key)
    root, _ = kernel.window(prior.root.lower, 1.0, (cell + jax.random.uniform(within_key)) / _GRID)
    parts = _average_over_root_prior(kernel, prior.root)
    unit_root = jax.random.logistic(side_key) < parts.log_unit_root - parts.log_stationary
    return state._replace(root=jnp.where(unit_root, 1.0, root))
