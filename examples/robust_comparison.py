"""Print the tables of docs/robust-unit-root.md, and draw its figure.

Name the parts to run: power, sizes or mixtures. Each takes some minutes on two cores.
"""

import sys
import tomllib
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import jaxts

STUDY = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
FIGURE = Path(__file__).parents[1] / "docs" / "robust-comparison.png"
NAMES = {
    "robust": "Robust",
    "union": "Union",
    "dfgls": "DF-GLS",
    "dfgls-maic": "DF-GLS, MAIC",
    "ng-perron": "MZt",
    "ers": "ERS",
    "adf": "ADF",
    "pp": "PP",
    "zivot-andrews": "ZA",
    "lee-strazicich": "LS",
}
# The cases share these parameters, and so a compilation.
PLAIN = {
    "length": 100,
    "ar": [0.0, 0.0],
    "ma": [0.0, 0.0],
    "sd_fractions": [0.2, 0.6],
    "sd_ratios": [1.0, 1.0],
    "outlier_fractions": [0.15, 0.8],
    "outlier_sizes": [0.0, 0.0],
    "level_fractions": [0.35, 0.9],
    "level_shifts": [0.0, 0.0],
    "missing_share": 0.0,
}
MIXTURES = {
    "two outliers, a shift, falling variance": {
        "outlier_sizes": [-8.0, 5.0],
        "level_shifts": [4.0, 0.0],
        "sd_ratios": [1.0, 0.4],
    },
    "two shifts": {"level_shifts": [8.0, -5.0]},
    "a burst of variance": {"sd_ratios": [4.0, 1.0]},
    "AR(2) changes": {"ar": [0.6, -0.3]},
    "ARMA(1, 2) changes": {"ar": [0.3, 0.0], "ma": [-0.3, -0.2]},
    "a moving average of -0.8": {"ma": [-0.8, 0.0]},
    "a tenth missing": {"missing_share": 0.1},
    "GARCH errors": {"errors": "garch", "garch_alpha": 0.2, "garch_beta": 0.75},
}


def print_table(table: pd.DataFrame, digits: int) -> None:
    rows = [[name, *(f"{x:.{digits}f}" for x in row)] for name, row in table.iterrows()]
    for row in [["Case", *table.columns], ["---"] * (1 + table.shape[1]), *rows]:
        print("|", " | ".join(row), "|")
    print(flush=True)


def power() -> None:
    """Give each test's size, the robust test's plain power, and the others' size-adjusted power."""
    table = jaxts.study(STUDY).to_frame()
    table["power"] = table["rejection_rate"].where(
        table["test"] == "robust", table["size_adjusted"]
    )

    def by_case(root: float, figure: str) -> pd.DataFrame:
        wide = table[table["root"] == root].pivot_table(figure, "case", "test", sort=False)
        return wide[list(NAMES)].rename(columns=NAMES)

    sizes, powers = by_case(1.0, "rejection_rate"), by_case(0.9, "power")
    print_table(sizes, 3)
    for own in powers, by_case(0.8, "power"):
        print_table(pd.concat([own, own.mean().to_frame("average").T]), 2)

    figure = Figure(figsize=(9, 4.2), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    titles = "False rejections at the 5% level", "Power at a root of 0.9"
    for panel, figures, title in zip(panels, (sizes, powers), titles, strict=True):
        for (name, values), marker in zip(figures.items(), "oDs^v<>x+*", strict=True):
            size, color = (9, "#d55e00") if name == "Robust" else (5, "0.35")
            style = {
                "color": color,
                "markersize": size,
                "fillstyle": "full" if size > 5 else "none",
            }
            panel.plot(values, values.index, marker, label=name, **style)
        panel.set(title=title, xlim=(0, None))
        panel.grid(axis="y", color="0.92")
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].axvline(0.05, color="0.5", linewidth=0.8)
    panels[0].invert_yaxis()
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False
    )
    figure.savefig(FIGURE, dpi=80)


def size_of(process: dict, cases: dict, trend: str = "c") -> pd.Series:
    tests = [{"name": "robust-unit-root", "trend": trend}]
    result = jaxts.study(process=process, cases=cases, tests=tests, replications=2000, seed=1987)
    return result.to_frame().set_index("case")["rejection_rate"]


def sizes() -> None:
    """Give the robust test's size at other lengths, and with a drift."""
    process = STUDY["process"]
    cases = {name: own for name, own in STUDY["cases"].items() if "start" not in own}
    columns = {
        f"T = {length}": size_of(process | {"length": length}, cases) for length in (50, 250)
    }
    columns["`ct`, with a drift"] = size_of(process | {"intercept": 0.3}, cases, "ct")
    print_table(pd.DataFrame(columns), 3)


def mixtures() -> None:
    """Give the robust test's size on other processes."""
    seasonal = {
        "quarterly means, T = 40": {"period": 4, "length": 40, "means": [3, -1, 2, -4]},
        "monthly means, T = 100": {"period": 12, "length": 100, "means": [5, -2, 0, -3] * 3},
    }
    found = size_of(PLAIN, MIXTURES), size_of({"kind": "seasonal", "roots": [0]}, seasonal)
    print_table(pd.concat(found).to_frame("Size"), 3)


if __name__ == "__main__":
    for part in sys.argv[1:] or ["power", "sizes", "mixtures"]:
        {"power": power, "sizes": sizes, "mixtures": mixtures}[part]()
