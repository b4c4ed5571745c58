"""What ten times the work costs, on one core. Chains go from 256 to 2,560, a study's replications
from 10,000 to 100,000, and lengths from 200 to 2,000. The seasonal sampler takes its 256 chains in
the blocks that its fits and studies use.
"""

import functools
from functools import partial
from typing import Any

import numpy as np

from harness import ONE, Worker, best_in_turns, print_target, seconds
from study import ROOTS, time_study

ROUNDS, CHAINS, LENGTH, SWEEPS = 5, 256, 200, 250


def walks(length: int, count: int = 1) -> np.ndarray:
    return np.random.default_rng(0).normal(size=(length, count)).cumsum(axis=0)


@functools.cache
def unit_root(length: int, breaks: int = 3) -> tuple:
    from jaxts_kernels.models import unit_root as model

    space = model.ModelSpace(length, "c", 0, 4, breaks, length // 10)
    data = model.Procedure(space).data(walks(length)[:, 0])
    return model.sweep, model.initial_state, data, model.make_prior(space, model.root_prior(length))


@functools.cache
def seasonal(length: int) -> tuple:
    from jaxts_kernels.models import seasonal_unit_root as model

    prior = model.make_prior(model.ModelSpace(length, 4, "ct", 0, 4, 1))
    return model.sweep, lambda key, _, p: model.initial_state(key, 4, p), walks(length)[:, 0], prior


@functools.cache
def vec(length: int) -> tuple:
    from jaxts_kernels.distributions import InverseGamma, InverseWishart
    from jaxts_kernels.models import vec as model

    prior = model.make_prior(3, 1, InverseWishart(5.0, np.eye(3)), InverseGamma(2.0, 1.0))
    columns = model.regression_columns(walks(length, 3), np.ones(length), 1)
    data = model.make_data(columns, np.ones((1, length - 2)), prior)
    return model.sweep, lambda key, _, prior: model.draw_prior(key, prior, 1, 1), data, prior


def variance(state: Any, *_: Any) -> Any:
    return state.covariance if hasattr(state, "covariance") else state.variance


def time_sweeps(problem: Any, arguments: tuple, chains: int = CHAINS) -> float:
    import jax

    import jaxts
    from jaxts._runtime.chains import chains_at_once

    with jax.enable_x64(True):
        given = problem(*arguments)
    options = {"chains": chains, "warmup": 0, "draws": SWEEPS, "keep": variance, "progress": False}
    if problem is seasonal:
        options["block"] = chains_at_once(*arguments)
    return seconds(jaxts.run_chains, *given, **options)


def job(name: str, factor: int) -> float:
    length, series = factor * LENGTH, factor * 10_000 * ROOTS
    return {
        "chains": lambda: time_sweeps(unit_root, (LENGTH,), factor * CHAINS),
        "replications": lambda: series * time_study(series),
        "no break": lambda: time_sweeps(unit_root, (length, 0)),
        "vec": lambda: time_sweeps(vec, (length,)),
        "breaks": lambda: time_sweeps(unit_root, (length,)),
        "seasonal": lambda: time_sweeps(seasonal, (length,)),
    }[name]()


TARGETS = {
    "chains": ("Ten times the break sampler's chains", 11),
    "replications": ("Ten times the replications", 11),
    "no break": ("Ten times the length, in a unit-root sweep with no break", 1.1),
    "vec": ("Ten times the length, in a VEC sweep", 1.1),
    "breaks": ("Ten times the length, in a unit-root sweep with breaks", 10),
    "seasonal": ("Ten times the length, in a seasonal sweep with a shift", 10),
}


def main() -> None:
    worker = Worker(ONE)
    jobs = {(name, x): partial(worker.call, job, name, x) for name in TARGETS for x in (1, 10)}
    best = best_in_turns(jobs, 1 + ROUNDS)
    for name, (label, most) in TARGETS.items():
        growth = best[name, 10] / best[name, 1]
        print_target(label, growth, growth <= most, f"{most} or less")


if __name__ == "__main__":
    main()
