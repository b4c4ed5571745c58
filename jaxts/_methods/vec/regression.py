"""A model's moments, and one run on them, in the hashable form that compiled programs take."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._method.design import Design
from jaxts._method.restrictions import Restrictions
from jaxts._methods.cointegration.estimator import (
    PARTICLES,
    SWEEPS,
    Candidate,
    Estimator,
    live_lags,
)
from jaxts._methods.cointegration.spaces import projection_on
from jaxts._methods.vec.options import VecOptions
from jaxts._methods.vec.prior import VecPrior
from jaxts._methods.vec.specification import Specification
from jaxts_kernels.distributions import InverseGamma, InverseWishart, TruncatedInverseGamma
from jaxts_kernels.error_correction import TERM_COUNTS, SystemTrend, vec_columns
from jaxts_kernels.linalg import residual_sds
from jaxts_kernels.models import vec as model
from jaxts_kernels.particles import Tempered

# The size of a free term, in error sds, however little the series move.
_LEAST_DRIFT = 2.0
# A restricted vector keeps this share of its variance in the directions that are ruled out. That is
# too little for any data to see, and lets restricted models share the others' program.
_RULED_OUT = 1e-12


class Standardized(NamedTuple):
    """The series less ``offset`` and over its scales, and the terms times ``weights``."""

    series: jax.Array
    terms: jax.Array
    offset: jax.Array
    weights: jax.Array


@dataclasses.dataclass(frozen=True)
class Regression:
    """The maps from a system to each model's moments and prior."""

    design: Design
    """The design of the regression that holds all the models."""
    horizon: int
    prior: VecPrior
    has_cycles: bool
    regressors: tuple[tuple[float, ...], ...] = ()
    """The user's regressors, over the sample and the horizon."""
    matched: bool = False
    """Whether the cycles have the matched prior."""
    restrictions: Restrictions = dataclasses.field(default_factory=Restrictions)

    @classmethod
    def of(cls, options: VecOptions, design: Design, names: list[str], **rest: Any) -> "Regression":
        """Return the regression of these options, for series with these ``names``."""
        return cls(
            design,
            prior=options.full_prior(),
            has_cycles=options.has_cycles,
            matched=options.is_matched(),
            restrictions=options.restrictions(names, options.trends()),
            **rest,
        )

    @property
    def free_terms(self) -> int:
        design = self.design
        return max(TERM_COUNTS[design.trend].free + design.period - 1 + len(self.regressors), 1)

    def terms(self, trend: SystemTrend, periods: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the terms at any periods, and the map from their coefficients to the regressors'.

        Before the sample those regressors keep their first values. A scaled prior is stated on
        orthonormal terms, so that their units and the first season do not matter.
        """
        design, (free, restricted) = self.design, TERM_COUNTS[trend]
        given = np.reshape(self.regressors, (-1, design.length + self.horizon))
        rows = np.arange(design.lags + 1, design.length)

        def raw(periods: np.ndarray) -> np.ndarray:
            time = periods - (rows.mean() if self.prior.scaled else design.lags)
            seasons = periods % design.period == np.arange(design.period - 1)[:, None]
            powers = time ** np.arange(3)[:, None]
            dummies, own = seasons - 1 / design.period, given[:, periods.clip(0)]
            return np.vstack([powers[free] * restricted, powers[:free], dummies, own])

        found, used = raw(periods), raw(rows)[1:]
        turn = np.eye(len(used))
        if self.prior.scaled and len(used):
            turn = np.linalg.inv(np.linalg.qr(used.T, mode="r")) * np.sqrt(len(rows))
        turn = np.pad(turn, ((0, 0), (0, self.free_terms - len(turn))))
        return np.vstack([found[0], turn.T @ found[1:]]), turn[len(turn) - len(given) :]

    def candidates(self, models: Sequence[Specification], scales: np.ndarray) -> list[Candidate]:
        count, prior = len(scales), self.prior
        relations, cycles = space_priors(prior, scales)
        periods = np.arange(self.design.length + self.horizon)
        terms = {trend: self.terms(trend, periods)[0] for trend in {one.trend for one in models}}
        errors: Any = count + 2.0, prior.covariance_scale * np.eye(count)
        shrinkage = prior.shrinkage_shape, prior.shrinkage_scale
        laws = [(prior.loading_shape, prior.loading_scale), shrinkage, shrinkage]
        priors = []
        for one in models:
            common = model.Cycles(
                one.cofeatures,
                one.form == "strong",
                cycles,
                prior.tied,
                model.Matched() if self.matched else None,
            )
            own = model.make_prior(
                count,
                one.rank,
                InverseWishart(*errors),
                InverseGamma(*np.array(laws).T),
                restricted=one.restricted,
                columns=count,
                space=relations,
                cycles=common if self.has_cycles else None,
            )
            lagged = live_lags(one.lags, self.design.lags, count)
            priors.append(self._constrain(own._replace(lagged=lagged), one.constrained, scales))
        return [
            Candidate(terms[one.trend], one.trend != "n", own)
            for one, own in zip(models, jax.device_get(priors), strict=True)
        ]

    def adapted(self, values: jax.Array, scales: jax.Array, one: Candidate) -> Candidate:
        if not self.restrictions.weights:
            return one
        to_raw = self.to_raw(self.standardize(values, scales, one), scales, self.design.trend)
        normals = jnp.linalg.qr((jnp.array(self.restrictions.weights) @ to_raw).T)[0]
        away = normals @ normals.T * (one.prior.space.tightness < 1)
        return one._replace(prior=one.prior._replace(space=one.prior.space._replace(away=away)))

    def to_raw(self, standardized: Standardized, scales: Any, trend: SystemTrend) -> Any:
        """Return the matrix that takes a vector, with its restricted term, to the data's units."""
        unit = np.eye(len(scales) + 1)
        series = unit[:, :-1] - unit[:, -1:] * standardized.offset * (trend == "rc")
        return series / scales @ unit[:-1] + standardized.weights[0] * np.outer(unit[-1], unit[-1])

    def scales(self, values: jax.Array) -> jax.Array:
        design = self.design
        if not self.prior.scaled:
            return jnp.ones(design.count)
        return residual_sds(vec_columns(values, *design.specification()), design.count)

    def standardize(self, values: jax.Array, scales: jax.Array, one: Candidate) -> Standardized:
        """Scale the series. The restricted term gets their size, and the others their changes'."""
        terms = jnp.asarray(one.terms)
        if not self.prior.scaled:
            return Standardized(values, terms, jnp.zeros_like(scales), jnp.ones(len(terms)))
        offset, count = values.mean(axis=0) * one.centred, len(scales)
        series = (values - offset) / scales
        squares = jnp.mean(self._columns(series, terms) ** 2, axis=1)
        restricted = squares[:count].mean() / jnp.where(squares[count] > 0, squares[count], 1.0)
        free = jnp.maximum(squares[-count:].mean(), _LEAST_DRIFT**2)
        weights = jnp.sqrt(jnp.append(restricted, jnp.full(self.free_terms, free)))
        return Standardized(series, terms * weights[:, None], offset, weights)

    def data(self, values: jax.Array, scales: jax.Array, one: Candidate) -> model.Data:
        series, terms, *_ = self.standardize(values, scales, one)
        free = terms[1:, self.design.lags + 1 : len(series)]
        return model.make_data(self._columns(series, terms), free, one.prior)

    def level_form(self, states: model.State, one: Candidate) -> tuple[jax.Array, jax.Array]:
        return model.level_form(states, one.prior)

    def _constrain(self, prior: model.Prior, holds: bool, scales: np.ndarray) -> model.Prior:
        """Return the prior given that the restrictions hold, or else as it is in the same shape."""
        weights, exogenous = self.restrictions
        if weights:
            normals = np.linalg.qr((np.array(weights) / np.append(scales, 1)).T).Q
            space = model.SpacePrior(normals @ normals.T * holds, _RULED_OUT if holds else 1.0)
            prior = prior._replace(space=space)
        if exogenous:
            prior = prior._replace(responds=~(np.isin(np.arange(len(scales)), exogenous) & holds))
        return prior

    def _columns(self, series: jax.Array, terms: jax.Array) -> jax.Array:
        return model.regression_columns(series, terms[0, : len(series)], self.design.lags)


@dataclasses.dataclass(frozen=True)
class VecEstimator(Estimator):
    log_stable_prior = staticmethod(model.log_stable_prior)

    terms: int
    bingham: bool = False
    savage_dickey: bool = False

    def from_prior(self, key: jax.Array, prior: model.Prior) -> model.State:
        return model.draw_prior(key, prior, self.lags, self.terms, (PARTICLES,))

    def anneal(
        self, key: jax.Array, start: Any, data: Any, prior: Any, power: jax.Array
    ) -> Tempered:
        return model.anneal(key, start, data, prior, SWEEPS, power, bingham=self.bingham)

    def is_stable(self, states: model.State, prior: model.Prior) -> jax.Array:
        return model.is_stable(states, prior)

    def published_evidence(
        self, key: jax.Array, states: Any, data: Any, prior: Any
    ) -> jax.Array | None:
        if not self.savage_dickey:
            return None
        draws = jax.tree.map(lambda x: jnp.concatenate(jnp.moveaxis(x, -1, 1)), states)
        each = jax.lax.map(lambda state: model.log_savage_dickey(state, data, prior), draws)
        return jnp.log(len(each)) - jax.nn.logsumexp(each)


def space_priors(prior: VecPrior, scales: np.ndarray) -> tuple[model.SpacePrior, model.SpacePrior]:
    """Return the priors of the cointegrating space and of the cycles. A restricted term is free."""
    along = projection_on(prior.cointegrating_vectors, scales, "cointegrating_vectors")
    away = projection_on(prior.cofeature_vectors, scales, "cofeature_vectors")

    def space(away: Any, tightness: float) -> model.SpacePrior:
        shape = prior.tightness_shape
        law = TruncatedInverseGamma(shape, shape * tightness) if shape and away.any() else None
        return model.SpacePrior(away, tightness, law)

    rest = (np.eye(len(scales)) - along) * along.any()
    return space(np.pad(rest, (0, 1)), prior.tightness), space(away, prior.cofeature_tightness)
