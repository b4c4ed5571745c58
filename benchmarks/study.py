"""A power study against a loop over statsmodels' adfuller; scaling over cores; memory.

jaxts simulates, runs ADF and the no-break Bayes test, and counts. The baselines compute the ADF
statistic alone, on series that are handed to them.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from harness import (
    ONE,
    TWO,
    Worker,
    best_in_turns,
    print_machine,
    print_table,
    print_target,
    seconds,
)

LENGTH, LAGS, ROOTS = 200, 4, 100
BASELINE_SERIES, STUDY_SERIES, ROUNDS = 1024, 2_000_000, 8
STUDY = {
    "process": {"kind": "arma", "length": LENGTH, "ma": [0.55]},
    "grid": {"root": {"from": 0.802, "to": 1.0, "steps": ROOTS}},
    "null": {"root": 1.0},
    "tests": [{"name": "adf", "lags": LAGS}, {"name": "unit-root", "lags": LAGS, "max_breaks": 0}],
}


def walks(count: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=(count, LENGTH)).cumsum(axis=1)


def adfuller_loop(series: np.ndarray) -> np.ndarray:
    from statsmodels.tsa.stattools import adfuller

    return np.array([adfuller(y, LAGS, autolag=None, result_object=False)[0] for y in series])


def numpy_batch(series: np.ndarray) -> np.ndarray:
    steps = np.diff(series)
    rows = LENGTH - 1 - LAGS
    columns = np.empty((len(series), LAGS + 3, rows))
    columns[:, 0] = 1
    for j in range(1, LAGS + 1):
        columns[:, j] = steps[:, LAGS - j : -j]
    columns[:, -2], columns[:, -1] = series[:, LAGS:-1], steps[:, LAGS:]
    lower = np.linalg.cholesky(columns @ columns.mT)
    return lower[:, -1, -2] / lower[:, -1, -1] * np.sqrt(rows - LAGS - 2)


def numpy_loop(series: np.ndarray) -> np.ndarray:
    return np.concatenate([numpy_batch(y[None]) for y in series])


def numpy_blocks(series: np.ndarray) -> np.ndarray:
    return np.concatenate([numpy_batch(block) for block in np.split(series, len(series) // 64)])


BASELINES = {
    "statsmodels `adfuller`, in a loop": adfuller_loop,
    "NumPy, called for each series": numpy_loop,
    "NumPy, batched across series": numpy_blocks,
}


def largest_gap() -> float:
    import jax

    from jaxts_kernels.classical import adf

    series = walks(256)
    with jax.enable_x64(True):
        ours = np.asarray(jax.jit(lambda y: adf(y, "c", LAGS).value)(series.T))
    return max(abs(ours - other(series)).max() for other in BASELINES.values())


def time_baseline(baseline: Callable[[np.ndarray], np.ndarray]) -> float:
    return seconds(baseline, walks(BASELINE_SERIES)) / BASELINE_SERIES


def time_study(series: int) -> float:
    import jaxts

    return seconds(jaxts.study, STUDY, replications=series // ROOTS, progress=False) / series


def main() -> None:
    print_machine()
    peers = Worker(ONE)
    if not (gap := peers.call(largest_gap)) < 1e-8:
        raise SystemExit(f"The ADF statistics differ by {gap:.1e}")
    print(f"The ADF statistics agree to {gap:.1e}.\n")

    one, two = Worker(ONE), Worker(TWO)
    first = {worker: worker.call(time_study, ROOTS) * ROOTS for worker in (one, two)}
    peaks = {}
    for series in (10**5, 10**6, 10**7):
        two.call(time_study, series)
        peaks[series] = two.peak_mb()

    timers: dict = {
        name: partial(peers.call, time_baseline, job) for name, job in BASELINES.items()
    }
    timers |= {worker: partial(worker.call, time_study, STUDY_SERIES) for worker in (one, two)}
    # What the machine itself gains from a second core: two processes that share nothing.
    other = Worker(TWO[-1:])
    other.call(time_study, ROOTS)

    def time_apart() -> float:
        running = [worker.start(time_study, STUDY_SERIES // 2) for worker in (one, other)]
        return max(run.result() for run in running) / 2

    best = best_in_turns(timers | {"apart": time_apart}, ROUNDS)

    rows = [[name, 1, f"{best[name] * 1e6:.1f}", "", ""] for name in BASELINES] + [
        ["jaxts study", len(cores), f"{best[w] * 1e6:.2f}", f"{first[w]:.0f}", f"{w.peak_mb():.0f}"]
        for w, cores in ((one, ONE), (two, TWO))
    ]
    print_table(["Contestant", "Cores", "µs a series", "Compiling and null, s", "Peak MB"], rows)
    print_table(["Series", *(f"{n:,}" for n in peaks)], [["Peak MB", *map(round, peaks.values())]])
    ratio, scaling = best[next(iter(BASELINES))] / best[one], best[one] / best[two]
    growth = peaks[10**7] / peaks[10**5]
    print_target("Times adfuller, per core", ratio, ratio >= 100, "100 or more")
    print_target("Two cores over one", scaling, scaling >= 1.6, "1.6 or more")
    print(f"Two separate processes over one, for comparison: {best[one] / best['apart']:.2f}")
    print_target("Peak GB at 1e7 series", peaks[10**7] / 1024, peaks[10**7] < 2048, "under 2")
    print_target("Peak at 1e7 over peak at 1e5", growth, growth < 1.1, "flat, within 10%")


if __name__ == "__main__":
    main()
