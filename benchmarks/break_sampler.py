"""An AR(1) of 200 values with one shift in level. jaxts and Numba sample the lag order (0 to 4),
the break count (0 to 3) and the unit root, with 256 chains to a core as in a study; a default fit
has 32. `MCMCregressChange` of R's MCMCpack is told the lags and the count, and lets every
coefficient and the variance break. As its model differs, its means of the root and of the date need
only agree within one posterior standard deviation.
"""

import functools
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import operations
from harness import (
    ONE,
    TWO,
    Worker,
    agreed_effective_sizes,
    best_in_turns,
    effective_sizes,
    has,
    has_r,
    print_ceiling,
    print_table,
    print_target,
    run_r,
    seconds,
)

LENGTH, BREAK_DATE, WARMUP, DRAWS, ROUNDS = 200, 101, 250, 1000, 8
CHAINS, FIRST_ROW, PEER = 256, 6, ("MCMCpack", 1, 1)


class Run(NamedTuple):
    """Seconds a sweep, and draws of the root and of the date as [quantity, chain, draw]."""

    each: float
    draws: np.ndarray


def series() -> np.ndarray:
    shocks = np.random.default_rng(0).normal(size=LENGTH)
    values = np.zeros(LENGTH + 1)
    for t in range(1, LENGTH + 1):
        values[t] = 0.5 * values[t - 1] + 1.2 * (t >= BREAK_DATE) + shocks[t - 1]
    return values[1:] - values[1:].mean()


@functools.cache
def problem() -> tuple[Any, Any]:
    import jax

    from jaxts_kernels.models import unit_root as model

    space = model.ModelSpace(LENGTH, "c", min_lags=0, max_lags=4, max_breaks=3, min_regime=20)
    with jax.enable_x64(True):
        return model.Procedure(space).data(series()), model.make_prior(
            space, model.root_prior(LENGTH)
        )


def summarize(elapsed: float, roots: np.ndarray, rows: np.ndarray) -> Run:
    """Of a draw's breaks, the one nearest the true date is kept."""
    dates = rows + FIRST_ROW
    nearest = np.take_along_axis(dates, abs(dates - BREAK_DATE).argmin(-1, keepdims=True), -1)
    return Run(elapsed / (len(roots) * (WARMUP + DRAWS)), np.stack([roots, nearest[..., 0]]))


def run_jaxts(chains: int, cores: int) -> Run:
    import jax

    import jaxts
    from jaxts_kernels.models import unit_root as model

    jax.config.update("jax_num_cpu_devices", cores)
    run = partial(jaxts.run_chains, model.sweep, model.initial_state, *problem(), progress=False)
    found = []
    elapsed = seconds(lambda: found.append(run(chains=chains, warmup=WARMUP, draws=DRAWS).states))
    return summarize(elapsed, found[0].root, found[0].break_dates)


def run_numba(chains: int, cores: int) -> Run:
    from break_sampler_numba import run

    found, y = [], series()
    elapsed = seconds(lambda: found.extend(run(y, 20, chains, WARMUP + DRAWS)))
    return summarize(elapsed, *(x[:, WARMUP:] for x in found))


def count_operations() -> np.ndarray:
    import jax

    from jaxts_kernels.models import unit_root as model
    from jaxts_kernels.streams import Purpose, stream

    with jax.enable_x64(True):
        keys = jax.random.split(stream(0, Purpose.CHAINS, 0), CHAINS)
        states = jax.vmap(model.initial_state, (0, None, None))(keys, *problem())
        sweep = jax.vmap(model.sweep, (0, 0, None, None))
        return operations.count(sweep, keys, states, *problem()) / CHAINS


def run_mcmcpack() -> Run:
    draws = 4 * DRAWS
    elapsed, found = run_r("break_sampler.R", series(), WARMUP, draws)
    return Run(elapsed / (WARMUP + draws), found.T[:, None])


def main() -> None:
    samplers = {"jaxts": run_jaxts} | ({"Numba": run_numba} if has("numba") else {})
    settings = [("jaxts", 32, 1)]
    settings += [(name, CHAINS * n, n) for name in samplers for n in (1, len(TWO))]
    workers = {key: Worker(TWO[: key[2]]) for key in settings}
    jobs = {key: partial(w.call, samplers[key[0]], *key[1:]) for key, w in workers.items()}
    if has_r("MCMCpack"):
        jobs[PEER] = partial(Worker(ONE).call, run_mcmcpack)

    first = {key: job() for key, job in jobs.items()}
    draws = {key: np.moveaxis(run.draws, 0, -1) for key, run in first.items()}
    effective = agreed_effective_sizes({key: draws[key] for key in workers})
    if PEER in draws:
        effective[PEER], usual = effective_sizes(draws[PEER]), draws[settings[1]]
        if (abs(draws[PEER].mean((0, 1)) - usual.mean((0, 1))) > usual.std((0, 1))).any():
            raise SystemExit(f"MCMCpack disagrees: {draws[PEER].mean((0, 1))}")
    best = best_in_turns({key: lambda job=job: job().each for key, job in jobs.items()}, ROUNDS)

    rows = []
    for key, run in first.items():
        rates, cost = effective[key] / run.draws[0].size / best[key], ["", ""]
        if key in workers:
            compiling = (run.each - best[key]) * key[1] * (WARMUP + DRAWS)
            cost = [f"{compiling:.0f}", f"{workers[key].peak_mb():.0f}"]
        rows.append([*key, f"{best[key] * 1e6:.2f}", *(f"{x:,.0f}" for x in rates), *cost])
    header = ["Sampler", "Chains", "Cores", "µs a draw", "Effective roots a second"]
    print_table([*header, "Effective dates a second", "Compiling, s", "Peak MB"], rows)
    ours, numba = (
        {key[2]: best[key] for key in settings[1:] if key[0] == who} for who in ("jaxts", "Numba")
    )
    operations.print_limit("A draw", workers[settings[0]].call(count_operations), ours[1])
    print_ceiling(ours, numba)
    for key in settings[:2] if PEER in best else ():
        ratio = best[PEER] / best[key]
        print_target(f"Times MCMCpack, with {key[1]} chains", ratio, ratio >= 30, "30 or more")
    scaling = ours[1] / ours[len(TWO)]
    print_target("Two cores over one", scaling, scaling >= 1.6, "1.6 or more")


if __name__ == "__main__":
    main()
