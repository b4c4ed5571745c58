"""A structural model by the textbook Kalman filter, and by the covariances of its changes."""

import numpy as np
from scipy import linalg, stats


def log_densities(model, z, guess):
    """Of each value after the first, with its probability of a lower one. The level is diffuse."""
    period = len(model.pattern)
    roots = np.array([model.damping, model.cycle_root])
    shift = model.pattern_root * np.roll(np.eye(period), 1, axis=1)
    transition = linalg.block_diag(np.eye(2), np.diag(roots), shift)
    transition[0, 1:3] = 1
    seen, pattern = np.r_[1, 0, 0, 1, 1, np.zeros(period - 1)], linalg.circulant(model.pattern)
    variances = np.array([model.slope, model.cycle])
    shocks = np.diag([model.level, 0, *variances * (1 - roots**2)])
    shocks = linalg.block_diag(shocks, (1 - model.pattern_root**2) * pattern)
    # The level is the first value less the other components and the irregular.
    spread = linalg.block_diag(np.diag([model.irregular, model.drift, *variances]), pattern)
    given = np.eye(len(seen))
    given[0] = -seen
    mean, spread = z[0] * np.eye(len(seen))[0], given @ spread @ given.T

    count, squares, found = 1.0, guess, []
    for value in z[1:]:
        mean, spread = transition @ mean, transition @ spread @ transition.T + shocks
        count, squares = model.discount * count, model.discount * squares
        variance, error = seen @ spread @ seen + model.irregular, value - seen @ mean
        scale, gain = np.sqrt(variance * squares / count), spread @ seen / variance
        found.append((error, 1 / (model.tail + 1 / count), scale))
        weight = (1 + model.tail) / (1 + model.tail * (error / scale) ** 2)
        mean = mean + gain * error * (np.sqrt(weight) if model.robust else 1)
        spread = spread - variance * np.outer(gain, gain)
        count, squares = count + 1, squares + weight * error**2 / variance
    errors, freedoms, scales = np.transpose(found)
    return stats.t.logpdf(errors, freedoms, 0, scales), stats.t.cdf(errors / scales, freedoms)


def covariance_of_changes(model, count):
    lags = np.abs(np.arange(-1, count + 1))
    stationary = model.cycle * model.cycle_root**lags + model.irregular * (lags == 0)
    stationary += model.pattern_root**lags * model.pattern[lags % len(model.pattern)]
    own = model.drift + model.slope * model.damping**lags + model.level * (lags == 0)
    return linalg.toeplitz(own[1:-1] - np.diff(stationary, 2))
