"""The volume of a highest-posterior-density region, from draws."""

import itertools
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

_POINTS = 20_000


def log_hpd_volume(
    draws: np.ndarray, allowed: Callable[[np.ndarray], np.ndarray], coverage: float, seed: int
) -> float:
    """Return the log volume of the smallest region with ``coverage`` of a truncated posterior.

    ``draws`` are ``[draw, coordinate]``, and ``allowed`` says which points lie within the border.
    There the log density is taken to be quadratic, and fitted by telling the draws from points of
    a wider normal law (Gutmann and Hyvärinen 2010). The same points measure the region.
    """
    size = draws.shape[1]
    mean, root = draws.mean(axis=0), np.linalg.cholesky(np.atleast_2d(np.cov(draws.T)))
    # The variance of a uniform law on an ellipsoid a little larger than a normal law's region.
    root *= np.sqrt(special.chdtri(size, (1 - coverage) / 2) / (size + 2))
    own = np.linalg.solve(root, (draws - mean).T).T
    noise = np.random.default_rng(seed).normal(size=(_POINTS, size))
    noise = noise[allowed(mean + noise @ root.T)]

    points = np.vstack([own, noise])
    pairs = itertools.combinations_with_replacement(np.vstack([np.ones(len(points)), points.T]), 2)
    features = np.array([a * b for a, b in pairs])
    is_draw = np.arange(len(points)) < len(own)

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        scores = weights @ features
        value = np.mean(np.logaddexp(0, scores) - is_draw * scores)
        return value, features @ (special.expit(scores) - is_draw) / len(points)

    weights = optimize.minimize(loss, np.zeros(len(features)), jac=True, method="L-BFGS-B").x
    log_noise = -(points**2 + np.log(2 * np.pi)).sum(axis=1) / 2
    heights = weights @ features + log_noise
    # A fit that fails to fall off in some direction must not reach beyond the draws.
    inside = (heights >= np.quantile(heights[is_draw], 1 - coverage)) & ~is_draw
    inside &= log_noise >= log_noise[is_draw].min()
    log_volume = special.logsumexp(-log_noise[inside]) + np.log(np.diag(root)).sum()
    return float(log_volume - np.log(_POINTS))
