"""The prior is a list of equally likely structural models."""

import functools

import numpy as np

from jaxts_kernels.models._structural._filter import Models

POWERS = 0.0, 0.5, 1.0
"""These are the Box-Cox powers: the log, the square root, and the data as they are."""

# Each parameter's values for quarterly data, with their odds. The parameters are independent.
# The irregular, level and cycle shocks are scaled so that their variances sum to one.
_ODDS: dict[str, dict[float, float]] = {
    "irregular": {0.01: 4, 0.1: 1, 0.3: 2, 1: 1, 3: 2, 10: 3, 30: 7},
    "level": {0: 1, 1: 1},
    "cycle": {0: 3, 0.3: 3, 1: 2, 4: 2},
    "cycle_root": {0.4: 2, 0.7: 1, 0.9: 1},
    "drift": {0: 1, 0.003: 2, 0.03: 2, 0.3: 4, 3: 1},
    "slope": {0: 3, 0.003: 6, 0.01: 6, 0.03: 7, 0.1: 4, 0.3: 1, 1: 1, 3: 1},
    "damping": {0.3: 1, 0.6: 1, 0.8: 1, 0.9: 1, 0.96: 1},
    "pattern": {0: 2, 0.05: 1, 0.2: 1, 1: 1, 5: 2, 30: 8, 200: 6},
    # The variance of the change in a season's effect over a year.
    "pattern_change": {0: 1, 0.003: 2, 0.02: 2, 0.06: 2, 0.2: 2, 0.6: 2},
    # The variance at j cycles a year is proportional to j to minus this power.
    "smoothness": {0: 1, 1: 1, 2: 1},
    "discount": {1: 2, 0.985: 1, 0.95: 4, 0.9: 1, 0.8: 1},
    "tail": {0: 2, 0.1: 2, 0.2: 5, 0.33: 1},
    "robust": {0: 1, 1: 2},
    "transform": {0: 1, 1: 12, 2: 2},
}
_PRIMES = 2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43


def quarters_in_a_period(period: int) -> float:
    """Return the share of a quarter that a period counts as. Longer ones count as a quarter."""
    return min(4 / period, 1.0)


@functools.cache
def default_models(period: int, count: int) -> Models:
    """Return ``count`` models for a year of ``period`` seasons, spread evenly over the prior.

    They are the points of a Kronecker sequence, so no random numbers enter.
    """
    points = np.outer(np.sqrt(_PRIMES), np.arange(count) + 0.5) % 1
    drawn = {}
    for (name, odds), own in zip(_ODDS.items(), points, strict=True):
        running = np.cumsum(list(odds.values()))
        drawn[name] = np.array(list(odds), float)[np.searchsorted(running, own * running[-1])]

    span, total = quarters_in_a_period(period), drawn["irregular"] + drawn["level"] + drawn["cycle"]
    cycle_root, change = drawn["cycle_root"] ** span, drawn["pattern_change"]
    pattern = np.maximum(drawn["pattern"], 2 * change)
    yearly_root = 1 - np.divide(change, 2 * pattern, out=np.zeros(count), where=pattern > 0)
    found = {
        "irregular": drawn["irregular"] / total,
        "level": drawn["level"] / total,
        "drift": drawn["drift"] * span**1.5,
        "slope": drawn["slope"] * span**1.5,
        "damping": drawn["damping"] ** span,
        "cycle": drawn["cycle"] / total / (1 - cycle_root**2),
        "cycle_root": cycle_root,
        "pattern": pattern * _seasons_correlations(period, drawn["smoothness"]),
        "pattern_root": yearly_root ** (1 / period),
        "discount": drawn["discount"] ** span,
        "tail": drawn["tail"],
        "robust": drawn["robust"] > 0,
        "transform": drawn["transform"].astype(int),
    }
    return Models(**found)


def _seasons_correlations(period: int, smoothness: np.ndarray) -> np.ndarray:
    """Return the correlation of seasons that lie so far apart, as ``[distance, model]``."""
    harmonics = np.arange(1, period)
    shares = np.minimum(harmonics, period - harmonics)[:, None] ** -smoothness
    waves = np.cos(2 * np.pi * np.outer(np.arange(period), harmonics) / period)
    return waves @ (shares / shares.sum(axis=0))
