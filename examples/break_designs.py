"""How often the break count and dates of the thesis's three break designs are recovered.

python examples/break_designs.py [SAMPLES]
"""

import functools
import sys
import warnings
from typing import Any

import jax
import numpy as np

import jaxts
from jaxts_kernels.processes import arma

LENGTH = 200
TOLERANCE = 3


def regimes(last_dates: list[int], intercepts: list[float], slopes: list[float]) -> dict[str, Any]:
    """The arguments of `arma` for regimes of the form intercept + slope * t."""
    return {
        "intercept": intercepts[0],
        "trend": slopes[0],
        "break_dates": np.add(last_dates, 1),
        "intercept_shifts": np.diff(intercepts) + np.diff(slopes) * last_dates,
        "trend_shifts": np.diff(slopes),
    }


# The trend to fit, and the process. Design 3's "N(0, 0.1)" is read as a standard deviation, as
# the thesis writes its other designs.
DESIGNS: dict[int, tuple[Any, dict[str, Any]]] = {
    1: (
        "ct",
        {"root": 0.55, "sd": 0.35}
        | regimes([33, 82, 121, 151], [1, -0.2, 0.5, 1.6, 0.4], [0.01, 0.01, 0.015, 0.02, 0.02]),
    ),
    2: ("c", {"root": 1.0, "sd": 0.55} | regimes([33, 151], [0.15, 0.75, 0.1], [0, 0, 0])),
    3: (
        "ct",
        {"root": 0.6, "lag_coefficients": 0.35, "ma": 0.3, "sd": 0.1}
        | regimes([121], [0.12, 0.3], [-0.01, -0.009]),
    ),
}


def recovery(design: int, prior: Any, samples: int) -> str:
    trend, process = DESIGNS[design]
    simulate = functools.partial(arma, length=LENGTH, **process)
    with jax.enable_x64(True):
        keys = jax.random.split(jax.random.key(design), samples)
        table = np.asarray(jax.vmap(simulate, out_axes=1)(keys))
    # A short run, on one device, is enough to find the modal model.
    with warnings.catch_warnings(action="ignore", category=jaxts.ReliabilityWarning):
        results = jaxts.unit_root(
            table,
            trend=trend,
            max_breaks=5,
            prior=prior,
            chains=8,
            devices=1,
            warmup=500,
            draws=500,
        )
    truth = process["break_dates"]
    found = [np.array(result.break_dates, int) for result in results]
    count = np.mean([len(dates) == len(truth) for dates in found])
    near = np.mean([(abs(dates[:, None] - truth) <= TOLERANCE).any(axis=0) for dates in found], 0)
    flagged = np.mean([result.diagnostics.max_rhat > 1.1 for result in results])
    dates = ", ".join(f"{share:.0%}" for share in near)
    return f"| {design} | {prior} | {count:.0%} | {dates} | {flagged:.0%} |"


def main(samples: int = 200) -> None:
    print(f"| Design | Prior | Count right | Each date within {TOLERANCE} | R-hat above 1.1 |")
    print("|---|---|---|---|---|")
    for design in DESIGNS:
        for prior in ("default", "published"):
            print(recovery(design, prior, samples), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
