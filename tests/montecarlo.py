"""Tolerances from Monte Carlo error. Each check raises a false alarm once in 10,000 seeds."""

import numpy as np
from scipy import stats

FALSE_ALARM = 1e-4


def z_limit(comparisons=1):
    return stats.norm.isf(FALSE_ALARM / 2 / comparisons)


def z_scores(samples, expected=0.0):
    """Of the means of independent samples along the first axis. A constant column scores 0."""
    samples = np.asarray(samples, float) - expected
    error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    return samples.mean(axis=0) / np.maximum(error, 1e-12)


def assert_mean(samples, expected):
    scores = z_scores(samples, expected)
    assert np.abs(scores).max() < z_limit(scores.size), scores


def assert_rate(observed, expected, *trials):
    """``trials`` are the sizes of the independent simulations whose errors enter the gap."""
    expected = np.asarray(expected)
    error = np.sqrt(expected * (1 - expected) * sum(1 / n for n in trials))
    gap = np.abs(np.asarray(observed) - expected)
    assert np.all(gap <= z_limit(gap.size) * error), (observed, expected)


def assert_distributed(samples, cdf):
    assert stats.kstest(np.asarray(samples), cdf).pvalue > FALSE_ALARM


def assert_calibrated(values, errors, expected):
    """Estimates from independent seeds centre on ``expected`` and spread as their errors say."""
    assert_mean(values, expected)
    assert 1 / 1.5 < np.std(values, ddof=1) / np.sqrt(np.mean(np.square(errors))) < 1.5
