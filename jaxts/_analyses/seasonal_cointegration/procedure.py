"""One run of one model, in the hashable form that compiled programs take."""

import dataclasses
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._analyses.seasonal_cointegration.options import Specification
from jaxts._analyses.seasonal_cointegration.prior import SeasonalCointegrationPrior, kernel_prior
from jaxts_kernels.models import seasonal_cointegration as model

PARTICLES, SWEEPS = 64, 16
PRIOR_AVERAGE_BLOCKS = 400


class Candidate(NamedTuple):
    """A model as arrays."""

    terms: np.ndarray
    """Over the sample and the horizon."""
    centred: bool
    prior: model.Prior


class Run(NamedTuple):
    log_evidence: jax.Array
    """Of the raw data, before the truncation."""
    stable: jax.Array
    states: model.State
    """As ``[sweep, ..., particle]``."""


@dataclasses.dataclass(frozen=True)
class Procedure:
    length: int
    lags: int
    horizon: int
    prior: SeasonalCointegrationPrior
    by_prior_average: bool = False

    def candidate(self, which: Specification, scales: np.ndarray) -> Candidate:
        terms = model.deterministic_terms(
            which.trend, which.seasonal, self.length + self.horizon, self.lags
        )
        if self.prior.scaled and which.trend == "rt":
            terms[0] -= terms[0, 4 + self.lags : self.length].mean()
        prior = kernel_prior(self.prior, which.ranks, which.restricted, scales)
        return Candidate(terms, which.trend != "n", prior)

    def scales(self, values: jax.Array) -> jax.Array:
        return (
            model.error_sds(values, self.lags) if self.prior.scaled else jnp.ones(values.shape[1])
        )

    def standardize(
        self, values: jax.Array, scales: jax.Array, one: Candidate
    ) -> model.Standardized:
        if not self.prior.scaled:
            return model.Standardized(
                values, jnp.asarray(one.terms), jnp.zeros_like(scales), jnp.ones(5)
            )
        return model.standardize(values, scales, one.terms, self.lags, one.centred)

    def run(
        self,
        key: jax.Array,
        values: jax.Array,
        scales: jax.Array,
        one: Candidate,
        resume: tuple[jax.Array, model.State] | None = None,
    ) -> Run:
        """Temper from the prior, unless ``resume`` holds True and the chains to go on with."""
        start_key, run_key, average_key = jax.random.split(key, 3)
        series, terms, *_ = self.standardize(values, scales, one)
        data = model.make_data(
            model.regression_columns(series, terms[:, : self.length], self.lags), one.prior
        )

        def from_prior(key: jax.Array) -> model.State:
            return model.draw_prior(key, one.prior, self.lags, (PARTICLES,))

        warm, start = jnp.array(False), from_prior(start_key)
        if resume is not None:
            warm, start = (
                resume[0],
                jax.tree.map(lambda a, b: jnp.where(resume[0], a, b), resume[1], start),
            )
        evidence, states = model.anneal(run_key, start, data, one.prior, SWEEPS, warm.astype(float))
        if self.by_prior_average:
            keys = jax.random.split(average_key, PRIOR_AVERAGE_BLOCKS)
            each = jax.lax.map(
                lambda key: model.log_marginal(from_prior(key), data, one.prior), keys
            )
            evidence += (
                jax.nn.logsumexp(each, where=~jnp.isnan(each)) - jnp.log(each.size) - evidence
            )
        stable = jax.lax.map(lambda state: model.explosive_roots(state, one.prior) == 0, states)
        return Run(evidence - data.rows * jnp.log(scales).sum(), stable, states)
