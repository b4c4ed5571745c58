"""A few hundred weighted partitions stand for the many thousands with two or three breaks.

They are drawn from the exact law of the dates given the other parameters, so breaks that only help
together are not missed. That law is mixed over a few guides: a unit root, and the best stationary
fit in each of several ranges of the root. The exact evidence of each draw then corrects its weight.
"""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, Float, Int

from jaxts_kernels._storage import store, stored
from jaxts_kernels.linalg import widen
from jaxts_kernels.models.unit_root._exact import Evidence, evidence
from jaxts_kernels.models.unit_root._model import collapse_at
from jaxts_kernels.models.unit_root._prior import Prior
from jaxts_kernels.models.unit_root._regimes import NEVER, DateTable, Regimes, log_odds_of_two
from jaxts_kernels.moments import Moments

# In the angle whose cosine it is, the root has a posterior sd of about 1 / sqrt(rows). The guides'
# ranges end at these multiples of that, and the last runs on to the prior's lower end.
_RANGE_ENDS = np.array([0.0, 2.0, 4.0, 6.5, 9.5])
# The guides are fitted at the best partitions of a coarse search, with these roots and no lags.
_SEARCH_ROOTS = np.array([1.0, 0.99, 0.96, 0.9, 0.8, 0.65, 0.4, 0.0])
_SEARCH_DATES = 40
# The unit root's guide gets this share of the draws. The others share the rest by the square roots
# of their rough posterior probabilities, apart from a part that they share evenly.
_UNIT_ROOT_SHARE, _EVEN_SHARE = 0.25, 0.1
# A guide's variance is raised by this over the rows, since the best partition understates it.
_WIDENING = 16
# The powers of the plastic number spread points evenly over a square.
_PLASTIC = 1.324717957244746
# A probability with a larger standard error than this is flagged.
LARGEST_ERROR = 0.05


