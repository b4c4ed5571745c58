"""The whole test is one function of a batch of series, for studies and calibration."""

import dataclasses
from typing import Any, NamedTuple

import chex
import jax
import jax.numpy as jnp
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike, Bool, Float, Int, PRNGKeyArray

from jaxts_kernels._storage import map_large
from jaxts_kernels.autoregression import (
    Standardized,
    adf_moments,
    standardize,
    standardized_moments,
    trend_terms,
)
from jaxts_kernels.chains import disagree, run_chain
from jaxts_kernels.models.unit_root._exact import evidence, evidence_without_breaks
from jaxts_kernels.models.unit_root._importance import LARGEST_ERROR, Candidates, sample_evidence
from jaxts_kernels.models.unit_root._model import break_count, make_data
from jaxts_kernels.models.unit_root._null import NullModels
from jaxts_kernels.models.unit_root._prior import Prior
from jaxts_kernels.models.unit_root._sampler import initial_state, sweep
from jaxts_kernels.models.unit_root._space import ModelSpace, partition
from jaxts_kernels.moments import Moments

_PARTITIONS_AT_ONCE = 256


@dataclasses.dataclass(frozen=True)
class Procedure:
    """A procedure says how a series is analysed, and is hashable so that it can be static.

    With ``chains`` it runs the reversible-jump sampler. With ``partitions`` it draws that many sets
    of two or three break dates by importance sampling. With neither it is exact.
    """

    space: ModelSpace
    standardize: bool = True
    chains: int = 0
    warmup: int = 0
    draws: int = 0
    partitions: int = 0

    def terms(self, length: ArrayLike | None = None) -> Float[Array, "terms time"]:
        """Return the deterministic terms, as ``[term, space.length]``.

        Time is centred if the procedure standardizes. With a ``length``, which may be traced, they
        are the terms of so many periods, followed by zeros.
        """
        space = self.space
        count, places = (space.length, None) if length is None else (length, space.length)
        return trend_terms(space.trend, count, centered=self.standardize, places=places)

    def prepare(
        self, series: Float[Array, "time *batch"], length: ArrayLike | None = None
    ) -> Standardized:
        """Return ``series``, shaped ``[space.length, *batch]``, on the scale of the prior.

        It is standardized if the procedure says so, and otherwise comes back as it is, with a line
        of zeros and a scale of one. With a ``length``, which may be traced, the values after so
        many are zero padding.
        """
        chex.assert_axis_dimension(series, 0, self.space.length)
        if self.standardize:
            return standardize(series, self.space.trend, length=length)
        batch = series.shape[1:]
        return Standardized(series, jnp.zeros((len(self.terms()), *batch)), jnp.ones(batch))

    def data(self, series: Float[Array, "time"], length: ArrayLike | None = None) -> Moments:
        """Return the ``data`` of the draws and moves for one ``series``, shaped ``[space.length]``.

        This is `make_data` of the prepared series. With a ``length``, which may be traced, the
        values after so many are zero padding, at whose end absent breaks then sit.
        """
        prepared = self.prepare(series, length).series
        return make_data(prepared, self.terms(length), self.space.max_lags, length)


class Odds(NamedTuple):
    """These are log posterior odds of a unit root over all models, or NaN where the work failed."""

    log_odds: Float[Array, "series"]
    unconverged: Bool[Array, "series"]
    """This says whether R-hat of the probability or of the break count exceeded 1.1, or whether
    importance sampling left the probability a standard error above 0.05."""


def posterior_odds(
    keys: PRNGKeyArray, series: Float[Array, "time series"], prior: Prior, procedure: Procedure
) -> Odds:
    """Return the log posterior odds of a unit root for each series, averaged over the models.

    ``series`` is ``[time, series]``, ``keys`` has a key for each, and the results are ``[series]``.
    An exact ``procedure`` sums `evidence` over every partition, and uses no key. A sampling one
    runs all chains of all series side by side, and averages the exact probability of a unit root
    given the dates that they visit. Importance sampling uses no key either.
    """
    return odds_and_null_model(keys, series, prior, procedure)[0]


