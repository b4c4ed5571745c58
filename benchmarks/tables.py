"""Seconds on two cores from a CSV file to the results, reading included, and for `read_csv`.
The stacked file is in SDMX's layout, with flags, and has 500 months of each series.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from harness import TWO, Worker, print_table, print_target, seconds

SHAPES = {"2,000 x 800": (2000, 800), "200 x 8,000": (200, 8000), "2,000 x 8,000": (2000, 8000)}


def analyse(path: Path) -> list[float]:
    import jaxts

    return [
        seconds(pd.read_csv, path),
        seconds(jaxts.read, path),
        seconds(jaxts.classical.adf, path, progress=False),
        seconds(jaxts.unit_root, path, max_breaks=0, progress=False),
    ]


def read_stacked(path: Path, count: int) -> float:
    import jaxts

    months = pd.period_range("1980-01", periods=500, freq="M")
    index = pd.MultiIndex.from_product([[f"A{i}" for i in range(count)], months])
    values = np.random.default_rng(0).normal(size=len(index)).round(3)
    table = pd.DataFrame({"OBS_VALUE": values, "OBS_FLAG": np.where(values > 1, "p", "")}, index)
    table.rename_axis(["geo", "TIME_PERIOD"]).to_csv(path)
    return seconds(jaxts.read, path)


def main() -> None:
    worker, times = Worker(TWO), {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, shape in SHAPES.items():
            table = np.random.default_rng(0).normal(size=shape).cumsum(axis=0)
            # A few columns first, to compile and to simulate the null.
            for part in (table[:, :64], table):
                np.savetxt(path, part, "%.6f", ",")
                times[name] = worker.call(analyse, path)
        few, many = (worker.call(read_stacked, path, count) for count in (100, 1000))
    rows = [[name, *(f"{x:.1f}" for x in own)] for name, own in times.items()]
    header = ["Rows x columns", "`read_csv`", "Reading", "With ADF", "With the no-break Bayes test"]
    print_table(header, rows)
    by_pandas, by_shape = np.split(np.array(list(times.values())), [1], axis=1)
    *smaller, whole = by_shape
    ratio = whole[0] / by_pandas[-1, 0]
    print_target("Reading the largest, over `read_csv`", ratio, ratio <= 3, "3 or less")
    for name, part in zip(("columns", "rows"), smaller, strict=True):
        growth = (whole / part).max()
        print_target(f"Ten times the {name}", growth, growth <= 11, "about 10 or less")
    print(f"- Seconds to read 500,000 stacked rows: {many:.1f}")
    print_target("Ten times the stacked rows", many / few, many / few <= 11, "about 10 or less")
    print_target("Peak GB", worker.peak_mb() / 1024, worker.peak_mb() < 2048, "under 2")


if __name__ == "__main__":
    main()
