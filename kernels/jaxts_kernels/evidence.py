"""Posterior draws give a log evidence (marginal likelihood) with its standard error.

`bridge_sampling` needs only draws and a log density, so any model can use it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike, Bool, Float, PRNGKeyArray

from jaxts_kernels.distributions import Normal
from jaxts_kernels.linalg import factorize, keep_only, solve_lower

__all__ = ["LogEvidence", "bridge", "bridge_sampling", "chib_jeliazkov", "fit_normal"]

_BRIDGE_STEPS = 30
_POINTS_AT_ONCE = 50


class LogEvidence(NamedTuple):
    """An estimate comes with its Monte Carlo standard error. Both are NaN if the work failed."""

    value: Float[Array, ""]
    error: Float[Array, ""]


def bridge_sampling(
    key: PRNGKeyArray,
    log_density: Callable[[Array], Array],
    draws: Float[Array, "chain draw size"],
    *,
    active: Bool[ArrayLike, "size"] = True,
    in_model: Bool[ArrayLike, "chain draw"] = True,
) -> LogEvidence:
    """Return the log integral of ``exp(log_density)``, by a bridge to a normal law.

    The method is Meng and Wong's (1996). ``draws`` come from the normalised density and are
    ``[chain, draw, size]``. The first half of each chain fits the normal, and the second half gives
    the estimate. ``log_density`` takes one point, and may be minus infinity outside its support.

    Draws that jump between models give the evidence of all the models together. Name one that they
    visit often: ``in_model`` marks its draws, ``active`` its coordinates, and ``log_density`` is
    its density times its prior probability.
    """
    half = draws.shape[1] // 2
    in_model = jnp.broadcast_to(in_model, draws.shape[:2])
    proposal = fit_normal(draws[:, :half], in_model[:, :half], active)
    kept = draws[:, half:].reshape(-1, draws.shape[-1])
    proposed = jax.vmap(proposal.sample)(jax.random.split(key, len(kept)))
    ratios = map_points(
        lambda point: log_density(point) - proposal.log_density(point),
        jnp.concatenate([kept, proposed]),
    )
    at_draws = ratios[: len(kept)].reshape(len(draws), -1)
    return bridge(jnp.where(in_model[:, half:], at_draws, jnp.inf), ratios[len(kept) :])


def bridge(
    at_draws: Float[Array, "chain draw"], at_proposals: Float[Array, "proposals"]
) -> LogEvidence:
    """Return Meng and Wong's (1996) estimate of the log integral Z of a density.

    With r the density over that of a proposal, ``at_draws`` is log r at m posterior draws, shaped
    ``[chain, draw]``, and ``at_proposals`` is log r at n independent proposals. Z solves

        sum over proposals of m r / (m r + n Z) = sum over draws of n Z / (m r + n Z)

    The standard error is that of Frühwirth-Schnatter (2004), with the draws' effective number.
    """
    log_odds = jnp.log(at_draws.size / at_proposals.size)

    def log_terms(value: Array) -> tuple[Array, Array]:
        above = jax.nn.log_sigmoid(at_proposals + log_odds - value)
        return above, jax.nn.log_sigmoid(value - log_odds - at_draws)

    def improve(_: Array, value: Array) -> Array:
        above, below = log_terms(value)
        return value + logsumexp(above) - logsumexp(below)

    start = logsumexp(at_proposals) - jnp.log(at_proposals.size)
    value = jax.lax.fori_loop(0, _BRIDGE_STEPS, improve, start)
    above, below = log_terms(value)
    return _estimate(value, _log_mean(above).error, _log_mean(below).error)


def chib_jeliazkov(
    log_density: Float[Array, ""],
    arrivals: Float[Array, "chain draw"],
    departures: Float[Array, "proposals"],
) -> LogEvidence:
    """Return Chib and Jeliazkov's (2001) log evidence, from a Metropolis step's flows at a point.

        log_density - log mean(exp(arrivals)) + log mean(exp(departures))

    ``log_density`` is that of the data and the point together. ``arrivals``, shaped
    ``[chain, draw]``, are the log densities of proposing and accepting the point from posterior
    draws. ``departures``, shaped ``[proposals]``, are the log chances of accepting independent
    proposals from it.
    """
    inward, outward = _log_mean(arrivals), _log_mean(departures)
    return _estimate(log_density - inward.value + outward.value, inward.error, outward.error)


def fit_normal(
    draws: Float[Array, "*draws size"],
    chosen: Bool[Array, "*draws"],
    active: Bool[ArrayLike, "size"] = True,
) -> Normal:
    """Return the normal law with the mean and the covariance of the ``chosen`` draws.

    ``draws`` is ``[*draws, size]``, and ``chosen`` is a mask shaped ``[*draws]``. The law covers
    the coordinates that are ``active``, and holds the others at zero.
    """
    size = draws.shape[-1]
    active = jnp.broadcast_to(active, (size,))
    points, weights = draws.reshape(-1, size), chosen.ravel() / chosen.sum()
    mean = jnp.where(active, weights @ points, 0.0)
    centred = points - mean
    covariance = factorize(keep_only(centred.T @ (centred * weights[:, None]), active))
    whitening = solve_lower(covariance, jnp.eye(size))
    factor = factorize(whitening.T @ (whitening / covariance.pivots[:, None]))
    return Normal(factor, factor.lower.T @ mean, 1.0, active)


def map_points(function: Callable[[Any], Any], points: Any) -> Any:
    """Map ``function`` over ``points`` as ``vmap`` does, in blocks that stay in cache.

    The last block is filled up, so that there is only one shape to compile.
    """
    count = len(jax.tree.leaves(points)[0])
    blocks = jnp.arange(-(-count // _POINTS_AT_ONCE) * _POINTS_AT_ONCE) % count
    blocked = jax.tree.map(lambda x: x[blocks.reshape(-1, _POINTS_AT_ONCE)], points)
    found = jax.lax.map(jax.vmap(function), blocked)
    return jax.tree.map(lambda x: x.reshape(-1, *x.shape[2:])[:count], found)


def _log_mean(log_values: Array) -> LogEvidence:
    """Return the log of a mean and its error, for independent values (one axis) or chains (two)."""
    from blackjax.diagnostics import effective_sample_size

    value = logsumexp(log_values) - jnp.log(log_values.size)
    relative = jnp.exp(log_values - value)
    spread = relative.std()
    count = effective_sample_size(relative) if relative.ndim == 2 else relative.size
    return LogEvidence(value, jnp.where(spread < 1e-9, 0.0, spread / jnp.sqrt(count)))


def _estimate(value: Array, *errors: Array) -> LogEvidence:
    error = jnp.hypot(*errors)
    sound = jnp.isfinite(value) & jnp.isfinite(error)
    return LogEvidence(jnp.where(sound, value, jnp.nan), jnp.where(sound, error, jnp.nan))
