"""The break sampler against MCMCregressChange of R's MCMCpack (Debian: r-cran-mcmcpack).

The series is an AR(1) of 200 values with one shift in level. MCMCpack is told the lag order and
the break count, and lets every coefficient and the variance break. jaxts also samples the lag
order (0 to 4), the break count (0 to 3) and the unit root. The models differ, so they are held
to agree on the date and roughly on the root.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from harness import CORES, best_time, measure, pinned, report_target, serve

LENGTH, BREAK_DATE, WARMUP = 200, 101, 500


def series() -> np.ndarray:
    shocks = np.random.default_rng(0).normal(size=LENGTH)
    values = np.zeros(LENGTH + 1)
    for t in range(1, LENGTH + 1):
        values[t] = 0.5 * values[t - 1] + 2.0 * (t >= BREAK_DATE) + shocks[t - 1]
    return values[1:] - values[1:].mean()


def describe(root: np.ndarray, date: np.ndarray, seconds_each: float) -> dict[str, Any]:
    """Summaries of draws shaped [chain, draw]. Warm-up is timed, but costs no effective draws."""
    from blackjax.diagnostics import ess_bulk

    return {
        "each": seconds_each,
        "root": root.mean(),
        "date": np.median(date),
        "root_rate": float(ess_bulk(root)) / root.size / seconds_each,
        "date_rate": float(ess_bulk(date)) / date.size / seconds_each,
    }


def jaxts_sampler(chains: int, draws: int) -> dict[str, Any]:
    import jax

    import jaxts
    from jaxts_kernels.models import unit_root as model

    jax.config.update("jax_num_cpu_devices", len(CORES))
    space = model.ModelSpace(LENGTH, "c", min_lags=0, max_lags=4, max_breaks=3, min_regime=20)
    with jax.enable_x64(True):
        data = model.Procedure(space).data(series())
        prior = model.make_prior(space, model.root_prior(LENGTH))

    def run(warmup: int, draws: int) -> Any:
        lengths = {"chains": chains, "warmup": warmup, "draws": draws}
        return jaxts.run_chains(model.sweep, model.initial_state, data, prior, **lengths).states

    first = best_time(lambda: run(0, 10), 1)
    seconds = best_time(lambda: run(WARMUP, draws), 3)
    states = run(WARMUP, draws)
    # Of a draw's breaks, the one nearest the true date.
    dates = states.break_dates + space.max_lags + 2.0
    nearest = np.take_along_axis(dates, abs(dates - BREAK_DATE).argmin(-1, keepdims=True), -1)
    return {
        **describe(states.root, nearest[..., 0], seconds / (chains * (WARMUP + draws))),
        "first": first,
    }


def mcmcpack(draws: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "series.txt"), Path(folder, "draws.txt")
        np.savetxt(given, series())
        script = Path(__file__).with_suffix(".R")
        seconds = float(pinned(["Rscript", str(script), str(given), str(draws), str(found)], 1))
        root, date = np.loadtxt(found).T
    return describe(root[None], date[None], seconds)


def has_mcmcpack() -> bool:
    load = ["Rscript", "-e", "library(MCMCpack)"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(load, capture_output=True).returncode
    )


def main() -> None:
    both = min(len(CORES), 2)
    sizes = [(1, 16), (1, 64), (both, 64 * both)]
    runs = {
        (f"jaxts, {chains} chains", cores): measure(jaxts_sampler, cores, chains, 3000)
        for cores, chains in sizes
    }
    ours = list(runs.values())
    peer = measure(mcmcpack, 1, 10_000) if has_mcmcpack() else None
    if peer is None:
        print("MCMCpack: skipped, as R or the package is not installed.\n")
    elif abs(peer["date"] - ours[0]["date"]) > 1 or abs(peer["root"] - ours[0]["root"]) > 0.05:
        raise SystemExit(f"The samplers disagree: {peer} against {ours[0]}")
    else:
        runs["MCMCregressChange", 1] = peer

    print(
        "| Sampler | Cores | Microseconds a draw | Effective draws a second: root, date "
        "| Mean root | Median date | Compiling, s | Peak MB |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for (name, cores), run in runs.items():
        cost = f"{run['first']:.1f} | {run['peak_mb']:.0f}" if "first" in run else " | "
        print(
            f"| {name} | {cores} | {run['each'] * 1e6:.1f} "
            f"| {run['root_rate']:,.0f}, {run['date_rate']:,.0f} "
            f"| {run['root']:.3f} | {run['date']:.0f} | {cost} |"
        )
    print()
    for (_, chains), run in zip(sizes[:2], ours, strict=False):
        if peer is not None:
            ratio = peer["each"] / run["each"]
            report_target(
                f"Times MCMCpack on one core, {chains} chains", ratio, ratio >= 30, "30 or more"
            )
    scaling = ours[1]["each"] / ours[2]["each"]
    report_target(f"{both} cores over one", scaling, scaling >= 1.6, "1.6 or more")


if __name__ == "__main__":
    serve(main, jaxts_sampler, mcmcpack)
