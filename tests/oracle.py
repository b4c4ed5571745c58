"""The methods from their sources' equations, with dense matrices and SciPy.

They share no code and no algebra with the package. The unit-root likelihood is the multivariate t
of the thesis's (2.18).
"""

import itertools

import numpy as np
from scipy import integrate, linalg, stats


def partitions(rows, max_breaks, min_regime):
    for count in range(max_breaks + 1):
        for dates in itertools.combinations(range(1, rows), count):
            if np.diff([0, *dates, rows]).min() >= min_regime:
                yield dates


def root_density(family, length, lower, mean=1.0, sd=None):
    def shape(root):
        if family == "normal":
            return stats.norm.pdf(root, mean, sd or np.sqrt(length))
        if family == "jeffreys":  # (2.22), as the sum that it abbreviates
            steps = np.arange(length - 1)
            return np.sqrt(np.sum((length - 1 - steps) * np.power.outer(root, 2 * steps), axis=-1))
        return np.ones_like(root)

    total = integrate.quad(shape, lower, 1, epsabs=0, epsrel=1e-10)[0]
    return lambda root: shape(root) / total


def likelihood(y, terms, max_lags, lags, dates, coefficient_variance, shape=5e-4, scale=5e-4):
    """The density of the rows as a function of the root."""
    periods = np.arange(max_lags + 1, len(y))
    regime = np.searchsorted(dates, np.arange(len(periods)), side="right")
    columns = [term[periods] * (regime == r) for r in range(len(dates) + 1) for term in terms]
    columns += [y[periods - j] - y[periods - j - 1] for j in range(1, lags + 1)]
    design = np.reshape(columns, (-1, len(periods))).T
    spread = np.eye(len(periods)) + coefficient_variance * design @ design.T
    law = stats.multivariate_t(shape=spread * scale / shape, df=2 * shape)
    return lambda root: law.pdf(y[periods] - np.multiply.outer(root, y[periods - 1]))


def evidence(density, prior_density, lower):
    """The density under a unit root, and under the alternative with the root's mean there."""
    roots = np.linspace(lower, 1, 2001)
    heights = density(roots) * prior_density(roots)
    mass = integrate.simpson(heights, x=roots)
    return density(1.0), mass, integrate.simpson(roots * heights, x=roots) / mass


def autoregression(seed, length, root, shift=0.0, drift=0.0):
    """A series whose intercept rises by ``shift`` half-way."""
    forcing = np.random.default_rng(seed).normal(size=length) + drift
    forcing[length // 2 :] += shift
    return np.array(list(itertools.accumulate(forcing, lambda y, push: root * y + push)))


def johansen_steps(y, trend, lags):
    """The maximum-eigenvalue statistics, from the angles between two sets of residuals."""
    steps, rows = np.diff(y, axis=0), len(y) - lags - 1
    terms = np.vander(np.arange(rows, dtype=float), 2, increasing=True)
    free = {"n": 0, "rc": 0, "c": 1, "rt": 1, "ct": 2}[trend]
    short = np.hstack([terms[:, :free], *(steps[lags - j : -j] for j in range(1, lags + 1))])
    levels = np.hstack([y[lags:-1], terms[:, free : free + trend.startswith("r")]])
    residuals = [x - short @ np.linalg.lstsq(short, x)[0] for x in (steps[lags:], levels)]
    return -2 * rows * np.log(np.sin(linalg.subspace_angles(*residuals)[::-1]))
