"""`robust-unit-root` in a study on one core, simulation included, beside statsmodels' `adfuller`
with its default lag search on walks of that length. Then a default fit of the Nile in a fresh
process on two cores, with an empty cache and again."""

import os
import tempfile
from functools import partial
from pathlib import Path

from default_test import time_adfuller, time_study
from harness import ONE, TWO, Worker, best_in_turns, print_table, print_target
from latency import python

ROUNDS, VALUES, LENGTHS = 3, 64_000, (100, 1000)


def time_fits() -> tuple[float, dict[str, float]]:
    from jaxts._data.bundled import example_text

    os.sched_setaffinity(0, TWO)
    with tempfile.TemporaryDirectory() as name:
        Path(name, "nile.csv").write_text(example_text("nile"))
        commands = {"import": "-c 'import jax'", "fit": "-m jaxts robust-unit-root nile.csv"}
        timers = {
            key: lambda one=one: python(Path(name), "cache", one)[0]
            for key, one in commands.items()
        }
        return timers["fit"](), best_in_turns(timers, 5)


def main() -> None:
    ours, theirs = Worker(ONE), Worker(ONE)
    timers = {}
    for n in LENGTHS:
        timers["jaxts", n] = partial(ours.call, time_study, n, VALUES // n, "robust-unit-root")
        timers["adfuller", n] = partial(theirs.call, time_adfuller, n, VALUES // n // 2, {})
    best = best_in_turns(timers, ROUNDS)
    rows = [
        [n, *(f"{1000 * best[name, n]:.1f}" for name in ("jaxts", "adfuller"))] for n in LENGTHS
    ]
    print_table(["Length", "`robust-unit-root`, ms a series", "`adfuller`, ms a series"], rows)
    cold, warm = time_fits()
    row = [f"{x:.1f}" for x in (cold, warm["fit"], warm["import"])]
    print_table(["Cold fit, s", "Warm fit, s", "`import jax`, s"], [row])
    ratio, growth = (
        best["jaxts", 100] / best["adfuller", 100],
        best["jaxts", 1000] / best["jaxts", 100],
    )
    print_target("Time over `adfuller`'s, at 100 values", ratio, ratio <= 2, "2 or less")
    print_target("Ten times the length", growth, growth <= 11, "about 10 or less")
    wait = warm["fit"] / warm["import"]
    print_target("A warm fit over `import jax`", wait, wait <= 3, "3 or less")


if __name__ == "__main__":
    main()
