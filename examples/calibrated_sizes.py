"""Print the tables of docs/calibration.md: how often calibrated tests reject a true null at 5%.

Name the parts to run: seasonal, periodic, extended_seasonal, extended_periodic, root or systems.
Each takes some minutes on two cores.
"""

import sys
import warnings
from typing import Any

import pandas as pd

import jaxts

NO_SHIFT = [0.0] * 4
WARP = {"calibrate": "warp"}


def print_rates(rows: list[str], columns: list[str], figure: str, **study: Any) -> None:
    with warnings.catch_warnings(action="ignore", category=jaxts.ReliabilityWarning):
        table = jaxts.study(seed=2013, **study).to_frame()
    wide = pd.pivot_table(table, figure, rows, columns, sort=False)
    names = [", ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in wide.columns]
    lines = [
        [*map(str, name if len(rows) > 1 else [name]), *(f"{x:.3f}" for x in row)]
        for name, row in wide.iterrows()
    ]
    for line in [[*rows, *names], ["---"] * (len(rows) + len(names)), *lines]:
        print("|", " | ".join(line), "|")
    lost, doubtful = table["failed"].sum(), table["unconverged"].max()
    print(f"\n{lost} failed; at most {doubtful} in a cell did not converge.\n", flush=True)


def seasonal() -> None:
    test = {"name": "seasonal-unit-root", **WARP}
    print_rates(
        ["case", "length"],
        ["test", "hypothesis"],
        "rejection_rate",
        process={"kind": "seasonal", "shifts": NO_SHIFT},
        cases={"all roots": {}, "all roots, break": {"shifts": [2.0, -2.0, 1.0, -1.0]}},
        grid={"length": [80, 200]},
        tests=[{**test, "label": "no break", "max_breaks": 0}, {**test, "label": "default"}],
        replications=2000,
    )
    print_rates(
        ["case"],
        ["hypothesis"],
        "rejection_rate",
        process={"kind": "seasonal", "length": 80},
        cases={f"a root at {f} alone": {"roots": [f]} for f in range(3)},
        tests=[test],
        replications=2000,
    )


def periodic() -> None:
    settings = {"no break": {"max_breaks": 0}, "default": {}, "ct": {"trend": "ct"}}
    plain = {"phi": [[1.0] * 4], "intercepts": NO_SHIFT, "shifts": NO_SHIFT, "ar": 0.0}
    print_rates(
        ["case"],
        ["length", "test"],
        "rejection_rate",
        process={"kind": "periodic", **plain},
        cases={
            "random walk": {},
            "periodic root": {"phi": [[1.25, 0.8, 1.1, 1 / 1.1]]},
            "drift of 0.5": {"intercepts": [0.5] * 4},
            "drift breaks by 1": {"shifts": [1.0] * 4},
            "drift breaks by 2": {"shifts": [2.0] * 4},
            "pattern breaks": {"shifts": [2.0, -2.0, 1.0, -1.0]},
            "t(3) errors": {"errors": "t", "df": 3},
            "AR(1) errors, 0.5": {"ar": 0.5},
            "AR(1) errors, -0.5": {"ar": -0.5},
            "power at phi = 0.9": {"phi": [[0.9] * 4]},
        },
        grid={"length": [80, 200]},
        tests=[
            {"name": "periodic-unit-root", "label": x, **WARP, **y} for x, y in settings.items()
        ],
        replications=10_000,
    )


def extended(kind: str, test: dict[str, Any], replications: int) -> None:
    """The extensions are on, and the plain test is beside them where it is quick."""
    tests = [{**test, **WARP, "label": "extended", "errors": "t", "variances": "seasonal"}]
    if kind == "periodic":
        tests.append({"name": test["name"], **WARP, "label": "plain"})
    cases = {
        "t(3)": {"errors": "t", "df": 3},
        "sds from 0.5 to 4": {"sd": [0.5, 1, 2, 4]},
        "AR(1) of 0.5": {"ar": 0.5},
    }
    columns = ["test"] if kind == "periodic" else ["hypothesis"]
    study = {"process": {"kind": kind, "length": 160}, "cases": cases, "tests": tests}
    print_rates(["case"], columns, "rejection_rate", **study, replications=replications)


def extended_seasonal() -> None:
    extended("seasonal", {"name": "seasonal-unit-root"}, 1000)


def extended_periodic() -> None:
    extended("periodic", {"name": "periodic-unit-root", "max_order": 3}, 2000)


def root() -> None:
    schemes = "normal", "resampled", "wild"
    print_rates(
        ["case"],
        ["test"],
        "rejection_rate",
        process={"length": 100, "root": 1.0, "sd_fractions": 0.3, "sd_ratios": 1.0, "ar": 0.0},
        cases={
            "normal": {},
            "AR(1) errors, 0.5": {"ar": 0.5},
            "t(3) errors": {"errors": "t", "df": 3},
            "falling variance": {"sd_ratios": 1 / 3},
            "power at a root of 0.8": {"root": 0.8},
        },
        tests=[{"name": "unit-root", "label": x, "bootstrap": x, **WARP} for x in schemes],
        replications=10_000,
    )


def systems() -> None:
    given: dict[str, Any] = {"replications": 1000, "grid": {"length": 100}}
    null = {"0": {"rank": 0}, "1": {"rank": 1}}
    tests = [{"name": "vec", "trend": trend, "label": trend, **WARP} for trend in ("rc", "c")]
    process = {"kind": "vec", "rank": 1}
    print_rates(["test"], ["hypothesis"], "size", process=process, null=null, tests=tests, **given)
    print_rates(
        ["test"],
        ["hypothesis"],
        "rejection_rate",
        process={"kind": "common-cycles", "form": "strong", "cofeatures": 2},
        tests=[
            {"name": "common-cycles", "cycle_prior": "product", "trend": "rc", "rank": 1, **WARP}
        ],
        **given,
    )


if __name__ == "__main__":
    parts = {
        one.__name__: one
        for one in (seasonal, periodic, extended_seasonal, extended_periodic, root, systems)
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
