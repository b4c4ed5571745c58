"""This module defines the state, the data, the joint density and the collapsed regression."""

import functools
import operator
from typing import NamedTuple

import chex
import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Bool, Float, Int, PRNGKeyArray

from jaxts_kernels._storage import store
from jaxts_kernels.autoregression import RootFit, adf_columns, fit_root
from jaxts_kernels.conjugate import integrate_regimes
from jaxts_kernels.linalg import Entries, add_up, widen
from jaxts_kernels.models.unit_root._prior import Prior
from jaxts_kernels.moments import Moments, between, prefix_moments
from jaxts_kernels.processes import integrate
from jaxts_kernels.special import log


class State(NamedTuple):
    """A state is one point of the posterior. Coefficients of absent lags and regimes are zero."""

    lags: Int[Array, ""]
    break_dates: Int[Array, "max_breaks"]
    """These are the first rows of the new regimes, rising. Absent breaks sit at the row count."""
    root: Float[Array, ""]
    """The thesis calls this theta. It is exactly one under the unit root."""
    variance: Float[Array, ""]
    lag_coefficients: Float[Array, "max_lags"]
    """The thesis calls these psi."""
    regime_coefficients: Float[Array, "terms max_breaks+1"]
    """These are the intercepts (alpha) and, with a trend, the slopes (beta), by regime."""


class Collapsed(NamedTuple):
    """This is a partition's regression with the regime coefficients integrated out."""

    factor: Entries
    determinant_ratio: Array

    def at_order(self, lags: Array, prior: Prior) -> tuple[RootFit, Array]:
        """Integrate out ``lags`` lags too, and return the root's fit and the log determinant."""
        ratio = self.determinant_ratio
        # Products of a few pivots save logarithms and cannot overflow.
        log_determinant = jnp.zeros(jnp.shape(lags))
        for j, precision in enumerate(prior.lag_precision):
            ratio *= jnp.where(j < lags, self.factor.pivots[j] * (1 / precision), 1.0)
            if j % 4 == 3 and j + 1 < len(prior.lag_precision):
                log_determinant, ratio = log_determinant + log(ratio), jnp.ones(())
        return fit_root(self.factor, lags), log_determinant + log(ratio)


def make_data(
    series: Float[Array, "time"],
    terms: Float[Array, "terms time"],
    max_lags: int,
    length: ArrayLike | None = None,
) -> Moments:
    """Return the ``data`` of every draw and move: the prefix moments of the regression.

    They are the `moments.prefix_moments` of ``terms``, shaped ``[term, time]``, and of the
    Dickey-Fuller columns of ``series``, shaped ``[time]``. The rows are the periods after the first
    ``max_lags + 1``. With a ``length``, the later values are padding, at whose end absent breaks
    then sit.
    """
    chex.assert_rank(series, 1)
    chex.assert_shape(terms, (None, len(series)))
    terms, columns = terms[:, max_lags + 1 :], adf_columns(series, max_lags)
    if length is None:
        return prefix_moments(terms, columns)
    used = jnp.arange(max_lags + 1, len(series)) < length
    return prefix_moments(terms * used, columns * used)._replace(observations=used.sum(dtype=float))


def row_count(data: Moments) -> int:
    return data.cross.shape[-1] - 1


def break_count(dates: Int[Array, "max_breaks *batch"], data: Moments) -> Int[Array, "*batch"]:
    return add_up((dates < row_count(data)).astype(int))


def regime_bounds(dates: Array, data: Moments) -> Array:
    batch = [(0, 0)] * (dates.ndim - 1)
    ended = jnp.pad(dates, [(0, 1), *batch], constant_values=row_count(data))
    return jnp.pad(ended, [(1, 0), *batch])


def active_regimes(dates: Array, data: Moments) -> Bool[Array, "regimes"]:
    return regime_bounds(dates, data)[:-1] < row_count(data)


def residual_weights(state: State) -> Float[Array, "columns"]:
    """Return the combination of the data columns that is left for the regimes to explain."""
    return jnp.concatenate([-state.lag_coefficients, 1 - state.root[None], jnp.ones(1)])


