"""How often "P(unit root) below 0.5" rejects driftless random walks of 100 values.

python examples/false_rejections.py [WALKS]
"""

import sys
from typing import Any

import numpy as np

import jaxts

SETTINGS: dict[str, dict[str, Any]] = {
    "Published, root flat on (0, 1)": {"prior": "published", "root_prior": "flat"},
    "Default, root flat on (0, 1)": {"root_lower": 0.0},
    "Default": {},
}


def rates(options: dict[str, Any], walks: int) -> np.ndarray:
    """Rejections given the best model and averaged over models; how often no break is found."""
    table = np.random.default_rng(0).normal(size=(100, walks)).cumsum(axis=0)
    results = jaxts.unit_root(table, lags=0, max_breaks=2, method="exact", **options)
    events = [
        (result.p_unit_root_best_model < 0.5, result.p_unit_root < 0.5, not result.break_dates)
        for result in results
    ]
    return np.mean(events, axis=0)


def main(walks: int = 400) -> None:
    print("| Prior | Given the best model | Averaged over models | Modal break count is 0 |")
    print("|---|---|---|---|")
    for name, options in SETTINGS.items():
        print(f"| {name} |", *(f"{rate:.0%} |" for rate in rates(options, walks)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
