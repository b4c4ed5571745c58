"""The time for one series, where jaxts takes them in batches. Every contestant gets the same random
walks of 200 values, and one core.
"""

import functools
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from harness import (
    ONE,
    Worker,
    best_in_turns,
    has,
    has_r,
    print_table,
    print_target,
    run_r,
    seconds,
)

LENGTH, BLOCKS, ROUNDS = 200, 64, 5


class Case(NamedTuple):
    """The series in a system, the peer in R, how many it is timed on, and the ratio aimed at."""

    columns: int
    peer: str | None = None
    peer_count: int = 8
    target: int = 100


CASES = {
    "Johansen, 4 series, 1 lag": Case(4, "ca.jo", 64),
    "Zivot-Andrews, both break, 4 lags": Case(1, "ur.za"),
    "Bai-Perron, mean, 5 breaks": Case(1, "breakpoints", 3),
    "HEGY, quarterly, 4 lags": Case(1, "hegy.test", 32, target=200),
    "Point-optimal, 1 lag": Case(1, "ur.ers", 64),
    "Ng-Perron, MAIC of up to 15 lags": Case(1),
    "Union's statistic, MAIC of up to 15 lags": Case(1),
    "Lee-Strazicich, 1 break, no lags": Case(1),
    "ADF, 4 lags": Case(1),
    "E-value of a unit root": Case(1),
    "E-values of the ranks": Case(4),
}
JOHANSEN, ZIVOT_ANDREWS, BAI_PERRON, HEGY, ERS, NG_PERRON, UNION, LM, ADF, E_UNIT_ROOT, E_RANKS = (
    CASES
)


def walks(name: str, count: int) -> np.ndarray:
    """As ``[data set, time, series]``. More of them start with the same ones."""
    return np.random.default_rng(0).normal(size=(count, LENGTH, CASES[name].columns)).cumsum(axis=1)


@functools.cache
def batched(name: str) -> tuple[Callable[..., Any], np.ndarray]:
    """A test as the null simulations run it, and its input in blocks of their size."""
    import jax

    from jaxts._method.design import Design
    from jaxts._method.null_distribution import null_block
    from jaxts._methods.classical.bai_perron import BaiPerron
    from jaxts._methods.classical.dickey_fuller import Adf
    from jaxts._methods.classical.hegy.rule import Hegy
    from jaxts._methods.classical.johansen.rule import Johansen
    from jaxts._methods.classical.lee_strazicich import LeeStrazicich
    from jaxts._methods.classical.point_optimal import Ers, NgPerron
    from jaxts._methods.classical.union import Union
    from jaxts._methods.classical.zivot_andrews import ZivotAndrews
    from jaxts._methods.fbst.rank import FbstRank
    from jaxts._methods.fbst.unit_root import FbstUnitRoot
    from jaxts._runtime.compilation import jit

    system = Design(LENGTH, 4, "c", 1)
    johansen = Johansen(system)
    of_one_series = {
        ZIVOT_ANDREWS: ZivotAndrews(LENGTH, "ct", 4),
        BAI_PERRON: BaiPerron(LENGTH, "c", 0, max_breaks=5, min_regime=30),
        HEGY: Hegy(LENGTH, 4, "ct", True, 4),
        ERS: Ers(LENGTH, "c", 1),
        NG_PERRON: NgPerron(LENGTH, "c", 15, "maic"),
        UNION: Union(LENGTH, "both", 15, "maic"),
        LM: LeeStrazicich(LENGTH, "c", 0),
        ADF: Adf(LENGTH, "c", 4),
    }
    ranks, root = FbstRank(system), FbstUnitRoot(Design(LENGTH, 1, "c", 4))
    # The first output is compared with the peers; all are computed.
    test, function = {
        JOHANSEN: (johansen, johansen.compute),
        **{x: (one, lambda y, one=one: one.compute(y[:, 0])) for x, one in of_one_series.items()},
        E_UNIT_ROOT: (root, lambda y: root.e_values(root.likelihood_ratios(y[:, 0]))),
        E_RANKS: (johansen, lambda y: ranks.e_values(ranks.likelihood_ratios(y))),
    }[name]
    block = null_block(test)
    series = walks(name, BLOCKS * block).reshape(BLOCKS, block, LENGTH, -1).transpose(0, 2, 3, 1)
    return jit(lambda blocks: jax.lax.map(function, blocks)), jax.device_put(series)


