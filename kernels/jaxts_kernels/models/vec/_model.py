"""The prior, the state, and the coefficients that they imply."""

from typing import Literal, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float, Int

from jaxts_kernels._algebra import identity_like, masked, matmul
from jaxts_kernels._storage import store, stores_result
from jaxts_kernels.distributions import InverseGamma, InverseWishart, TruncatedInverseGamma
from jaxts_kernels.linalg import cross, multiply, widen
from jaxts_kernels.var import from_error_correction

Form = Literal["vec", "weak", "strong"]


class SpacePrior(NamedTuple):
    """Normal columns, whose variance in some directions is ``tightness`` times that in the rest."""

    away: Float[Array, "size size"]
    """The projection on those directions. It is zero if all spaces are alike."""
    tightness: Float[ArrayLike, ""] = 1.0
    """The paper's tau. With a ``law`` it is estimated, and this is only a typical value."""
    law: TruncatedInverseGamma | None = None

    def power(self, tightness: Array, exponent: float) -> Float[Array, "size size *batch"]:
        """Of the paper's P."""
        away = widen(self.away, tightness.ndim + 2)
        excess = store(tightness**exponent - 1)
        return identity_like(away) + away * excess


class Cycles(NamedTuple):
    """The reduced rank of the short run."""

    cofeatures: Int[ArrayLike, ""]
    """With none the model is a plain VEC."""
    strong: Bool[ArrayLike, ""]
    space: SpacePrior
    """Of G, so ``away`` projects on the co-feature vectors that are expected."""
    tied: Bool[ArrayLike, ""] = True
    """Whether the strong form's loadings share the lags' shrinkage, as in the paper."""


class Prior(NamedTuple):
    """With the model's structure, since all structures share one shape."""

    relations: Bool[Array, "columns"]
    """Which columns of B count. The rank is their number."""
    levels: Bool[Array, "series+1"]
    """Which rows of B count: the series, and the restricted term if there is one."""
    space: SpacePrior
    cycles: Cycles | None
    """None leaves the steps for common cycles out of the compiled program."""
    covariance: InverseWishart
    shrinkage: InverseGamma
    """Of three variances: of the loadings, the short-run coefficients and the free terms."""

    @property
    def strong(self) -> Array | float:
        """One in the strong form, and otherwise zero."""
        return jnp.asarray(self.cycles.strong, float) if self.cycles else 0.0

    @property
    def tied(self) -> Array | float:
        """One if the loadings share the lags' shrinkage."""
        return self.strong * jnp.asarray(self.cycles.tied) if self.cycles else 0.0

    @property
    def live_cycles(self) -> Bool[Array, "series"]:
        count = len(self.covariance.scale)
        return jnp.arange(count) < count - (self.cycles.cofeatures if self.cycles else 0)

    @property
    def live_vectors(self) -> Bool[Array, "series+1 columns"]:
        return self.levels[:, None] & self.relations

    @property
    def live_loadings(self) -> Bool[Array, "columns series"]:
        return self.relations[:, None] & (self.live_cycles | (self.strong == 0))

    def vector_precision(self, tightness: Array) -> Array:
        return self.space.power(tightness, -1) * self.levels.sum()


class State(NamedTuple):
    """Entries that do not count are zero. Any batch axes come last, and every draw handles them."""

    covariance: Float[Array, "series series *batch"]
    vectors: Float[Array, "series+1 columns *batch"]
    """B, which spans the cointegrating space."""
    loadings: Float[Array, "columns series *batch"]
    """The transpose of A. In the strong form, the relations' weights in each cycle."""
    short_run: Float[Array, "lags*series series *batch"]
    """D, the lagged differences' weights in each cycle. In a plain VEC that is Gamma."""
    cycles: Float[Array, "series series *batch"]
    """The transpose of G: each cycle's effect on the series. In a plain VEC, the identity."""
    terms: Float[Array, "terms series *batch"]
    """The coefficients of the free terms."""
    shrinkage: Float[Array, "3 *batch"]
    """The paper's nu_A, nu and h."""
    tightness: Float[Array, "2 *batch"]
    """Its tau and tau*."""


def make_prior(
    count: int,
    rank: int,
    covariance: InverseWishart,
    shrinkage: InverseGamma,
    *,
    restricted: bool = False,
    columns: int | None = None,
    space: SpacePrior | None = None,
    cycles: Cycles | None = None,
) -> Prior:
    """For ``count`` series. B is padded to ``columns``, so that ranks can share a shape."""
    return Prior(
        jnp.arange(max(rank, 1) if columns is None else columns) < rank,
        jnp.arange(count + 1) < count + restricted,
        space or SpacePrior(jnp.zeros((count + 1, count + 1))),
        cycles,
        covariance,
        InverseGamma(*(jnp.broadcast_to(jnp.asarray(x, float), 3) for x in shrinkage)),
    )


@stores_result
def _by_form(prior: Prior, strong: Array, otherwise: Array) -> Array:
    return prior.strong * strong + (1 - prior.strong) * otherwise


def through_cycles(state: State, prior: Prior, matrix: Array) -> tuple[Array, Array]:
    """What turns the loadings, and the short-run weights, into coefficients times ``matrix``."""
    if prior.cycles is None:
        return matrix, matrix
    passed = matmul(state.cycles, matrix)
    return _by_form(prior, passed, matrix), passed


def adjustment(state: State, prior: Prior) -> Float[Array, "columns series *batch"]:
    """Each series' response to each relation, in any form."""
    if prior.cycles is None:
        return state.loadings
    return _by_form(prior, multiply(state.loadings, state.cycles), state.loadings)


@stores_result
def coefficients(state: State, prior: Prior) -> tuple[Array, Array]:
    """On the levels with the restricted term, and on the lagged differences."""
    lagged = multiply(state.short_run, state.cycles) if prior.cycles else state.short_run
    return (multiply(state.vectors, adjustment(state, prior)), lagged)


def level_form(state: State, prior: Prior) -> tuple[Array, Array]:
    """The autoregression of `var`, and the coefficients on the restricted and the free terms."""
    (long_run, lagged), count = coefficients(state, prior), len(state.covariance)
    lagged = lagged.reshape(len(lagged) // count, *state.covariance.shape)
    autoregression = from_error_correction(long_run[:-1], lagged)
    return autoregression, jnp.concatenate([long_run[-1:], state.terms])


def loading_metric(vectors: Array, prior: Prior) -> Float[Array, "columns columns *batch"]:
    """The prior precision of a column of loadings, at unit shrinkage.

    In the strong form the paper's prior is for orthonormal vectors, which makes it B'B here.
    """
    if prior.cycles is None:
        return widen(np.eye(vectors.shape[1]), vectors.ndim)
    counted = masked(vectors, prior.live_vectors * prior.strong)
    identity_elsewhere = jnp.diag(1 - prior.relations * prior.strong)
    return cross(counted, counted) + widen(identity_elsewhere, vectors.ndim)


def loading_variance(shrinkage: Array, prior: Prior) -> Float[Array, "*batch"]:
    return shrinkage[0] + prior.tied * (shrinkage[1] - shrinkage[0])
