"""The first study above with 100 million series on two cores, and the cost of saving it. Then two
one-core Dask workers against a local run, with 60 million.
"""

import contextlib
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness import TWO, Worker, best_in_turns, has, print_table, print_target, seconds
from study import ROOTS, STUDY

SERIES, LONG, ROUNDS = 60_000_000, 100_000_000, 3


def run(series: int, scheduler: str | None = None) -> tuple[float, float, bytes]:
    """Seconds in all, seconds spent on saving counts, and the table."""
    import jaxts
    from jaxts._study.run import Run

    saving, save = [], Run._save
    Run._save = lambda *arguments: saving.append(seconds(save, *arguments))
    with tempfile.TemporaryDirectory() as folder:
        options = {"replications": series // ROOTS, "scheduler": scheduler, "progress": False}
        elapsed = seconds(jaxts.study, STUDY, out=folder, **options)
        Run._save = save
        return elapsed, sum(saving), Path(folder, "results.csv").read_bytes()


@contextlib.contextmanager
def cluster() -> Iterator[tuple[str, subprocess.Popen]]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"tcp://127.0.0.1:{(port := probe.getsockname()[1])}"
    dask = [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [[*dask, "scheduler", "--port", str(port), *local]] + [
        [
            "taskset",
            "-c",
            str(core),
            *dask,
            "worker",
            address,
            "--nthreads",
            "1",
            "--no-nanny",
            *local,
        ]
        for core in TWO
    ]
    processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for command in commands]
    try:
        yield address, processes[0]
    finally:
        for process in processes:
            process.kill()


def cost_of_a_task(address: str, scheduler: int) -> list[float]:
    """Processor seconds in the scheduler and in this process, from many tasks with little work."""
    import psutil

    import jaxts

    def used() -> list[float]:
        return [sum(psutil.Process(scheduler).cpu_times()[:2]), time.process_time()]

    before = used()
    jaxts.study(STUDY, replications=100_000, chunk=200, scheduler=address, progress=False)
    return [(after - start) / 500 for start, after in zip(before, used(), strict=True)]


def main() -> None:
    worker, peaks = Worker(TWO), {}
    for series in (10**6, LONG):
        elapsed, saving, _ = worker.call(run, series)
        peaks[series] = worker.peak_mb()
    print_table(
        ["Series", "Seconds", "Of which saving", "Peak MB at 1e6", "At 1e8"],
        [[f"{LONG:,}", f"{elapsed:.0f}", f"{saving:.2f}", *map(round, peaks.values())]],
    )
    growth = peaks[LONG] / peaks[10**6]
    if has("distributed"):
        compare_dask(worker)
    print_target("Peak at 1e8 over peak at 1e6", growth, growth < 1.1, "flat, within 10%")
    print_target("Peak GB", peaks[LONG] / 1024, peaks[LONG] < 2048, "under 2")
    print_target("Saving, % of the run", 100 * saving / elapsed, saving < elapsed / 20, "under 5")


def compare_dask(worker: Worker) -> None:
    with cluster() as (address, scheduler):
        jobs = {
            "local": partial(worker.call, run, SERIES),
            "Dask": partial(worker.call, run, SERIES, address),
        }
        if jobs["local"]()[2] != jobs["Dask"]()[2]:
            raise SystemExit("The local run and Dask give different tables")
        print("The local run and Dask give the same table.\n")
        best = best_in_turns({name: lambda job=job: job()[0] for name, job in jobs.items()}, ROUNDS)
        costs = worker.call(cost_of_a_task, address, scheduler.pid)
    print_table(
        ["Local, s", "Dask, s", "A task's ms in the scheduler", "In the client"],
        [[*(f"{x:.1f}" for x in best.values()), *(f"{x * 1000:.1f}" for x in costs)]],
    )
    share = best["local"] / best["Dask"]
    print_target("Dask's speed over the local run's", share, share >= 0.85, "0.85 or more")


if __name__ == "__main__":
    main()
