"""`unit-root` with its defaults in a study on one core, simulation included. Beside it are the same
test by enumeration, and statsmodels' `adfuller` at 4 fixed lags on walks of that length.
"""

from functools import partial
from typing import Any

import numpy as np

from harness import ONE, Worker, best_in_turns, print_table, print_target, seconds

ROUNDS = 5
# By length: the most that the default may take, as a multiple of `adfuller`'s time.
TARGETS = {100: 1, 200: 2}


def time_study(length: int, count: int, test: Any) -> float:
    import jaxts

    given = {"tests": [test], "replications": count, "progress": False}
    return seconds(jaxts.study, grid={"length": length}, **given) / count


def time_adfuller(length: int, count: int, options: dict[str, Any]) -> float:
    from statsmodels.tsa.stattools import adfuller

    walks = np.random.default_rng(0).normal(size=(count, length)).cumsum(axis=1)
    return seconds(lambda: [adfuller(y, result_object=True, **options) for y in walks]) / count


def main() -> None:
    worker, timers = Worker(ONE), {}
    contestants = {
        "Default, ms": (time_study, 4096, "unit-root"),
        "Enumeration, ms": (time_study, 8, {"name": "unit-root", "method": "exact"}),
        "`adfuller`, ms": (time_adfuller, 1024, {"maxlag": 4, "autolag": None}),
    }
    for length in TARGETS:
        for name, (timer, *given) in contestants.items():
            timers[name, length] = partial(worker.call, timer, length, *given)
    best = best_in_turns(timers, ROUNDS)
    rows = [[n, *(f"{1000 * best[name, n]:.2f}" for name in contestants)] for n in TARGETS]
    print_table(["Length", *contestants], rows)
    for length, most in TARGETS.items():
        ratio = best["Default, ms", length] / best["`adfuller`, ms", length]
        name = f"Time over `adfuller`'s, at {length} values"
        print_target(name, ratio, ratio <= most, f"{most} or less")


if __name__ == "__main__":
    main()
