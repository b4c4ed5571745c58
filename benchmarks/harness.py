"""Contestants in processes of their own, pinned to given cores and timed in turns. Linux only."""

import multiprocessing
import os
import platform
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

CORES = sorted(os.sched_getaffinity(0))
ONE, TWO = CORES[:1], CORES[:2]
# A pool that is collected while the interpreter exits can fail noisily.
_POOLS: list[ProcessPoolExecutor] = []


class Worker:
    """A fresh process with an empty cache, which keeps its compilations between calls."""

    def __init__(self, cores: Sequence[int]) -> None:
        self._cache = tempfile.TemporaryDirectory()
        self._pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        _POOLS.append(self._pool)
        # The process inherits both settings, before any library starts its threads.
        os.environ["JAXTS_CACHE_DIR"] = self._cache.name
        os.sched_setaffinity(0, cores)
        self.call(os.getpid)
        os.sched_setaffinity(0, CORES)

    def start(self, job: Callable[..., Any], *arguments: Any) -> Future:
        return self._pool.submit(job, *arguments)

    def call(self, job: Callable[..., Any], *arguments: Any) -> Any:
        return self.start(job, *arguments).result()

    def peak_mb(self) -> float:
        return self.call(resource.getrusage, resource.RUSAGE_SELF).ru_maxrss / 1024


def on_all_cores(work: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    """In a thread for each core of this process."""
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return list(pool.map(work, items))


def seconds(work: Callable[..., Any], *arguments: Any, **options: Any) -> float:
    started = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - started


def timed(work: Callable[[], Any]) -> tuple[float, np.ndarray]:
    found = []
    return seconds(lambda: found.append(np.asarray(work()))), found[0]


def effective_sizes(draws: np.ndarray) -> np.ndarray:
    from blackjax.diagnostics import effective_sample_size

    return np.asarray(effective_sample_size(draws))


def agreed_effective_sizes(draws: Mapping[Any, np.ndarray]) -> dict[Any, np.ndarray]:
    """Of each sampler's ``[chain, draw, quantity]``. Stops if their means disagree."""
    sizes = {name: effective_sizes(x) for name, x in draws.items()}
    means = np.array([x.mean((0, 1)) for x in draws.values()])
    errors = np.array([x.std((0, 1)) / np.sqrt(sizes[name]) for name, x in draws.items()])
    if (np.abs(means - means[0]) > 4 * np.hypot(errors, errors[0])).any():
        raise SystemExit(f"The samplers disagree: {means}")
    print("The samplers' means agree within four standard errors.\n")
    return sizes


def has(package: str) -> bool:
    """Whether a Python package is installed. If not, say that it is skipped."""
    if not (found := find_spec(package) is not None):
        print(f"Skipped, as it is not installed: {package}.\n")
    return found


def has_r(*packages: str) -> bool:
    """Whether R and these packages are installed. If not, say that they are skipped."""
    load = ["Rscript", "-e", "; ".join(f"library({name})" for name in packages)]
    if shutil.which("Rscript") and not subprocess.run(load, capture_output=True).returncode:
        return True
    print(f"Skipped, as R or one of them is not installed: {', '.join(packages)}.\n")
    return False


def run_r(script: str, *arguments: Any) -> tuple[float, np.ndarray]:
    """The seconds that a script prints, and the table that it writes to its last argument.

    An array among ``arguments`` is passed as a file.
    """
    with tempfile.TemporaryDirectory() as folder:
        words, found = list(arguments), Path(folder, "found.txt")
        for i, argument in enumerate(arguments):
            if isinstance(argument, np.ndarray):
                words[i] = Path(folder, f"{i}.txt")
                np.savetxt(words[i], argument)
        command = ["Rscript", Path(__file__).with_name(script), *words, found]
        return float(subprocess.check_output(list(map(str, command)))), np.loadtxt(found)


def best_in_turns(timers: Mapping[Any, Callable[[], float]], rounds: int) -> dict[Any, float]:
    """Each timer's least time. Taking turns exposes them alike to the machine's other load."""
    before = ticks()
    times = [[timer() for timer in timers.values()] for _ in range(rounds)]
    worked, stolen = (now - then for now, then in zip(ticks(), before, strict=True))
    if (share := stolen / (worked + stolen)) > 0.01:
        print(f"The host withheld {share:.0%} of the cores' time.\n")
    return dict(zip(timers, map(min, zip(*times, strict=True)), strict=True))


def ticks() -> tuple[int, int]:
    """The time that the cores have spent working, and waiting for a virtual machine's host."""
    user, nice, system, *_, stolen = map(int, Path("/proc/stat").read_text().split()[1:9])
    return user + nice + system, stolen


def print_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(map(str, row)), "|")
    print()


def print_target(name: str, value: float, met: bool, target: str) -> None:
    """The figure goes to standard output and so to the manual, and its target to the terminal."""
    figure = f"{value:,.{0 if value >= 100 or isinstance(value, int) else 2}f}"
    print(f"- {name}: {figure}", flush=True)
    print(f"  [{name}: target {target}, {'met' if met else 'MISSED'}]", file=sys.stderr)


def print_ceiling(ours: Mapping[int, float], numba: Mapping[int, float]) -> None:
    """From the seconds for the same work, by the number of cores."""
    for cores, theirs in numba.items():
        ratio, name = ours[cores] / theirs, f"Time over Numba's, on {cores} core{'s' * (cores > 1)}"
        print_target(name, ratio, ratio <= 1.2, "1.2 or less")


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    name = next((line.split(": ")[1] for line in lines if "model name" in line), platform.machine())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    packages = filter(find_spec, ("jax", "numpy", "numba", "statsmodels"))
    versions = [
        f"Python {platform.python_version()}",
        *(f"{p} {metadata.version(p)}" for p in packages),
    ]
    if shutil.which("Rscript"):
        versions += [
            subprocess.check_output(["Rscript", "-e", "cat('R', format(getRversion()))"], text=True)
        ]
    return f"{name}, {len(CORES)} cores, {memory:.0f} GB; {', '.join(versions)}"
