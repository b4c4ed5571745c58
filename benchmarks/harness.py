"""Running each contestant in a process of its own, pinned to given cores. Linux only."""

import json
import os
import platform
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

CORES = sorted(os.sched_getaffinity(0))


def pinned(command: list[str], cores: int) -> str:
    """Run a command on the first ``cores`` cores, with an empty cache, and return its output."""
    with tempfile.TemporaryDirectory() as cache:
        return subprocess.run(
            command,
            check=True,
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, "JAXTS_CACHE_DIR": cache},
            preexec_fn=lambda: os.sched_setaffinity(0, CORES[:cores]),
        ).stdout


def measure(job: Callable[..., dict[str, Any]], cores: int, *arguments: Any) -> dict[str, Any]:
    """Call ``job`` in a fresh process, through `serve`; add that process's peak memory."""
    return json.loads(
        pinned([sys.executable, sys.argv[0], job.__name__, json.dumps(arguments)], cores)
    )


def serve(main: Callable[[], None], *jobs: Callable[..., dict[str, Any]]) -> None:
    """Run the benchmark, or the one job that `measure` asked this process for."""
    if len(sys.argv) == 1:
        print(_machine())
        main()
        return
    found = {job.__name__: job for job in jobs}[sys.argv[1]](*json.loads(sys.argv[2]))
    print(
        json.dumps({**found, "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024})
    )


def best_time(work: Callable[[], Any], repeats: int = 5) -> float:
    """The least of several timings, which is the one that other load has disturbed least."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def report_target(name: str, value: float, met: bool, target: str) -> None:
    print(f"{name}: {value:,.2f} (target {target}: {'met' if met else 'MISSED'})")


def _machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    name = next((line.split(": ")[1] for line in lines if "model name" in line), platform.machine())
    versions = ", ".join(f"{p} {metadata.version(p)}" for p in ("jax", "numpy", "statsmodels"))
    return f"{name}, {len(CORES)} cores; Python {platform.python_version()}, {versions}\n"
