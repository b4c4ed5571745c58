"""Run the benchmarks, or those that are named, and write their figures into the manual.

A script's standard output goes on the page. Its targets go to standard error, and stay off it.
"""

import argparse
import ast
import os
import re
import subprocess
import sys
from pathlib import Path

from harness import machine

FOLDER = Path(__file__).parent
# Python 3.12 and later get a newer JAX, whose figures have a page of their own.
IS_NEWER = sys.version_info >= (3, 12)
PAGE = FOLDER.parent / "docs" / ("benchmarks-newest.md" if IS_NEWER else "benchmarks.md")
TITLES = {
    "default_test": "The default unit-root test",
    "study": "A study with no breaks",
    "robust": "The robust unit-root test",
    "calibration": "Calibrated studies",
    "break_sampler": "The break sampler",
    "vec": "VEC and common cycles",
    "latency": "Time to an answer",
    "scaling": "Scaling",
    "classical": "Classical tests and e-values",
    "relations": "Tests of cointegration",
    "seasonal": "The seasonal samplers",
    "seasonal_fits": "Seasonal fits on real data",
    "periodic": "Periodic tests and forecasts",
    "cointegration": "Seasonal cointegration",
    "long_study": "Long studies",
    "tables": "Large tables",
    "competitions": "Forecasting competitions",
    "forecast_accuracy": "Forecast accuracy",
}
TITLE = "Benchmarks on the newest JAX" if IS_NEWER else "Benchmarks"
HEAD = """# {}

`make benchmarks` writes this page. Each script checks that the contestants agree, pins them to the
same cores, times them in turns after compiling and keeps each one's best time. All figures are
float64 on a CPU. No GPU figure has been measured. [Speed](speed.md) says how to read them.

{}.
"""


def section(name: str) -> tuple[str, bool]:
    """The script's method and output, and whether it ran to its end."""
    script = FOLDER / f"{name}.py"
    text = f"## {TITLES[name]}\n\n{ast.get_docstring(ast.parse(script.read_text()))}\n\n"
    print(text, end="", flush=True)
    settings = {"env": os.environ | {"PYTHONUNBUFFERED": "1"}, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, script], text=True, **settings) as process:
        for line in process.stdout:
            print(line, end="", flush=True)
            text += line
    print()
    return text.rstrip() + "\n", process.returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(TITLES))
    parser.add_argument("--out", type=Path, default=PAGE, help="the page to write")
    given, head = parser.parse_args(), HEAD.format(TITLE, machine())
    if unknown := set(given.names) - set(TITLES):
        parser.error(f"there is no benchmark {unknown.pop()!r}; choose from {', '.join(TITLES)}")
    old_head, *old = re.split(r"\n(?=## )", given.out.read_text() if given.out.exists() else "")
    # Figures from another machine, or from other versions, do not stay on the page.
    sections = {text.splitlines()[0][3:]: text for text in old if old_head == head}
    print(head)
    failed = []
    for name in given.names or TITLES:
        text, finished = section(name)
        if not finished:
            failed.append(name)
            continue
        sections[TITLES[name]] = text
        given.out.write_text("\n".join([head, *filter(None, map(sections.get, TITLES.values()))]))
    if failed:
        raise SystemExit(f"These failed, and were not written: {', '.join(failed)}")


if __name__ == "__main__":
    main()
