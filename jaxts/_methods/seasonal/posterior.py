"""What the runs say, given a shift, given none, or averaged over the two."""

import dataclasses
from typing import Any

import numpy as np
from scipy.special import logsumexp

from jaxts._method import seasons
from jaxts._methods.seasonal.runs import ANY_ROOTS, NO_ROOT, Runs
from jaxts_kernels.models.seasonal_unit_root import ModelSpace, combinations


@dataclasses.dataclass(frozen=True)
class RootCombination:
    """Unit roots at these frequencies and at no other."""

    frequencies: list[str]
    filter: str
    """The lag polynomial that removes them."""
    probability: float


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class SeasonalPosterior:
    """The posterior of the unit roots. Frequencies are in cycles a year."""

    pi_mean: list[float]
    """The mean of pi in the model with no unit root, as in the paper. ``pi_sd`` goes with it."""
    pi_sd: list[float]
    bayes_factors: dict[str, float]
    """The Bayes factor of a root at each frequency alone against none. Above one favours it."""
    log_bayes_factor_errors: dict[str, float]
    hpd_bayes_factors: dict[str, float]
    """The paper's version, with each prior shrunk to its posterior's 99% HPD region."""
    root_probabilities: dict[str, float]
    """The probability of a unit root at each frequency, whatever holds at the others."""
    root_combinations: list[RootCombination]
    """All the combinations of roots, the most probable first."""
    differencing_filter: str
    """The filter of the most probable combination, which is "1" if that has no root."""
    lag_count: dict[int, float]
    log_evidence: float
    """The log evidence over all roots. A flat prior leaves a constant in it, common to them."""
    log_evidence_error: float
    log_evidences: dict[str, float]
    """The log evidence of no root, at "none", and of a root at each frequency alone."""
    log_evidence_errors: dict[str, float]


def summarize(runs: Runs, log_prior: np.ndarray, space: ModelSpace) -> SeasonalPosterior:
    """Average the runs over no shift and a shift, whose log prior weights are ``log_prior``."""
    keys, states = seasons.frequency_keys(space.period), runs.states
    joint = runs.log_evidence + log_prior[:, None]
    evidence = logsumexp(joint, axis=0)
    shares = np.exp(joint - evidence)
    errors = np.linalg.norm(shares * runs.error, axis=0)
    hpd = logsumexp(runs.log_hpd_evidence[:, NO_ROOT:] + log_prior[:, None], axis=0)

    def average(values: Any, run: int) -> np.ndarray:
        return shares[:, run] @ values[:, run].mean(axis=(1, 2))

    def frequencies_of(values: Any, count: int) -> np.ndarray:
        counts = [np.bincount(one.ravel(), minlength=count) / one.size for one in values]
        return np.minimum(shares[:, ANY_ROOTS] @ counts, 1.0)

    def by_frequency(values: np.ndarray) -> dict[str, float]:
        return dict(zip(keys, values.tolist(), strict=True))

    every = combinations(space.period)
    chances = frequencies_of(states.roots[:, ANY_ROOTS] @ 2 ** np.arange(len(keys)), len(every))
    ranked = [
        RootCombination(own, seasons.filter_text(own, space.period), float(chances[i]))
        for i in np.argsort(-chances, kind="stable")
        for own in [np.compress(every[i], keys).tolist()]
    ]
    lags = frequencies_of(states.lags[:, ANY_ROOTS], space.max_lags + 1).tolist()
    mean, names = average(states.pi, NO_ROOT), ("none", *keys)
    return SeasonalPosterior(
        pi_mean=mean.tolist(),
        pi_sd=np.sqrt(average((states.pi - mean) ** 2, NO_ROOT)).tolist(),
        bayes_factors=by_frequency(np.exp(evidence[NO_ROOT + 1 :] - evidence[NO_ROOT])),
        log_bayes_factor_errors=by_frequency(np.hypot(errors[NO_ROOT + 1 :], errors[NO_ROOT])),
        hpd_bayes_factors=by_frequency(np.exp(hpd[1:] - hpd[0])),
        root_probabilities=by_frequency(np.minimum(chances @ every, 1.0)),
        root_combinations=ranked,
        differencing_filter=ranked[0].filter,
        lag_count=dict(list(enumerate(lags))[space.min_lags :]),
        log_evidence=float(evidence[ANY_ROOTS]),
        log_evidence_error=float(errors[ANY_ROOTS]),
        log_evidences=dict(zip(names, evidence[NO_ROOT:].tolist(), strict=True)),
        log_evidence_errors=dict(zip(names, errors[NO_ROOT:].tolist(), strict=True)),
    )
