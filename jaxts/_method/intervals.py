"""Intervals from posterior draws."""

import numpy as np


def shortest_interval(draws: np.ndarray, coverage: float) -> tuple[float, float]:
    """Return the shortest interval with this share of the draws: the HPD interval of one peak."""
    ordered, inside = np.sort(draws), int(coverage * len(draws))
    with np.errstate(invalid="ignore"):
        first = np.nanargmin(ordered[inside:] - ordered[: len(draws) - inside])
    return float(ordered[first]), float(ordered[first + inside])
