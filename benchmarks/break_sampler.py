"""The break sampler against MCMCregressChange of R's MCMCpack (Debian: r-cran-mcmcpack).

The series is an AR(1) of 200 values with one shift in level. MCMCpack is told the lag order and
the break count, and lets every coefficient and the variance break. jaxts also samples the lag
order (0 to 4), the break count (0 to 3) and the unit root. As the models differ, their means of
the root and of the date need only agree within one posterior standard deviation.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from harness import (
    ONE,
    TWO,
    Worker,
    best_in_turns,
    has_r,
    print_machine,
    print_table,
    print_target,
    run_r,
    seconds,
)

LENGTH, BREAK_DATE, WARMUP, DRAWS, ROUNDS = 200, 101, 250, 1000, 8
PEER = "MCMCregressChange"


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


def run_jaxts(chains: int, cores: int) -> Run:
    import jax

    import jaxts
    from jaxts_kernels.models import unit_root as model

    jax.config.update("jax_num_cpu_devices", cores)
    space = model.ModelSpace(LENGTH, "c", min_lags=0, max_lags=4, max_breaks=3, min_regime=20)
    with jax.enable_x64(True):
        data = model.Procedure(space).data(series())
        prior = model.make_prior(space, model.root_prior(LENGTH))
    run = partial(jaxts.run_chains, model.sweep, model.initial_state, data, prior, progress=False)
    found = []
    elapsed = seconds(lambda: found.append(run(chains=chains, warmup=WARMUP, draws=DRAWS).states))
    # Of a draw's breaks, the one nearest the true date.
    dates = found[0].break_dates + space.max_lags + 2
    nearest = np.take_along_axis(dates, abs(dates - BREAK_DATE).argmin(-1, keepdims=True), -1)
    return Run(elapsed / (chains * (WARMUP + DRAWS)), np.stack([found[0].root, nearest[..., 0]]))


def run_mcmcpack() -> Run:
    draws = 4 * DRAWS
    elapsed, found = run_r("break_sampler.R", series(), WARMUP, draws)
    return Run(elapsed / (WARMUP + draws), found.T[:, None])


def effective_shares(draws: np.ndarray) -> list[float]:
    from blackjax.diagnostics import ess_bulk

    return [float(ess_bulk(quantity)) / quantity.size for quantity in draws]


def main() -> None:
    print_machine()
    # The chains of one default fit, and those of a block in a study.
    few, many, both = (
        ("jaxts, 32 chains", 1),
        ("jaxts, 128 chains", 1),
        ("jaxts, 256 chains", len(TWO)),
    )
    workers = {few: Worker(ONE), many: Worker(ONE), both: Worker(TWO)}
    chains = {few: 32, many: 128, both: 256}
    jobs = {name: partial(w.call, run_jaxts, chains[name], name[1]) for name, w in workers.items()}
    if has_r("MCMCpack"):
        jobs[PEER, 1] = partial(Worker(ONE).call, run_mcmcpack)

    first = {name: job() for name, job in jobs.items()}
    ours = first[many].draws
    for (name, _), run in first.items():
        if (
            abs(run.draws.mean(axis=(1, 2)) - ours.mean(axis=(1, 2))) > ours.std(axis=(1, 2))
        ).any():
            raise SystemExit(f"{name} disagrees: {run.draws.mean(axis=(1, 2))}")
    best = best_in_turns({name: lambda job=job: job().each for name, job in jobs.items()}, ROUNDS)

    rows = []
    for name, run in first.items():
        rates = [f"{share / best[name]:,.0f}" for share in effective_shares(run.draws)]
        cost = ["", ""]
        if name in workers:
            compiling = (run.each - best[name]) * chains[name] * (WARMUP + DRAWS)
            cost = [f"{compiling:.0f}", f"{workers[name].peak_mb():.0f}"]
        means = "{:.2f}, {:.1f}".format(*run.draws.mean(axis=(1, 2)))
        rows.append([*name, f"{best[name] * 1e6:.1f}", *rates, means, *cost])
    header = [
        "Sampler",
        "Cores",
        "µs a draw",
        "Effective roots a second",
        "Effective dates a second",
    ]
    print_table([*header, "Mean root, date", "Compiling, s", "Peak MB"], rows)
    for name in (few, many) if (PEER, 1) in best else ():
        ratio = best[PEER, 1] / best[name]
        print_target(f"Times MCMCpack, per core ({name[0]})", ratio, ratio >= 30, "30 or more")
    print_target(
        "Two cores over one", best[many] / best[both], best[many] / best[both] >= 1.6, "1.6 or more"
    )


if __name__ == "__main__":
    main()
