"""From the model's draws to its spaces, and to what its chains are judged by."""

from typing import Any

import numpy as np

from jaxts._methods.cointegration.runs import ModelRuns
from jaxts._methods.cointegration.spaces import (
    CointegratingSpace,
    identified,
    poorly_normalized,
    summarize_space,
)
from jaxts._methods.seasonal_cointegration.options import FREQUENCIES, Specification
from jaxts_kernels.models import seasonal_cointegration as model

_TERMS = {"rc": "constant", "rt": "trend", "2": "cos(pi t)", "1": "exp(-i pi t/2)"}


def factors(
    states: model.State, which: Specification, frequency: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the unpadded vectors ``[*draws, terms, rank]`` and loadings at one frequency.

    The loadings are shaped ``[*draws, series, rank]``.
    """
    vectors, loadings = (np.asarray(x[frequency]) for x in (states.vectors, states.loadings))
    if frequency == 2:
        (real, imaginary), (first, second) = np.split(vectors, 2), np.split(loadings, 2)
        vectors, loadings = real + 1j * imaginary, first - 1j * second
    rank, size = which.ranks[frequency], len(vectors) - 1 + which.restricted[frequency]
    vectors = np.moveaxis(vectors[:size, :rank], (0, 1), (-2, -1))
    return vectors, np.moveaxis(loadings[:rank], (0, 1), (-1, -2))


def spaces(
    runs: ModelRuns,
    index: int,
    states: model.State,
    names: list[str],
    first: list[int],
    coverage: float,
) -> tuple[dict[str, CointegratingSpace], list[str]]:
    """Return the cointegrating space at each frequency, and notes on any weak normalisation."""
    which: Any = runs.models[index]
    found, notes = {}, []
    *_, offset, weights = runs.standardized(index)
    for f, key in enumerate(FREQUENCIES):
        term = _TERMS.get(which.trend if key == "0" else key, "")
        terms = [*names, term] if which.restricted[f] else names
        to_raw = np.diag(np.append(1 / runs.scales, weights[f]))
        to_raw[-1, :-1] = -4 * offset / runs.scales * (key == "0" and which.trend == "rc")
        to_raw = to_raw[: len(terms), : len(terms)]
        found[key], sound = summarize_space(
            *factors(states, which, f), to_raw, runs.scales, terms, first, coverage
        )
        if not sound:
            notes.append(poorly_normalized(FREQUENCIES[key].lower(), found[key]))
    return dict(sorted(found.items())), notes


def monitored(names: list[str], states: model.State, which: Specification) -> dict[str, Any]:
    """Return the quantities that judge the chains, which unlike the vectors are identified."""
    quantities: dict[str, Any] = {"the shrinkage": states.shrinkage}
    for i, name in enumerate(names):
        quantities[f"the variance of {name}"] = states.covariance[i, i]
    for f, label in enumerate(map(str.lower, FREQUENCIES.values())):
        quantities |= identified(label, *factors(states, which, f), names)
    return quantities
