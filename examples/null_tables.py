"""Make the tables behind the p-values of the classical tests and of `jaxts.robust_unit_root`.

Name the methods whose statistic or prior has changed, and commit the files that are rewritten.
Each takes from one to fifteen minutes on one core.
"""

import dataclasses
import functools
import itertools
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from jaxts._method import null_tables
from jaxts._method.null_distribution import null_distributions
from jaxts._method.null_source import table_length, table_setting
from jaxts._method.rule import Shape
from jaxts._methods.classical import bai_perron
from jaxts._methods.robust.rule import RobustRule
from jaxts._runtime.runner import Runner
from jaxts._study.tests import read_test

SEED = 1979
TRENDS = [{"trend": "c"}, {"trend": "ct"}]
SEASONS = [{"period": s, "seasonal": True, **one} for s in (4, 12) for one in TRENDS]
BY_BIC = {"criterion": "bic"}  # This is how `jaxts.integration_order` picks its lags.
WIDTHS = [{"width": count} for count in (2, 3, 4)]
SYSTEMS = [width | one for width in WIDTHS for one in TRENDS]
SETTINGS = {
    "adf": [*TRENDS, *(one | BY_BIC for one in TRENDS)],
    **dict.fromkeys(["dfgls", "pp", "kpss", "ng-perron", "ers", "fbst-unit-root"], TRENDS),
    "lee-strazicich": [{"breaks": count, **one} for count in (1, 2) for one in TRENDS],
    "zivot-andrews": [{}, {"trend": "ct"}],
    "boswijk-franses": [{"period": 4, **one} for one in TRENDS],
    "hegy": [*SEASONS, *(one | BY_BIC for one in SEASONS)],
    "canova-hansen": [{"period": s} for s in (4, 12)],
    "ocsb": [{"period": s, **one} for s in (4, 12) for one in ({}, BY_BIC)],
    **dict.fromkeys(["engle-granger", "phillips-ouliaris", "ardl-bounds"], SYSTEMS),
    "gregory-hansen": WIDTHS,
    "johansen": [width | {"trend": trend} for width in WIDTHS for trend in ("rc", "c", "rt")],
}
# These tests estimate a long-run variance.
SLOW_TO_SETTLE = "pp", "ng-perron", "ers", "phillips-ouliaris"
# The last stands for the limit. Monthly tables start at the fourth.
LENGTHS = [50, 62, 80, 120, 220, 600, 10**6]
CLOSE_LENGTHS = [50, 80, 120, 140, 165, 200, 250, 320, 440, 650, 1000, 1800, 10**6]
TAIL = [1e-5, 1e-4, 3e-4, 0.001, 0.0025, 0.005, 0.01, 0.017, 0.025, 0.035, 0.05, 0.07, 0.1]
LOWER = [*TAIL, 0.14, 0.2, 0.27, 0.35, 0.42]

ROBUST_WALKS = {20: 8000, 30: 8000, 50: 8000, 100: 16_000, 200: 5000, 500: 2000}
ROBUST_LENGTHS = [20, 25, 30, 40, 50, 70, 100, 150, 200, 300, 500, 1000]
ROBUST_LOWER = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4]


def both_tails(lower: list[float]) -> list[float]:
    return [*lower, 0.5, *(round(1 - p, 6) for p in reversed(lower))]


def simulate(rule: Any, draws: int, seed: int, runner: Runner) -> list:
    """Return the quantiles of each of the rule's statistics."""
    nulls = null_distributions(rule, draws, seed, runner)
    return np.round([np.quantile(one.draws, both_tails(LOWER)) for one in nulls], 4).tolist()