class Candidates(NamedTuple):
    """These are the regimes between all dates, and between a few. Series of a length share them."""

    fine: Regimes
    coarse: Regimes

    @classmethod
    def of(cls, gram: Array, prior: Prior, dates: int) -> "Candidates":
        """Return them from the prefix sums ``gram``, for a break with at most so many ``dates``."""
        step = -(-dates // _SEARCH_DATES)
        return cls(Regimes.of(gram, prior, dates), Regimes.of(gram, prior, -(-dates // step), step))


class WeightedPartitions(NamedTuple):
    """A weighted sum over these partitions estimates the plain sum over all."""

    dates: Int[Array, "max_breaks partitions"]
    """Those with no break or one come first, and are all there. The draws follow."""
    log_weights: Float[Array, "partitions"]

    def log_odds(self, found: Evidence, draws: int) -> tuple[Array, Array]:
        """Return the log odds of a unit root, and the standard error of its probability.

        The error is that of independent ``draws``, which errs on the safe side for even ones.
        """
        parts = [store(x + self.log_weights) for x in found[:2]]
        tops = stored(*(part.max() for part in parts))
        masses = stored(*(sum(store(jnp.exp(x - top))) for x, top in zip(parts, tops, strict=True)))
        unit_root, stationary = stored(*(mass.sum() for mass in masses))
        log_odds = tops[0] - tops[1] + jnp.log(unit_root / stationary)
        influence = (masses[0] / unit_root - masses[1] / stationary)[-draws:]
        slope = jax.nn.sigmoid(log_odds) * jax.nn.sigmoid(-log_odds)
        return log_odds, slope * math.sqrt(draws) * influence.std()


class _Guides(NamedTuple):
    weights: Float[Array, "columns guides"]
    """These combine the data's columns into residuals, over sqrt(2 variance)."""
    dates: Int[Array, "max_breaks guides"]
    log_height: Float[Array, "guides"]
    """This is the log likelihood of the guide's root and lag order at those dates."""


def sample_evidence(
    data: Moments, prior: Prior, candidates: Candidates, draws: int
) -> tuple[WeightedPartitions, Evidence, Array, Array]:
    """Return weighted partitions, their evidence, and the two results of their `log_odds`."""
    drawn = _draw_partitions(data, prior, candidates, draws)
    found = evidence(drawn.dates, data, prior)
    return drawn, found, *drawn.log_odds(found, draws)


def _draw_partitions(
    data: Moments, prior: Prior, candidates: Candidates, draws: int
) -> WeightedPartitions:
    """Return all partitions with up to one break, and so many ``draws`` of those with more.

    The prior has to allow two or three breaks. The draws invert evenly spread points, so they take
    no key, and a series always gives the same ones.
    """
    regimes, breaks = candidates.fine, len(prior.log_partition_weights) - 1
    guides = _fit_guides(_search(data, prior, candidates.coarse)[:breaks], data, prior)
    sums, last = regimes.residual_sums(guides.weights, data), len(regimes.bounds) - 1
    law = DateTable.of(sums, regimes, prior).law()

    # A guide's probability follows from one partition's, as in Chib (1995).
    places = jnp.where(guides.dates < prior.rows, guides.dates - prior.min_regime + 1, last)
    log_totals = store(logsumexp(law.log_second, axis=1))
    log_masses = guides.log_height + log_totals - jnp.diagonal(regimes.log_weight(places, sums))
    shares = jax.nn.softmax(log_masses[1:] / 2)
    shares = (1 - _UNIT_ROOT_SHARE) * ((1 - _EVEN_SHARE) * shares + _EVEN_SHARE / len(shares))
    log_factors = store(jnp.log(jnp.append(_UNIT_ROOT_SHARE, shares)) - log_totals)

    steps = np.array([[1 / draws], [1 / _PLASTIC], [1 / _PLASTIC**2]])
    drawn = law.from_uniforms(log_factors, jnp.asarray(steps * (np.arange(draws) + 0.5) % 1))
    log_proposal = logsumexp(regimes.log_weight(drawn[:breaks], sums) + log_factors[:, None], 0)
    log_proposal += jnp.where(drawn[2] == last, log_odds_of_two(prior), 0.0)
    # Rounding may let a draw slip past the end of its range, and it then counts for nothing.
    is_valid = store((log_proposal > NEVER / 2) & (drawn[0] < drawn[1]) & (drawn[1] < drawn[2]))
    log_weights = jnp.where(is_valid, -log_proposal - math.log(draws), -jnp.inf)
    drawn = store(jnp.where(is_valid, drawn, last))

    listed = jnp.full((breaks, last), last).at[0].set(np.arange(1, last + 1))
    allowed = jnp.where(regimes.log_occam[-1, 1:] > NEVER, 0.0, -jnp.inf)
    dates = regimes.bounds[jnp.concatenate([listed, drawn[:breaks]], axis=1)]
    return store(WeightedPartitions(dates, jnp.concatenate(stored(allowed, log_weights))))


def _search(data: Moments, prior: Prior, regimes: Regimes) -> Int[Array, "3 roots"]:
    """Return the dates of the best partition under each of a few roots."""
    weights = np.zeros((len(data.products), len(_SEARCH_ROOTS)))
    weights[-2], weights[-1] = 1 - _SEARCH_ROOTS, 1
    # The variance is taken to be small, so that the fit counts for more than the prior.
    scale = jnp.sqrt(data.products[-1, -1] / data.observations) / 2
    sums = regimes.residual_sums(jnp.divide(weights, scale), data)
    return store(regimes.bounds[DateTable.of(sums, regimes, prior).mode()])


def _fit_guides(dates: Int[Array, "max_breaks tried"], data: Moments, prior: Prior) -> _Guides:
    """Return the best root, lag order and partition among ``dates`` in each range of the root."""
    rows, orders = data.observations, jnp.arange(prior.min_lags, len(prior.lag_precision) + 1)
    collapsed = collapse_at(dates, data, prior)
    fit, log_determinant = stored(*collapsed.at_order(orders[:, None], prior))
    ends = jnp.cos(_RANGE_ENDS * jnp.minimum(rows**-0.5, 1.5 / _RANGE_ENDS[-1]))
    ranges = jnp.append(ends, -1.0), jnp.append(1.0, ends)
    roots = jnp.clip(fit.estimate, *(widen(jnp.maximum(x, prior.root.lower), 3) for x in ranges))
    squares = fit.squares_at(roots) + 2 * prior.variance.scale
    log_heights = prior.log_lag_weights[:, None] - (log_determinant + rows * jnp.log(squares)) / 2

    best = store(log_heights.reshape(len(roots), -1).argmax(axis=1))
    order, partition = stored(*jnp.divmod(best, dates.shape[1]))
    chosen = np.arange(len(roots)), order, partition
    lower = store(collapsed.factor.stacked().lower[:, :, partition])
    weights = [store(1 - roots[chosen]), jnp.ones(len(roots))]
    for j in reversed(range(len(lower) - 2)):
        # Back substitution gives minus the lag coefficients.
        known = sum(a * b for a, b in zip(lower[j + 1 :, j], weights, strict=True))
        weights.insert(0, store(jnp.where(j < orders[order], -known, 0.0)))
    scaled = jnp.stack(weights) / jnp.sqrt(2 * squares[chosen] / rows * (1 + _WIDENING / rows))
    return store(_Guides(scaled, dates[:, partition], log_heights[chosen]))