def run_jaxts(name: str) -> tuple[float, np.ndarray]:
    import jax

    with jax.enable_x64(True):
        function, blocks = batched(name)
        found = []
        elapsed = seconds(lambda: found.append(jax.block_until_ready(function(blocks))))
    count = BLOCKS * blocks.shape[-1]
    return elapsed / count, np.moveaxis(np.asarray(found[0][0]), -1, 1).reshape(count, -1)


def run_peer(name: str) -> tuple[float, np.ndarray]:
    case = CASES[name]
    given = np.hstack(walks(name, case.peer_count))
    elapsed, found = run_r("classical.R", case.peer, given, case.columns)
    return elapsed / case.peer_count, found.reshape(case.peer_count, -1)


def run_statsmodels(name: str) -> tuple[float, np.ndarray]:
    from statsmodels.tsa.stattools import zivot_andrews
    from statsmodels.tsa.vector_ar.vecm import coint_johansen

    warnings.simplefilter("ignore", FutureWarning)
    function = {
        JOHANSEN: lambda y: coint_johansen(y, 0, 1).trace_stat,
        ZIVOT_ANDREWS: lambda y: zivot_andrews(y[:, 0], 0.15, 4, "ct", None)[:1],
    }[name]
    given, found = walks(name, 32), []
    return seconds(lambda: found.extend(map(function, given))) / len(given), np.array(found)


def main() -> None:
    ours, theirs = Worker(ONE), Worker(ONE)
    jobs = {(name, "jaxts"): partial(ours.call, run_jaxts, name) for name in CASES}
    for name in (JOHANSEN, ZIVOT_ANDREWS) if has("statsmodels") else ():
        jobs[name, "statsmodels"] = partial(theirs.call, run_statsmodels, name)
    if has_r("urca", "strucchange", "uroot"):
        peers = [name for name, case in CASES.items() if case.peer]
        jobs |= {(name, "R"): partial(theirs.call, run_peer, name) for name in peers}

    first, compiling = {}, {}
    for key, job in jobs.items():
        compiling[key] = seconds(lambda key=key, job=job: first.update({key: job()[1]}))
    for (name, who), found in first.items():
        if not np.allclose(found, first[name, "jaxts"][: len(found)], rtol=1e-7, atol=1e-8):
            raise SystemExit(f"{name}: {who} disagrees")
    print("The statistics agree to seven digits.\n")
    best = best_in_turns({key: lambda job=job: job()[0] for key, job in jobs.items()}, ROUNDS)

    def micro(*key: str) -> str:
        return f"{best[key] * 1e6:,.{1 if key[1] == 'jaxts' else 0}f}" if key in best else ""

    rows = [
        [
            name,
            micro(name, "jaxts"),
            f"{micro(name, 'R')} (`{case.peer}`)" if (name, "R") in best else "",
            micro(name, "statsmodels"),
            f"{compiling[name, 'jaxts']:.0f}",
        ]
        for name, case in CASES.items()
    ]
    print_table(["Test", "jaxts, µs", "R, µs", "statsmodels, µs", "Compiling, s"], rows)
    print(f"Peak memory of jaxts: {ours.peak_mb():.0f} MB\n")
    for name, case in CASES.items():
        if (name, "R") in best:
            ratio = best[name, "R"] / best[name, "jaxts"]
            print_target(
                f"Times {case.peer}", ratio, ratio >= case.target, f"{case.target} or more"
            )
    for e_value, statistic in ((E_UNIT_ROOT, ADF), (E_RANKS, JOHANSEN)):
        ratio = best[e_value, "jaxts"] / best[statistic, "jaxts"]
        print_target(f"{e_value} over its statistic", ratio, ratio <= 3, "3 or less")


if __name__ == "__main__":
    main()
