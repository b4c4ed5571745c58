"""A power study against a loop over statsmodels' adfuller; scaling over cores; memory.

jaxts simulates, runs ADF and the no-break Bayes test, and counts. The baselines compute the ADF
statistic alone, on series that are handed to them.
"""

from typing import Any

import numpy as np

from harness import CORES, best_time, measure, report_target, serve

LENGTH, LAGS, ROOTS = 200, 4, 100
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


def agreement() -> dict[str, Any]:
    import jax

    from jaxts_kernels.classical import adf

    series = walks(200)
    with jax.enable_x64(True):
        ours = np.asarray(jax.jit(lambda y: adf(y, "c", LAGS).value)(series.T))
    return {"gap": max(abs(ours - other(series)).max() for other in (adfuller_loop, numpy_batch))}


def baselines() -> dict[str, Any]:
    series = walks(2048)
    blocks = np.split(series, 32)
    return {
        "statsmodels adfuller, in a loop": best_time(lambda: adfuller_loop(series)) / len(series),
        "NumPy, called for each series": best_time(lambda: [numpy_batch(y[None]) for y in series])
        / len(series),
        "NumPy, batched across series": best_time(lambda: list(map(numpy_batch, blocks)))
        / len(series),
    }


def jaxts_study(series: int, repeats: int) -> dict[str, Any]:
    import jaxts

    study = jaxts.study
    first = best_time(lambda: study(STUDY, replications=1, progress=False), 1)
    seconds = best_time(lambda: study(STUDY, replications=series // ROOTS, progress=False), repeats)
    return {"each": seconds / series, "first": first}


def main() -> None:
    gap = measure(agreement, 1)["gap"]
    if not gap < 1e-8:
        raise SystemExit(f"The ADF statistics differ by {gap:.1e}")
    print(f"The ADF statistics agree to {gap:.1e}.\n")
    print("| Contestant | Cores | Series | Microseconds each | Compiling and null, s | Peak MB |")
    print("|---|---|---|---|---|---|")
    peers = measure(baselines, 1)
    del peers["peak_mb"]
    for name, seconds in peers.items():
        print(f"| {name} | 1 | 2,048 | {seconds * 1e6:.1f} | | |")

    runs = {}
    both = min(len(CORES), 2)
    for cores, series in [(1, 10**7), (both, 10**7), (both, 10**6), (both, 10**5)]:
        run = runs[cores, series] = measure(jaxts_study, cores, series, 3)
        print(
            f"| jaxts study | {cores} | {series:,} | {run['each'] * 1e6:.2f} | {run['first']:.1f} "
            f"| {run['peak_mb']:.0f} |"
        )
    one, two, small = runs[1, 10**7], runs[both, 10**7], runs[both, 10**5]
    ratio, scaling = next(iter(peers.values())) / one["each"], one["each"] / two["each"]
    growth = two["peak_mb"] / small["peak_mb"]
    print()
    report_target("Times adfuller, per core", ratio, ratio >= 100, "100 or more")
    report_target(f"{both} cores over one", scaling, scaling >= 1.6, "1.6 or more")
    report_target("Peak GB at 1e7 series", two["peak_mb"] / 1024, two["peak_mb"] < 2048, "under 2")
    report_target("Peak at 1e7 over peak at 1e5", growth, growth < 1.1, "flat, within 10%")


if __name__ == "__main__":
    serve(main, agreement, baselines, jaxts_study)