def collapse(regimes: Moments, prior: Prior) -> Collapsed:
    """Integrate out each regime's terms. ``regimes`` has them on its first batch axis."""
    ridge = jnp.pad(prior.lag_precision, (0, 2))
    factor, block = integrate_regimes(regimes, prior.regime_precision, ridge)
    ratio = store(functools.reduce(operator.mul, block.determinant_ratio(prior.regime_precision)))
    return Collapsed(factor, ratio)


def collapse_at(dates: Int[Array, "max_breaks *batch"], data: Moments, prior: Prior) -> Collapsed:
    return collapse(between(data, regime_bounds(dates, data)), prior)


def log_model_prior(lags: Array, dates: Array, data: Moments, prior: Prior) -> Array:
    partition_weight = prior.log_partition_weights[break_count(dates, data)]
    return prior.log_lag_weights[lags - prior.min_lags] + partition_weight


def log_density(state: State, data: Moments, prior: Prior) -> Float[Array, ""]:
    """Return the log joint density of the rows and ``state``, as a scalar.

        log N(errors; 0, variance) + log p(coefficients | variance)
            + log p(variance) + log p(root) + log p(lags) + log p(dates)

    It is minus infinity if a regime is too short, or the lag order is out of range.
    """
    bounds = regime_bounds(state.break_dates, data)
    regimes = between(data, bounds)
    weights = residual_weights(state)
    deterministic = state.regime_coefficients
    squares = (
        weights @ data.products @ weights
        - 2 * jnp.einsum("qr,qcr,c->", deterministic, regimes.cross, weights)
        + jnp.einsum("qr,qpr,pr->", deterministic, regimes.gram, deterministic)
    )
    likelihood = (
        -(data.observations * jnp.log(2 * jnp.pi * state.variance) + squares / state.variance) / 2
    )

    def log_normal(values: Array, precision: Array, active: Array) -> Array:
        precision = widen(precision, values.ndim) / state.variance
        return jnp.sum(jnp.log(precision / (2 * jnp.pi)) - precision * values**2, where=active) / 2

    active = active_regimes(state.break_dates, data)
    lagged = jnp.arange(len(prior.lag_precision)) < state.lags
    allowed = jnp.all(jnp.diff(jnp.minimum(bounds, prior.rows)) >= prior.min_regime * active)
    allowed &= (state.lags >= prior.min_lags) & (state.lags <= len(lagged))
    total = (
        likelihood
        + log_normal(deterministic, prior.regime_precision, active)
        + log_normal(state.lag_coefficients, prior.lag_precision, lagged)
        + prior.variance.log_density(state.variance)
        + prior.root.log_density(state.root)
        + log_model_prior(state.lags, state.break_dates, data, prior)
    )
    return jnp.where(allowed, total, -jnp.inf)


def simulate(
    key: PRNGKeyArray,
    state: State,
    initial: Float[Array, "max_lags+1"],
    terms: Float[Array, "terms time"],
) -> Float[Array, "time"]:
    """Return a series that starts with ``initial`` and goes on by the model at ``state``.

        y[t] = terms[:, t] . regime coefficients + root y[t-1] + psi . past diff(y) + e[t]

    ``initial`` holds ``max_lags + 1`` values, oldest first. ``terms`` is ``[term, time]`` and
    covers those periods too, as does the result, which is ``[time]``.
    """
    forcing = regime_forcing(state, terms[:, len(initial) :])
    forcing += jnp.sqrt(state.variance) * jax.random.normal(key, forcing.shape)
    rest = integrate(forcing, state.root, state.lag_coefficients, initial)
    return jnp.concatenate([initial, rest])


def regime_forcing(state: State, terms: Float[Array, "terms rows"]) -> Float[Array, "rows"]:
    """Return what the terms of its regime add to each row."""
    regime = jnp.sum(jnp.arange(terms.shape[1]) >= state.break_dates[:, None], axis=0)
    return jnp.sum(state.regime_coefficients[:, regime] * terms, axis=0)
