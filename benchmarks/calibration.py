"""Studies of 100 values on one core, simulation included: each test as it is, and with
`calibrate = "warp"`.
"""

import warnings
from functools import partial
from typing import Any

from harness import ONE, Worker, best_in_turns, print_table, print_target, seconds

ROUNDS, MOST = 3, 2.5
# The kind of process, the test, and the replications that take about a second.
CASES = {
    "`unit-root`": ("arma", {"name": "unit-root"}, 4096),
    "`unit-root`, no breaks": ("arma", {"name": "unit-root", "max_breaks": 0}, 400_000),
    "`robust-unit-root`": ("arma", {"name": "robust-unit-root"}, 192),
    "`periodic-unit-root`": ("periodic", {"name": "periodic-unit-root"}, 40_000),
    "`seasonal-unit-root`": ("seasonal", {"name": "seasonal-unit-root"}, 64),
    "`vec`, 2 series": ("vec", {"name": "vec"}, 32),
}


def time_study(kind: str, test: dict[str, Any], count: int) -> float:
    import jaxts

    warnings.simplefilter("ignore", jaxts.ReliabilityWarning)
    given = {"tests": [test], "replications": count, "progress": False}
    return seconds(jaxts.study, process={"kind": kind, "length": 100}, **given) / count


def main() -> None:
    worker, timers = Worker(ONE), {}
    for name, (kind, test, count) in CASES.items():
        for way, own in ("plain", test), ("warp", test | {"calibrate": "warp"}):
            timers[name, way] = partial(worker.call, time_study, kind, own, count)
    best = best_in_turns(timers, ROUNDS)
    rows = [
        [name, *(f"{1000 * best[name, way]:.3g}" for way in ("plain", "warp"))] for name in CASES
    ]
    print_table(["Test", "Plain, ms a series", "Warp speed, ms"], rows)
    for name in CASES:
        ratio = best[name, "warp"] / best[name, "plain"]
        print_target(f"Warp speed over plain, {name}", ratio, ratio <= MOST, f"{MOST} or less")


if __name__ == "__main__":
    main()
