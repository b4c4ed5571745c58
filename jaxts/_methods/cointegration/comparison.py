"""Comparing many models: a cheap look at each, then more runs where the probability lies."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

_FEWEST_RUNS, _MOST_RUNS = 4, 128
# A model with no stable draw in this many runs is given up.
_PATIENCE = 8
# A screened model gets more runs if it would matter with an evidence this many log units higher.
_DOUBT = 2.0
_MATTERS, _CARRIES_WEIGHT = 1e-3, 1e-2
# A few runs can agree by chance, so one is never taken to be more precise than this.
_LEAST_SPREAD = 0.1


class Mean(NamedTuple):
    """The log of the mean of independent estimates, and its standard error."""

    value: float
    error: float


def log_mean(log_values: np.ndarray) -> Mean:
    if not np.isfinite(log_values).any():
        return Mean(-math.inf, math.inf)
    count = len(log_values)
    value = float(np.logaddexp.reduce(log_values)) - math.log(count)
    spread = np.exp(log_values - value).std(ddof=1) if count > 1 else math.inf
    return Mean(value, max(float(spread), _LEAST_SPREAD) / math.sqrt(count))


@dataclasses.dataclass
class Record:
    """A model's runs so far."""

    evidences: np.ndarray
    """Each run's log evidence, before the prior is cut to stable models."""
    stable: np.ndarray
    """The share of each run's posterior draws that the truncation allows."""
    stable_prior: np.ndarray
    """Estimates of the log of that share under the prior."""
    log_prior: float = 0.0
    """The log of the model's prior probability, up to a constant."""

    @property
    def screened(self) -> bool:
        return len(self.evidences) < _FEWEST_RUNS

    def posterior(self, least_share: float = 0.0) -> Mean:
        with np.errstate(divide="ignore"):
            return log_mean(self.evidences + np.log(np.maximum(self.stable, least_share)))

    def prior(self) -> Mean:
        return log_mean(self.stable_prior)

    def evidence(self) -> Mean:
        posterior, prior = self.posterior(), self.prior()
        return Mean(posterior.value - prior.value, math.hypot(posterior.error, prior.error))

    def log_weight(self) -> float:
        return self.evidence().value + self.log_prior


def probabilities(records: Sequence[Record]) -> np.ndarray:
    """Return each model's posterior probability."""
    return softmax([one.log_weight() for one in records])


def optimistic_probabilities(records: Sequence[Record], draws: int) -> np.ndarray:
    """Return each model's probability if its evidence is underestimated. A run has ``draws``."""
    best = logsumexp([one.log_weight() for one in records])
    values = [
        one.posterior(1 / (draws * len(one.stable))).value
        - one.prior().value
        + one.log_prior
        + (_DOUBT if one.screened else min(2 * one.evidence().error, _DOUBT))
        for one in records
    ]
    return np.exp(np.minimum(np.nan_to_num(np.subtract(values, best), nan=0.0), 0))


def refine(
    records: Sequence[Record],
    precision: float,
    draws: int,
    add_runs: Callable[[dict[int, int]], None],
    add_prior_runs: Callable[[dict[int, int]], None],
    among: Sequence[int],
) -> None:
    """Add runs until the models that carry weight have a standard error of ``precision``.

    The weight is that ``among`` these models. The functions take how many runs each is to have.
    """
    while True:
        runs: dict[int, int] = {}
        prior_runs: dict[int, int] = {}
        chances = optimistic_probabilities([records[i] for i in among], draws)
        for i, chance in zip(among, chances, strict=True):
            one = records[i]
            if chance < _MATTERS or (len(one.stable) >= _PATIENCE and not one.stable.any()):
                continue
            wanted = precision * math.sqrt(max(_CARRIES_WEIGHT / chance, 1))
            own, prior = one.posterior().error, one.prior().error
            imprecise, half = one.evidence().error > wanted, wanted / math.sqrt(2)
            if (count := len(one.stable)) < _FEWEST_RUNS:
                runs[i] = _FEWEST_RUNS
            elif imprecise and own > half and count < _MOST_RUNS:
                # A run costs much, so only as many are added as the error calls for.
                room = math.sqrt(max(wanted**2 - prior**2, half**2))
                needed = max(count * min(own / room, 2) ** 2, count + 1)
                runs[i] = min(2 * math.ceil(needed / 2), 2 * count, _MOST_RUNS)
            count = len(one.stable_prior)
            if count < _FEWEST_RUNS or (imprecise and prior > half and count < _MOST_RUNS):
                prior_runs[i] = max(2 * count, _FEWEST_RUNS)
        if not runs and not prior_runs:
            return
        add_runs(runs)
        add_prior_runs(prior_runs)


def imprecise(records: Sequence[Record], precision: float, draws: int) -> list[int]:
    """Return the models that may carry weight, and that the runs left far from ``precision``."""
    pairs = enumerate(zip(records, optimistic_probabilities(records, draws), strict=True))
    return [
        i for i, (one, p) in pairs if p > _CARRIES_WEIGHT and one.evidence().error > 2 * precision
    ]
