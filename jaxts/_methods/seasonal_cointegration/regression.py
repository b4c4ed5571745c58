"""A model's moments, and one run on them, in the hashable form that compiled programs take."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import InputError
from jaxts._methods.cointegration.estimator import (
    PARTICLES,
    SWEEPS,
    Candidate,
    Estimator,
    live_lags,
)
from jaxts._methods.cointegration.spaces import projection_on
from jaxts._methods.seasonal_cointegration.options import Specification
from jaxts._methods.seasonal_cointegration.prior import SeasonalCointegrationPrior
from jaxts_kernels.distributions import InverseGamma, InverseWishart
from jaxts_kernels.models import seasonal_cointegration as model
from jaxts_kernels.particles import Tempered

_PRIOR_AVERAGE_BLOCKS = 400


@dataclasses.dataclass(frozen=True)
class Regression:
    """The maps from a system to each model's moments and prior."""

    length: int
    lags: int
    horizon: int
    prior: SeasonalCointegrationPrior

    def candidates(self, models: Sequence[Specification], scales: np.ndarray) -> list[Candidate]:
        """Return each model as arrays. Models that differ only in their ranks are built once."""
        cases = {one.case: one for one in models}
        built = {case: jax.device_get(self._candidate(one, scales)) for case, one in cases.items()}
        return [
            (own := built[one.case])._replace(prior=own.prior._replace(ranks=np.array(one.ranks)))
            for one in models
        ]

    def _candidate(self, which: Specification, scales: np.ndarray) -> Candidate:
        periods = self.length + self.horizon
        terms = model.deterministic_terms(which.trend, which.seasonal, periods, self.lags)
        if self.prior.scaled and which.trend == "rt":
            terms[0] -= terms[0, 4 + self.lags : self.length].mean()
        prior = kernel_prior(self.prior, which.ranks, which.restricted, scales)
        lagged = live_lags(which.lags, self.lags, len(scales))
        return Candidate(terms, which.trend != "n", prior._replace(lagged=lagged))

    def adapted(self, values: jax.Array, scales: jax.Array, one: Candidate) -> Candidate:
        return one

    def scales(self, values: jax.Array) -> jax.Array:
        if not self.prior.scaled:
            return jnp.ones(values.shape[1])
        return model.error_sds(values, self.lags)

    def standardize(
        self, values: jax.Array, scales: jax.Array, one: Candidate
    ) -> model.Standardized:
        if not self.prior.scaled:
            terms = jnp.asarray(one.terms)
            return model.Standardized(values, terms, jnp.zeros_like(scales), jnp.ones(5))
        return model.standardize(values, scales, one.terms, self.lags, one.centred)

    def data(self, values: jax.Array, scales: jax.Array, one: Candidate) -> model.Data:
        series, terms, *_ = self.standardize(values, scales, one)
        columns = model.regression_columns(series, terms[:, : self.length], self.lags)
        return model.make_data(columns, one.prior)

    def level_form(self, states: model.State, one: Candidate) -> tuple[jax.Array, jax.Array]:
        return model.level_form(one.prior.without_idle_lags(states))


@dataclasses.dataclass(frozen=True)
class SeasonalEstimator(Estimator):
    log_stable_prior = staticmethod(model.log_stable_prior)

    by_prior_average: bool = False

    def from_prior(self, key: jax.Array, prior: model.Prior) -> model.State:
        return model.draw_prior(key, prior, self.lags, (PARTICLES,))

    def anneal(
        self, key: jax.Array, start: Any, data: Any, prior: Any, power: jax.Array
    ) -> Tempered:
        return model.anneal(key, start, data, prior, SWEEPS, power)

    def is_stable(self, states: model.State, prior: model.Prior) -> jax.Array:
        return model.explosive_roots(states, prior) == 0

    def published_evidence(
        self, key: jax.Array, states: Any, data: Any, prior: Any
    ) -> jax.Array | None:
        if not self.by_prior_average:
            return None
        keys = jax.random.split(key, _PRIOR_AVERAGE_BLOCKS)
        each = jax.lax.map(
            lambda key: model.log_marginal(self.from_prior(key, prior), data, prior), keys
        )
        return jax.nn.logsumexp(each, where=~jnp.isnan(each)) - jnp.log(each.size)


def kernel_prior(
    prior: SeasonalCointegrationPrior,
    ranks: tuple[int, ...],
    restricted: tuple[bool, ...],
    scales: np.ndarray,
) -> model.Prior:
    """Return the kernels' prior. ``restricted`` marks the frequencies with a restricted term."""
    count = len(scales)
    real, imaginary = (_vectors(prior, name, count) for name in ("annual", "annual_imaginary"))
    if len(imaginary) not in (0, len(real)):
        raise InputError("the prior's annual_imaginary needs as many vectors as its annual")
    annual = real + 1j * (imaginary if len(imaginary) else 0)
    guesses = _vectors(prior, "long_run", count), _vectors(prior, "half_yearly", count), annual

    def covariance(guess: np.ndarray, term: bool) -> np.ndarray:
        found = np.eye(count + 1, dtype=guess.dtype)
        if len(guess):
            along = projection_on(guess.tolist(), scales, "vectors")
            found[:count, :count] = along + prior.tightness * (np.eye(count) - along)
        return found * prior.vector_variance / (count + term)

    first, second, third = map(covariance, guesses, restricted)
    errors = InverseWishart(count + 2.0, prior.covariance_scale * np.eye(count))  # type: ignore[arg-type]
    shrinkage = InverseGamma(prior.shrinkage_shape, prior.shrinkage_scale)
    return model.make_prior(ranks, (first, second, third), errors, shrinkage)


def _vectors(prior: SeasonalCointegrationPrior, name: str, count: int) -> np.ndarray:
    rows = getattr(prior, name)
    if any(len(row) != count for row in rows):
        raise InputError(
            f"each of the prior's {name} vectors needs a number for each of the {count} series"
        )
    return np.reshape(rows, (-1, count)).astype(float)
