"""Figures 2.1 to 2.3 of Vosseler (2013): how often the lag order of its three designs is found.

python examples/lag_designs.py [SAMPLES]
"""

import sys
import warnings
from typing import Any

import numpy as np
from scipy.signal import lfilter

import jaxts

LENGTH, SD, LARGEST_ORDER = 200, 0.25, 15
# The coefficients, the intercept and slope, and the options of the fit.
DESIGNS: dict[int, tuple[list[float], tuple[float, float], dict[str, Any]]] = {
    1: ([0.8, -0.35], (0, 0), {"max_breaks": 0}),
    2: ([0.5, 0.2, -0.3, 0.5, -0.3, -0.21], (0.2, 0.1), {"max_breaks": 0, "trend": "ct"}),
    3: (
        [0.7, 0.12, 0.22, -0.15, -0.5, 0.4, -0.35, 0.23, 0.21, -0.4, 0.2, -0.2],
        (0, 0),
        {"max_breaks": 5, "chains": 8, "warmup": 500, "draws": 1250, "devices": 1},
    ),
}


def recovery(design: int, prior: Any, samples: int) -> str:
    coefficients, (intercept, slope), options = DESIGNS[design]
    forcing = SD * np.random.default_rng(design).normal(size=(samples, LENGTH))
    forcing += intercept + slope * np.arange(1, LENGTH + 1)
    table = lfilter([1], [1, *np.negative(coefficients)], forcing).T
    with warnings.catch_warnings(action="ignore", category=jaxts.ReliabilityWarning):
        results = jaxts.unit_root(table, max_lags=LARGEST_ORDER - 1, prior=prior, **options)
    orders, breaks = (
        np.array([max(getattr(one, name), key=getattr(one, name).get) for one in results], int)
        for name in ("lag_count", "break_count")
    )
    right, root = np.mean(orders + 1 == len(coefficients)), np.mean([x.root_mean for x in results])
    return (
        f"| {design} | {prior} | {right:.0%} | {np.mean(breaks == 0):.0%} | {root:.2f} "
        f"({sum(coefficients):.2f}) |"
    )


def main(samples: int = 100) -> None:
    print("| Design | Prior | Order right | No break | Mean root (true) |\n|---|---|---|---|---|")
    for design in DESIGNS:
        for prior in ("default", "published"):
            print(recovery(design, prior, samples), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