def odds_and_null_model(
    keys: PRNGKeyArray, series: Float[Array, "time series"], prior: Prior, procedure: Procedure
) -> tuple[Odds, tuple[Int[Array, "series"], Int[Array, "series max_breaks"]]]:
    """Return `posterior_odds`, and each series' `NullModels.mode`."""
    space = procedure.space
    if procedure.chains:
        return _sample(keys, jax.vmap(procedure.data, 1)(series), prior, procedure)
    if procedure.partitions:
        return _weigh_draws(jax.vmap(procedure.data, 1)(series), prior, procedure)
    if space.max_breaks == 0:
        moments = (
            standardized_moments(series, space.trend, space.max_lags)
            if procedure.standardize
            else adf_moments(series, procedure.terms(), space.max_lags)
        )
        found = evidence_without_breaks(moments, prior)
        log_odds, lags = found.log_odds(), prior.min_lags + found.log_unit_root.argmax(axis=0)
        mode = lags, jnp.zeros((len(lags), 0), int)
    else:
        data = jax.vmap(procedure.data, 1)(series)
        log_odds, mode = map_large(lambda one: _enumerate(one, prior, space), data)
    return Odds(log_odds, jnp.zeros(log_odds.shape, bool)), mode


def _enumerate(data: Moments, prior: Prior, space: ModelSpace) -> tuple[Array, Any]:
    count = sum(space.partition_counts)
    width = min(count, _PARTITIONS_AT_ONCE)

    def log_sums(first: Array) -> tuple[Array, NullModels]:
        index = first + jnp.arange(width)
        dates = partition(jnp.minimum(index, count - 1), space)
        found = evidence(dates, data, prior)
        both = jnp.stack([found.log_unit_root, found.log_stationary])
        both = jnp.where(index < count, both, -jnp.inf)
        return logsumexp(both, axis=(1, 2)), NullModels.among(dates, both[0], both[0], data)

    sums, models = jax.lax.map(log_sums, jnp.arange(0, count, width))
    unit_root, stationary = logsumexp(sums, axis=0)
    return unit_root - stationary, models.joined().mode(prior)


def _weigh_draws(data: Moments, prior: Prior, procedure: Procedure) -> tuple[Odds, Any]:
    candidates = Candidates.of(data.gram[0], prior, procedure.space.partition_counts[1])

    def one(data: Moments) -> tuple[Odds, Any]:
        drawn, found, log_odds, error = sample_evidence(
            data, prior, candidates, procedure.partitions
        )
        heights = found.log_unit_root
        models = NullModels.among(drawn.dates, heights, heights + drawn.log_weights, data)
        return Odds(log_odds, error > LARGEST_ERROR), models.mode(prior)

    return map_large(one, data)


def _sample(
    keys: PRNGKeyArray, data: Moments, prior: Prior, procedure: Procedure
) -> tuple[Odds, Any]:
    def chain(key: PRNGKeyArray, data: Moments, number: Array) -> tuple[Array, Array]:
        start_key, run_key = jax.random.split(jax.random.fold_in(key, number))
        start = initial_state(start_key, data, prior)
        states, info = run_chain(
            run_key, sweep, start, data, prior, procedure.warmup + procedure.draws
        )
        return states.break_dates[procedure.warmup :], info["jumps"].failed.any()

    def weigh(dates: Array, data: Moments) -> tuple[Array, NullModels]:
        # Only the dates are taken from the chains: lags and root are averaged out exactly.
        found = evidence(dates, data, prior)
        shares = found.log_unit_root - logsumexp(jnp.stack(found[:2]), axis=(0, 1))
        return found.log_odds(), NullModels.among(dates, found.log_unit_root, shares, data)

    def summarize(one: tuple[Moments, Array, Array]) -> tuple[Odds, Any]:
        data, dates, failed = one
        dates = jnp.moveaxis(dates, -1, 0)
        log_odds, models = jax.lax.map(lambda own: weigh(own, data), dates.swapaxes(0, 1))
        unit_root, stationary = jax.nn.log_sigmoid(log_odds), jax.nn.log_sigmoid(-log_odds)
        watched = jnp.stack([jnp.exp(unit_root), break_count(dates, data)], axis=-1)
        average = logsumexp(unit_root) - logsumexp(stationary)
        odds = Odds(jnp.where(failed.any(), jnp.nan, average), disagree(watched).any())
        return odds, models.joined().mode(prior)

    chains = jax.vmap(jax.vmap(chain, (None, None, 0)), (0, 0, None))
    return map_large(summarize, (data, *chains(keys, data, jnp.arange(procedure.chains))))
