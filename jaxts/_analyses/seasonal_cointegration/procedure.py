"""A model's moments, and one run on them, in the hashable form that compiled programs take."""

import dataclasses
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._analyses.seasonal_cointegration.options import Specification
from jaxts._analyses.seasonal_cointegration.prior import SeasonalCointegrationPrior, kernel_prior
from jaxts_kernels.models import seasonal_cointegration as model

PARTICLES, SWEEPS = 64, 8
PRIOR_AVERAGE_BLOCKS = 400


class Candidate(NamedTuple):
    """A model as arrays."""

    terms: np.ndarray
    """Over the sample and the horizon."""
    centred: bool
    prior: model.Prior


class Run(NamedTuple):
    log_evidence: jax.Array
    """Of the standardised data, before the truncation."""
    stable: jax.Array
    states: model.State
    """As ``[sweep, ..., particle]``."""


@dataclasses.dataclass(frozen=True)
class Procedure:
    """From a system to each model's moments and prior."""

    length: int
    lags: int
    horizon: int
    prior: SeasonalCointegrationPrior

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

    def data(self, values: jax.Array, scales: jax.Array, one: Candidate) -> model.Data:
        series, terms, *_ = self.standardize(values, scales, one)
        columns = model.regression_columns(series, terms[:, : self.length], self.lags)
        return model.make_data(columns, one.prior)


@dataclasses.dataclass(frozen=True)
class Estimator:
    """It sees only moments, so one compilation serves every prior and length."""

    lags: int
    by_prior_average: bool = False

    def run(
        self,
        key: jax.Array,
        data: model.Data,
        prior: model.Prior,
        resume: tuple[jax.Array, model.State] | None = None,
    ) -> Run:
        """Temper from the prior, unless ``resume`` holds True and the chains to go on with."""
        start_key, run_key, average_key = jax.random.split(key, 3)

        def from_prior(key: jax.Array) -> model.State:
            return model.draw_prior(key, prior, self.lags, (PARTICLES,))

        warm, start = jnp.array(False), from_prior(start_key)
        if resume is not None:
            warm = resume[0]
            start = jax.tree.map(lambda a, b: jnp.where(warm, a, b), resume[1], start)
        evidence, states = model.anneal(run_key, start, data, prior, SWEEPS, warm.astype(float))
        if self.by_prior_average:
            keys = jax.random.split(average_key, PRIOR_AVERAGE_BLOCKS)
            each = jax.lax.map(lambda key: model.log_marginal(from_prior(key), data, prior), keys)
            evidence = jax.nn.logsumexp(each, where=~jnp.isnan(each)) - jnp.log(each.size)
        stable = jax.lax.map(lambda state: model.explosive_roots(state, prior) == 0, states)
        return Run(evidence, stable, states)
