"""This module builds the priors of the unit-root model."""

import dataclasses
import math
from typing import Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.autoregression import TERM_COUNT
from jaxts_kernels.distributions import InverseGamma, TruncatedNormal
from jaxts_kernels.models.unit_root._space import ModelSpace

RootFamily = Literal["flat", "normal", "jeffreys"]


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class RootPrior:
    """The prior has mass ``p_unit_root`` on a root of one, and the rest over (``lower``, 1).

    Build it with `root_prior`. The spread part is exp(-precision (root - mean)^2 / 2), times
    Phillips's (1991) factor in the Jeffreys family, over exp(``log_normalizer``).
    """

    family: RootFamily = dataclasses.field(metadata={"static": True})
    p_unit_root: Array
    lower: Array
    mean: Array
    precision: Array
    length: Array
    log_normalizer: Array

    def log_spread(self, root: Array) -> Array:
        """Return the log density of the spread part at ``root``, in the same shape.

            -precision (root - mean)^2 / 2 + log_non_gaussian(root) - log_normalizer

        It integrates to one over (``lower``, 1), and is continued smoothly outside that range.
        """
        gaussian = -self.precision * (root - self.mean) ** 2 / 2
        return gaussian + self.log_non_gaussian(root) - self.log_normalizer

    def log_non_gaussian(self, root: Array) -> Array:
        """Return the log of the factor at ``root`` that a normal likelihood cannot absorb.

            log((T - (1 - root^(2 T)) / (1 - root^2)) / (1 - root^2)) / 2

        That is Phillips's (1991) factor for a length T, in the Jeffreys family. In the other
        families the result is zero.
        """
        if self.family != "jeffreys":
            return jnp.zeros_like(root)
        return jnp.log(_information(root, self.length)) / 2

    def log_density(self, root: Array) -> Array:
        """Return the log density at ``root``, with respect to length plus a unit mass at one.

        It is log(p_unit_root) at one, log(1 - p_unit_root) + `log_spread` from ``lower`` up to one,
        and minus infinity elsewhere.
        """
        spread = jnp.log1p(-self.p_unit_root) + self.log_spread(root)
        spread = jnp.where((root >= self.lower) & (root < 1), spread, -jnp.inf)
        return jnp.where(root == 1, jnp.log(self.p_unit_root), spread)


class Prior(NamedTuple):
    """This is the whole prior. Given the variance, coefficients are N(0, variance / precision)."""

    root: RootPrior
    variance: InverseGamma
    regime_precision: Float[Array, "terms"]
    lag_precision: Float[Array, "max_lags"]
    log_lag_weights: Float[Array, "orders"]
    """These are the log probabilities of the allowed lag orders, which end at ``max_lags``."""
    log_partition_weights: Float[Array, "max_breaks+1"]
    """These are the log probabilities of any one placing of 0, 1, ... breaks."""
    min_regime: Array
    rows: Array
    """This counts the rows of the model space. The data may be padded beyond them."""

    @property
    def min_lags(self) -> int:
        """Return the smallest lag order that the prior allows."""
        return len(self.lag_precision) + 1 - len(self.log_lag_weights)


def root_prior(
    length: ArrayLike,
    family: RootFamily = "flat",
    *,
    p_unit_root: ArrayLike = 0.5,
    lower: ArrayLike = -1.0,
    mean: ArrayLike = 1.0,
    sd: ArrayLike | None = None,
) -> RootPrior:
    """Return a prior with mass ``p_unit_root`` on one, and the rest spread over (``lower``, 1).

    The spread part is uniform if ``family`` is "flat". If it is "normal", it is the normal law with
    ``mean`` and ``sd``, by default sqrt(length), cut to that range. If it is "jeffreys", it is
    Phillips's (1991) prior for a series of ``length`` values. The numbers are scalars, and may be
    traced.
    """
    p_unit_root, lower, mean, sd, size = (
        jnp.asarray(x, float)
        for x in (p_unit_root, lower, mean, jnp.sqrt(length) if sd is None else sd, length)
    )
    precision, log_normalizer = jnp.zeros(()), jnp.log1p(-lower)
    if family == "normal":
        log_mass = TruncatedNormal(mean, sd, lower, 1.0).log_mass()
        precision, log_normalizer = sd**-2, log_mass + jnp.log(sd * math.sqrt(2 * math.pi))
    elif family == "jeffreys":
        # In the angle whose cosine is the root, the peaks at 1 and -1 flatten out.
        nodes, weights = np.polynomial.legendre.leggauss(200)
        half = jnp.arccos(lower) / 2
        angles = half * (nodes + 1)
        heights = jnp.sqrt(_information(jnp.cos(angles), size)) * jnp.sin(angles)
        log_normalizer = jnp.log(half * heights @ weights)
    return RootPrior(family, p_unit_root, lower, mean, precision, size, log_normalizer)


