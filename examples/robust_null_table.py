"""Make the table behind the p-values of `jaxts.robust_unit_root`.

Run this after any change to that model's prior, and commit the table that it rewrites. It takes
about a quarter of an hour on one core. At each length it simulates the log odds of a unit root on
Gaussian random walks, and then smooths each quantile by a quadratic in 1 / sqrt(length).
"""

import json
from pathlib import Path

import numpy as np

from jaxts._method.null_distribution import null_distributions
from jaxts._methods.robust import null_table
from jaxts._methods.robust.rule import RobustRule
from jaxts._runtime.runner import Runner

WALKS = {20: 8000, 30: 8000, 50: 8000, 100: 16_000, 200: 5000, 500: 2000}
LENGTHS = [20, 25, 30, 40, 50, 70, 100, 150, 200, 300, 500, 1000]
LOWER = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4]
PROBABILITIES = [*LOWER, 0.5, *(round(1 - p, 4) for p in reversed(LOWER))]
SEED = 1979


def smooth_quantiles(trend: str, runner: Runner) -> list[list[float]]:
    """Return the quantiles by length and by probability."""
    simulated = []
    for length, walks in WALKS.items():
        (null,) = null_distributions(RobustRule(length, trend, 1, ()), walks, SEED + length, runner)
        simulated.append(np.quantile(null.draws, PROBABILITIES))
        print(trend, length, np.quantile(null.draws, [0.01, 0.05, 0.1, 0.5]).round(3), flush=True)
    places, weights = np.array(list(WALKS)) ** -0.5, np.sqrt(list(WALKS.values()))
    curves = np.polyfit(places, simulated, 2, w=weights)
    return np.sort(np.vander(np.array(LENGTHS) ** -0.5, 3) @ curves).round(3).tolist()


def main() -> None:
    runner = Runner.on(None, progress=False)
    with runner.scope():
        quantiles = {trend: smooth_quantiles(trend, runner) for trend in ("c", "ct")}
    table = {"lengths": LENGTHS, "probabilities": PROBABILITIES, **quantiles}
    path = Path(null_table.__file__).with_suffix(".json")
    path.write_text(json.dumps(table).replace("], ", "],\n") + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
