"""How often `seasonal-unit-root` dates two shifts of 5 sds to within a year, in 40 years.

python examples/two_shifts.py [SAMPLES]
"""

import functools
import sys
import warnings

import jax
import numpy as np

import jaxts
from jaxts_kernels.processes import seasonal

DATES, SHIFTS = np.array([50, 110]), 5.0 * np.array([[1, -1, 1, -1], [1, 1, -1, -1]])
# The coefficients on the last four values.
DYNAMICS = {"stationary": [0.5, 0, 0, 0], "a root at 0": [1, 0, 0, 0], "all roots": [0, 0, 0, 1]}


def recovery(coefficients: list[float], samples: int) -> float:
    events = {"level_dates": DATES, "level_shifts": SHIFTS}
    simulate = functools.partial(seasonal, length=160, coefficients=tuple(coefficients), **events)
    with jax.enable_x64(True):
        table = jax.vmap(simulate, out_axes=1)(jax.random.split(jax.random.key(0), samples))
    with warnings.catch_warnings(action="ignore", category=jaxts.ReliabilityWarning):
        results = jaxts.seasonal_unit_root(np.asarray(table), period=4, max_breaks=2)
    found = [np.array(result.break_dates, int) for result in results]
    return float(np.mean([len(x) == 2 and np.abs(x - DATES).max() <= 4 for x in found]))


def main(samples: int = 20) -> None:
    for name, coefficients in DYNAMICS.items():
        print(f"{name}: {recovery(coefficients, samples):.0%}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