def classical_tables(name: str, runner: Runner) -> dict:
    """Simulate the test with its default lags at each length."""
    tables, seeds = {"probabilities": both_tails(LOWER)}, itertools.count(SEED)
    for given in map(dict, SETTINGS[name]):
        width = given.pop("width", None)
        test, places, quantiles = read_test({"name": name, **given}, 1), [], []
        lengths = LENGTHS[3:] if given.get("period") == 12 else LENGTHS
        if name in SLOW_TO_SETTLE:
            lengths = sorted([*lengths, 1800])
        if given.get("breaks") == 2:  # The search is slow, and its null stops at 400 values.
            lengths = [50, 80, 120, 220, 400]
        if name == "canova-hansen":  # The joint statistic bends with the kernel's share.
            lengths = [length for length in CLOSE_LENGTHS if length >= lengths[0]]
        for length in lengths:
            rule = test.rule_at(Shape(length, width=width))[0]
            if places and table_length(rule) <= places[-1]:  # The lags have just jumped.
                continue
            places.append(round(table_length(rule), 4))
            quantiles.append(simulate(rule.settled(), test.options.null_draws, next(seeds), runner))
        tables[table_setting(rule, test.options)] = {"lengths": places, "quantiles": quantiles}
    return tables


def bai_perron_tables(runner: Runner) -> dict:
    """Simulate where 15% of the length is a whole number of rows, and where it falls just short."""
    tables, seeds = {"probabilities": both_tails(LOWER)}, itertools.count(SEED)
    kinds = {"": [40, 60, 80, 120, 220, 500], bai_perron.ROUNDED: [33, 53, 73, 113, 213, 493]}
    for given, (kind, lengths) in itertools.product(TRENDS, kinds.items()):
        test = read_test({"name": "bai-perron", **given}, 1)
        draws, quantiles = test.options.null_draws, []
        for length in lengths:
            rule = dataclasses.replace(test.rule_at(Shape(length))[0], max_breaks=5)
            quantiles.append(simulate(rule, draws, next(seeds), runner))
        # Only the search for one break is quick enough for the limit.
        limit = simulate(test.rule_at(Shape(LENGTHS[-1]))[0].settled(), draws, SEED - 1, runner)
        quantiles.append(limit + quantiles[-1][1:])
        table = {"lengths": [*lengths, LENGTHS[-1]], "quantiles": quantiles}
        tables[table_setting(rule, test.options) + kind] = table
    return tables


def robust_tables(runner: Runner) -> dict:
    """Simulate the log odds, and smooth each quantile by a quadratic in 1 / sqrt(length)."""
    tables = {"probabilities": both_tails(ROBUST_LOWER)}
    places, weights = np.array(list(ROBUST_WALKS)) ** -0.5, np.sqrt(list(ROBUST_WALKS.values()))
    for trend in "c", "ct":
        simulated = []
        for length, walks in ROBUST_WALKS.items():
            rule = RobustRule(length, trend, 1, ())
            (null,) = null_distributions(rule, walks, SEED + length, runner)
            simulated.append(np.quantile(null.draws, tables["probabilities"]))
        curves = np.polyfit(places, simulated, 2, w=weights)
        smooth = np.sort(np.vander(np.array(ROBUST_LENGTHS) ** -0.5, 3) @ curves).round(3)
        table = {"lengths": ROBUST_LENGTHS, "quantiles": smooth[:, None].tolist()}
        tables[f"trend={trend}"] = table
    return tables


def johansen_tables(runner: Runner) -> dict:
    """Simulate the usual settings, and the limit for each number of common trends."""
    tables = classical_tables("johansen", runner)
    for seed, trend in enumerate(["n", "rc", "c", "rt", "ct"], SEED):
        rule = read_test({"name": "johansen", "trend": trend}, 1).rule_at(Shape(100, width=2))[0]
        nulls = null_distributions(rule.limit(), 100_000, seed, runner)
        quantiles = np.round([np.quantile(one.draws, tables["probabilities"]) for one in nulls], 6)
        table = {"lengths": [rule.limit().length], "quantiles": [quantiles.tolist()]}
        tables[f"limit, trend={trend}"] = table
    return tables


def main() -> None:
    runner = Runner.on(None, progress=False)
    makers = {name: functools.partial(classical_tables, name) for name in SETTINGS} | {
        "bai-perron": bai_perron_tables,
        "johansen": johansen_tables,
        "robust-unit-root": robust_tables,
    }
    for name in sys.argv[1:] or makers:
        with runner.scope():
            tables = makers[name](runner)
        text = json.dumps(tables).replace("], ", "],\n").replace("}, ", "},\n") + "\n"
        Path(null_tables.__file__).with_name(f"{name}.json").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