def make_prior(
    space: ModelSpace,
    root: RootPrior,
    *,
    coefficient_variance: ArrayLike = 10.0,
    variance_shape: ArrayLike = 0.0005,
    variance_scale: ArrayLike = 0.0005,
    break_odds: ArrayLike | None = 0.5,
) -> Prior:
    """Return a prior over the models of ``space``, with the prior ``root`` on the root.

        variance ~ InverseGamma(variance_shape, variance_scale)
        each other coefficient ~ N(0, coefficient_variance * variance)

    The defaults are meant for a standardised series. Lag orders are equally likely, each further
    break multiplies the probability by ``break_odds``, and dates are uniform given their number.
    With ``break_odds=None`` the weights are the published ones: length^(-coefficients / 2) for each
    single model.
    """
    variance = InverseGamma(jnp.asarray(variance_shape), jnp.asarray(variance_scale))
    return prior_from_sizes(Sizes.of(space), root, coefficient_variance, variance, break_odds)


class Sizes(NamedTuple):
    """This is a `ModelSpace` as arrays, so one compiled `prior_from_sizes` serves any length."""

    terms: np.ndarray
    lags: np.ndarray
    orders: np.ndarray
    log_counts: np.ndarray
    min_regime: int
    rows: int

    @classmethod
    def of(cls, space: ModelSpace) -> "Sizes":
        log_counts = np.array([math.log(count) for count in space.partition_counts])
        ones = np.ones(TERM_COUNT[space.trend]), np.ones(space.max_lags)
        return cls(*ones, np.array(space.lag_orders), log_counts, space.min_regime, space.rows)


def prior_from_sizes(
    sizes: Sizes,
    root: RootPrior,
    coefficient_variance: ArrayLike,
    variance: InverseGamma,
    break_odds: ArrayLike | None,
) -> Prior:
    """Return the prior of `make_prior`, from ``sizes`` that may be traced."""
    breaks, log_counts = jnp.arange(len(sizes.log_counts)), sizes.log_counts
    if break_odds is None:
        penalty = jnp.log(sizes.rows + len(sizes.lags) + 1) / 2
        log_lags = -penalty * sizes.orders
        log_breaks = log_counts - penalty * len(sizes.terms) * breaks
    else:
        log_lags, log_breaks = jnp.zeros(len(sizes.orders)), breaks * jnp.log(break_odds)
    return Prior(
        root=root,
        variance=variance,
        regime_precision=jnp.divide(sizes.terms, coefficient_variance),
        lag_precision=jnp.divide(sizes.lags, coefficient_variance),
        log_lag_weights=log_lags - logsumexp(log_lags),
        log_partition_weights=log_breaks - logsumexp(log_breaks) - log_counts,
        min_regime=jnp.asarray(sizes.min_regime),
        rows=jnp.asarray(sizes.rows),
    )


def _information(root: Array, length: Array) -> Array:
    """Return (T - (1 - root^2T) / (1 - root^2)) / (1 - root^2), by a series where that cancels."""
    gap = (1 - root) * (1 + root)
    near = jnp.abs(gap) * length < 1e-3
    safe = jnp.where(near, 0.5, gap)
    direct = (length + jnp.expm1(length * jnp.log1p(-safe)) / safe) / safe
    correction = 1 - (length - 2) * gap / 3 * (1 - (length - 3) * gap / 4)
    return jnp.where(near, length * (length - 1) / 2 * correction, direct)
