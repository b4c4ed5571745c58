"""The time for one system of three random walks of 200 values, with a constant and one lag, on one
core. jaxts takes them in batches, as in a study. The peers take one at a time, and their usual call
also looks up a p-value.
"""

import functools
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from harness import ONE, Worker, best_in_turns, print_table, print_target, seconds

LENGTH, COUNT, BLOCK, BLOCKS, CHECKED, ROUNDS = 200, 3, 64, 32, 32, 5
PEERS = {
    "Engle-Granger": "statsmodels' `coint`",
    "Phillips-Ouliaris": "arch's `phillips_ouliaris`",
    "ARDL bounds": "statsmodels' `UECM.bounds_test`",
    "Lag choice, up to 4": "statsmodels' `select_order`",
    "Gregory-Hansen": "`adfuller` at each date",
}
ENGLE_GRANGER, PHILLIPS_OULIARIS, BOUNDS, LAG_CHOICE, GREGORY_HANSEN = PEERS
WALKS = np.random.default_rng(0).normal(size=(BLOCKS * BLOCK, LENGTH, COUNT)).cumsum(axis=1)


@functools.cache
def batched(name: str) -> tuple[Callable[..., Any], Any]:
    import jax

    from jaxts._runtime.compilation import jit
    from jaxts_kernels import classical

    statistic = {
        ENGLE_GRANGER: lambda y: classical.engle_granger(y, "c", 1).value,
        PHILLIPS_OULIARIS: lambda y: classical.phillips_ouliaris(y, "c", 1).t,
        BOUNDS: lambda y: classical.ardl_bounds(y, "c", (2,) * COUNT).f,
        LAG_CHOICE: lambda y: classical.lag_criteria(y, "c", 4, "aic").min(axis=0),
        GREGORY_HANSEN: lambda y: classical.gregory_hansen(y, "c", "level", 1).value,
    }[name]
    blocks = WALKS.reshape(BLOCKS, BLOCK, LENGTH, COUNT).transpose(0, 2, 3, 1)
    return jit(lambda each: jax.lax.map(statistic, each)), jax.device_put(blocks)


def run_jaxts(name: str) -> tuple[float, np.ndarray]:
    import jax

    with jax.enable_x64(True):
        (function, blocks), found = batched(name), []
        elapsed = seconds(lambda: found.extend(np.ravel(function(blocks))))
    return elapsed / len(WALKS), np.array(found)


def run_peer(name: str) -> tuple[float, np.ndarray]:
    from arch.unitroot.cointegration import phillips_ouliaris
    from statsmodels.tsa.ardl import UECM
    from statsmodels.tsa.stattools import adfuller, coint
    from statsmodels.tsa.vector_ar.vecm import select_order

    def at_date(y: np.ndarray, date: int) -> float:
        columns = np.column_stack([y[:, 1:], np.ones(LENGTH), np.arange(LENGTH) >= date])
        return adfuller(y[:, 0] - columns @ np.linalg.lstsq(columns, y[:, 0])[0], 1, "n", None)[0]

    warnings.simplefilter("ignore", FutureWarning)
    statistic = {
        ENGLE_GRANGER: lambda y: coint(y[:, 0], y[:, 1:], maxlag=1, autolag=None)[0],
        PHILLIPS_OULIARIS: lambda y: phillips_ouliaris(y[:, 0], y[:, 1:], bandwidth=1).stat,
        BOUNDS: lambda y: UECM(y[:, 0], 2, y[:, 1:], 2).fit().bounds_test(3).statistic,
        LAG_CHOICE: lambda y: min(select_order(y, 4).ics["aic"]),
        GREGORY_HANSEN: lambda y: min(at_date(y, date) for date in range(30, 171)),
    }[name]
    found: list[float] = []
    return seconds(lambda: found.extend(map(statistic, WALKS[:CHECKED]))) / CHECKED, np.array(found)


def main() -> None:
    sides = {"jaxts": (Worker(ONE), run_jaxts), "peer": (Worker(ONE), run_peer)}
    jobs = {
        (name, who): partial(worker.call, run, name)
        for name in PEERS
        for who, (worker, run) in sides.items()
    }
    first = {key: job() for key, job in jobs.items()}
    for name in PEERS:
        if not np.allclose(first[name, "jaxts"][1][:CHECKED], first[name, "peer"][1], rtol=1e-8):
            raise SystemExit(f"{name}: the peer disagrees")
    print("The statistics agree to eight digits.\n")
    best = best_in_turns({key: lambda job=job: job()[0] for key, job in jobs.items()}, ROUNDS)
    rows = [
        [
            name,
            f"{best[name, 'jaxts'] * 1e6:,.1f}",
            f"{best[name, 'peer'] * 1e6:,.0f} ({peer})",
            f"{(first[name, 'jaxts'][0] - best[name, 'jaxts']) * len(WALKS):.0f}",
        ]
        for name, peer in PEERS.items()
    ]
    print_table(["Test", "jaxts, µs", "The peer, µs", "Compiling, s"], rows)
    print(f"Peak memory of jaxts: {sides['jaxts'][0].peak_mb():.0f} MB\n")
    for name in PEERS:
        ratio = best[name, "peer"] / best[name, "jaxts"]
        print_target(f"{name}, times the peer", ratio, ratio >= 100, "100 or more")


if __name__ == "__main__":
    main()
