"""Every command in a fresh process on two cores: with an empty cache, and then again. The series
are the Nile's 100 years, US unemployment's 203 quarters, and two Danish series of 55 quarters.
`three.csv` has three Danish series, and `long.csv` two random walks of 20,000 values.
"""

import os
import shlex
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from harness import TWO, Worker, best_in_turns, print_table, print_target, seconds

FITS, ROUNDS = 1000, 8
QUARTERLY, SYSTEM = "macrodata.csv --column unemp", "danish_data.csv --column lrm --column lry"
NILE, STUDY = "unit-root nile.csv", Path(__file__).parents[1] / "examples" / "first_study.toml"
ANNUAL_TESTS = "adf", "dfgls", "pp", "kpss", "zivot-andrews", "bai-perron"
COMMANDS = {
    "analyze": "nile.csv",
    "analyze three.csv": "",
    "explore": "nile.csv",
    "robust-unit-root": "nile.csv",
    "unit-root": "nile.csv --save nile.jaxts",
    "unit-root --method sampler": "nile.csv",
    "integration-order": "nile.csv",
    "fbst-unit-root": "nile.csv",
    "fbst-rank": SYSTEM,
    "seasonal-unit-root": QUARTERLY,
    "periodic-unit-root": QUARTERLY,
    "forecast": QUARTERLY,
    "compare-forecasts": QUARTERLY,
    "vec": SYSTEM,
    "common-cycles": SYSTEM,
    "seasonal-cointegration": SYSTEM,
    **{f"classical {test}": "nile.csv" for test in ANNUAL_TESTS},
    **{
        f"classical {test}": QUARTERLY
        for test in ("hegy", "canova-hansen", "ocsb", "boswijk-franses")
    },
    **{f"classical {test}": SYSTEM for test in ("johansen", "vahid-engle")},
    "classical adf long.csv": "--column y1",
    "classical hegy long.csv": "--column y1 --period 4 --seasonal",
    "classical johansen long.csv": "",
    "classical engle-granger long.csv": "",
    "study": f"{shlex.quote(str(STUDY))} --out study-{{run}}",
    "status": "study-0",
    "replay": f"{shlex.quote(str(STUDY))} --cell 0 --replication 0",
    "demo": "--out demo-{run}",
    "benchmark --job enumeration": "",
    "read": "nile.csv",
    "show": "nile.jaxts",
    "example": "nile",
    "devices": "",
}


def python(folder: Path, cache: str, arguments: str) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    # As in any installation, Python may keep its bytecode.
    environment = os.environ | {
        "JAXTS_CACHE_DIR": str(folder / cache),
        "PYTHONDONTWRITEBYTECODE": "",
    }
    command, usage = [sys.executable, *shlex.split(arguments)], []
    with tempfile.TemporaryFile("w+") as log:

        def run() -> None:
            process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
            usage.extend(os.wait4(process.pid, 0))

        elapsed = seconds(run)
        if usage[1]:
            log.seek(0)
            raise SystemExit(f"{arguments} failed: {log.read()}")
    return elapsed, usage[2].ru_maxrss / 1024


def many_fits() -> tuple[int, float, float, float]:
    """Compilations after the first fit, seconds a fit, and megabytes after a tenth and after
    all."""
    import jax
    import psutil

    import jaxts

    walks, events = np.random.default_rng(0).normal(size=(FITS, 100)).cumsum(axis=1), []
    jaxts.unit_root(walks[0], progress=False)
    jax.monitoring.register_event_duration_secs_listener(lambda name, *_, **__: events.append(name))
    times, memory = np.transpose(
        [
            (
                seconds(jaxts.unit_root, y, progress=False),
                psutil.Process().memory_info().rss / 2**20,
            )
            for y in walks
        ]
    )
    compilations = sum(name.endswith("backend_compile_duration") for name in events)
    return compilations, times.mean(), memory[: FITS // 10].max(), memory.max()


def main() -> None:
    from jaxts._cli.commands import make_app
    from jaxts._data.bundled import example, example_text

    names = {one.name for one in make_app().registered_commands}
    if missing := names - {name.split()[0] for name in COMMANDS}:
        raise SystemExit(f"These commands are not timed: {missing}")
    os.sched_setaffinity(0, TWO)
    with tempfile.TemporaryDirectory() as name:
        folder, rows, first = Path(name), [], {}
        for data in "nile", "macrodata", "danish_data":
            (folder / f"{data}.csv").write_text(example_text(data))
        np.savetxt(folder / "long.csv", np.random.default_rng(0).normal(size=(20_000, 2)).cumsum(0))
        example("danish_data")[["lrm", "lry", "ibo"]].to_csv(folder / "three.csv")
        python(folder, "bytecode", f"-m jaxts {NILE}")
        for i, (command, rest) in enumerate(COMMANDS.items()):
            (cold, peak), (warm, _) = (
                python(folder, str(i), f"-m jaxts {command} {rest.format(run=run)}")
                for run in range(2)
            )
            first[command] = cold
            rows.append([f"`{command}`", f"{cold:.1f}", f"{warm:.1f}", f"{peak:.0f}"])
        print_table(["Command", "Cold, s", "Warm, s", "Peak MB"], rows)
        timed = {"import": "-c 'import jax'", "help": "-m jaxts --help", "nile": f"-m jaxts {NILE}"}
        jobs = {key: partial(python, folder, "bytecode", line) for key, line in timed.items()}
        best = best_in_turns({key: lambda job=job: job()[0] for key, job in jobs.items()}, ROUNDS)
    compilations, each, early, late = Worker(TWO).call(many_fits)
    print_table(
        ["`import jax`, s", "`jaxts --help`, s", f"A default fit among {FITS:,}, ms", "Peak MB"],
        [[f"{best['import']:.2f}", f"{best['help']:.2f}", f"{each * 1000:.0f}", f"{late:.0f}"]],
    )
    nile, short = best["nile"] / best["import"], best["help"] / best["import"]
    print_target("A warm `unit-root` over `import jax`", nile, nile <= 6, "6 or less")
    for command in "analyze", *(one for one in COMMANDS if "long.csv" in one):
        ratio, most = first[command] / best["import"], 10 if command == "analyze" else 5
        print_target(
            f"A cold `{command}` over `import jax`", ratio, ratio <= most, f"{most} or less"
        )
    print_target("`--help` over `import jax`", short, short < 1, "under 1")
    print_target("Compilations after the first fit", compilations, not compilations, "none")
    growth = late / early
    print_target(
        "Memory after all fits over that after a tenth", growth, growth < 1.1, "flat, within 10%"
    )


if __name__ == "__main__":
    main()
