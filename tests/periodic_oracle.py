"""The periodic autoregression as one dense regression, straight from its equations."""

import numpy as np
from scipy import signal, special


def simulate(phi, length, seed=0, intercepts=0.0):
    """A first-order series that starts in season 1."""
    shocks = np.random.default_rng(seed).normal(size=length) + np.resize(intercepts, length)
    values = [0.0]
    for coefficient, shock in zip(np.resize(phi, length), shocks, strict=True):
        values.append(coefficient * values[-1] + shock)
    return np.array(values[1:])


def persistent(length, seed=0, shift=0.0):
    shocks = np.random.default_rng(seed).normal(size=length)
    return signal.lfilter([1], [1, -1.1, 0.3], shocks + shift * (np.arange(length) > length // 2))


def design(y, space, date):
    """Regressors by column and then by season, and the change in y.

    ``date`` is the position in ``y`` at which the new regime starts, or 0. Seasons count from the
    one after the last value of ``space.length``; any later values are the future.
    """
    time = np.arange(space.max_order, len(y))
    lagged = [y[time - m] for m in range(1, space.max_order + 1)]
    line, first = time + 1.0, time < date
    if space.form == "changes":
        lagged = [lagged[0], *-np.diff(lagged, axis=0)]
        line = 2 * line / space.length - 1
    terms = [np.ones(len(time)), line][: space.terms]
    last = True if space.form == "changes" else ~first
    columns = [*(x * last for x in terms), *(x * first for x in terms), *lagged]
    seasons = (time - space.length) % space.period == np.arange(space.period)[:, None]
    return np.concatenate([x * seasons for x in columns]).T, y[time] - y[time - 1]


def grid_date(space, date):
    """The kernels' number for a position in the series."""
    return date and date - space.max_order + -(space.length - space.max_order) % space.period


def prior_covariance(space, prior, order, tightness):
    size = 2 * space.terms + order
    own = np.kron(np.diag(1 / np.asarray(prior.precision)[:size, tightness]), np.eye(space.period))
    if prior.shared_precision is None:
        return own
    shared = np.diag(1 / np.asarray(prior.shared_precision)[:size])
    return own + np.kron(shared, np.ones((space.period,) * 2))


def posterior(y, space, prior, order, tightness, date):
    """The log evidence under 1 / variance, the mean, the covariance over the variance, squares."""
    covariance = prior_covariance(space, prior, order, tightness)
    regressors, change = design(y, space, date)
    regressors = regressors[:, : len(covariance)]
    marginal = np.eye(len(change)) + regressors @ covariance @ regressors.T
    squares, half = change @ np.linalg.solve(marginal, change), len(change) / 2
    evidence = special.gammaln(half) - half * np.log(np.pi * squares)
    spread = np.linalg.inv(np.linalg.inv(covariance) + regressors.T @ regressors)
    mean = spread @ regressors.T @ change
    return evidence - np.linalg.slogdet(marginal)[1] / 2, mean, spread, squares


def flat_posterior(y, space, shift_variance, date):
    """First order, with all but the shifts flat: evidence, phi's mean and scale matrix, freedom."""
    regressors, change = design(y, space, date)
    size = space.terms * space.period
    precision = np.repeat([0.0, 1 / shift_variance, 0.0], [size, size, space.period])
    if not date:
        kept = np.r_[:size, 2 * size : len(precision)]
        regressors, precision = regressors[:, kept], precision[kept]
    gram = regressors.T @ regressors + np.diag(precision)
    mean = np.linalg.solve(gram, regressors.T @ change)
    squares = np.sum((change - regressors @ mean) ** 2) + precision @ mean**2
    freedom = len(change) - np.sum(precision == 0)
    evidence = special.gammaln(freedom / 2) - freedom / 2 * np.log(np.pi * squares)
    evidence += (np.log(precision[precision > 0]).sum() - np.linalg.slogdet(gram)[1]) / 2
    own = slice(-space.period, None)
    return evidence, mean[own] + 1, np.linalg.inv(gram)[own, own] * squares / freedom, freedom
