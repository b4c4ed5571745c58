"""The sampler has four series of `danish_data` at rank 2, with one lag, a constant and seasonal
dummies. jaxts runs 128 chains to a core. NumPy runs one on cross-products, in three large blocks,
and Numba runs jaxts's own sweep. The comparison has five series of `macrodata` and two lags.
"""

import functools
import importlib
from functools import partial
from typing import Any

import numpy as np

import operations
from harness import (
    TWO,
    Worker,
    agreed_effective_sizes,
    best_in_turns,
    has,
    on_all_cores,
    print_ceiling,
    print_table,
    print_target,
    seconds,
    timed,
)

ROUNDS, WARMUP = 5, 200
CHAINS, DRAWS = 128, {"jaxts": 2000, "NumPy": 5000, "Numba": 50_000}


@functools.cache
def problem() -> tuple[Any, Any, np.ndarray]:
    """The kernel's data and prior, and the same regression as columns."""
    import jax

    import jaxts
    from jaxts._method.design import design_at
    from jaxts._method.rule import Shape
    from jaxts._methods.vec.options import VecOptions
    from jaxts._methods.vec.regression import Regression
    from jaxts_kernels.models import vec

    y = jaxts.example("danish_data")[["lrm", "lry", "ibo", "ide"]].to_numpy()
    options = VecOptions(seasonal=True, period=4, rank=2)
    design = design_at(options.design(), Shape(len(y), width=y.shape[1]))
    regression = Regression(design, 0, options.full_prior(), False)
    with jax.enable_x64(True):
        scales = regression.scales(y)
        one = regression.candidates(options.models(4), np.asarray(scales))[0]
        one = one._replace(prior=one.prior._replace(relations=np.ones(2, bool)))
        series, terms, *_ = regression.standardize(y, scales, one)
        levels, _, lags, steps = np.split(
            np.asarray(vec.regression_columns(series, terms[0], 1)), [4, 5, 9]
        )
        return (
            regression.data(y, scales, one),
            one.prior,
            np.vstack([levels, lags, terms[1:, 2:], steps]),
        )


def run_block(sweeps: int, numbers: Any, shared: tuple) -> Any:
    import jax

    from jaxts_kernels.chains import run_chain
    from jaxts_kernels.models import vec
    from jaxts_kernels.streams import Purpose, stream

    first, second = jax.random.split(stream(0, Purpose.CHAINS, numbers[0]))
    start = vec.draw_prior(first, shared[1], 1, 4, (CHAINS,))
    return run_chain(second, vec.sweep, start, *shared, sweeps)[0].vectors[None, :, :4]


def count_operations() -> np.ndarray:
    import jax

    with jax.enable_x64(True):
        counts = operations.count(partial(run_block, 2000), np.zeros(1, int), problem()[:2])
    return counts / (2000 * CHAINS)


def sample(name: str, cores: int, timing: bool) -> tuple[float, np.ndarray | None]:
    """Seconds for a sweep, and each chain's draws of the projection's diagonal."""
    from jaxts._runtime.runner import Runner

    runner = Runner.on(cores, False)
    (*shared, columns), sweeps = problem(), WARMUP + DRAWS[name]
    if name == "jaxts":
        with runner.scope():
            work = partial(runner.map, run_block, sweeps, np.arange(cores), shared, block=1)
            elapsed, vectors = timed(work)
        vectors = np.concatenate(np.moveaxis(vectors, -1, 1))
    else:
        run = partial(importlib.import_module(f"vec_{name.lower()}").run, columns, sweeps)
        elapsed, vectors = timed(lambda: on_all_cores(run, range(cores if timing else 8)))
    shares = None if timing else np.sum(np.linalg.qr(vectors[:, WARMUP:]).Q ** 2, axis=-1)
    return elapsed / vectors[..., 0, 0].size, shares


def compare(seed: int) -> float:
    import jaxts

    y = jaxts.example("macrodata")[["realgdp", "realcons", "realinv", "realgovt", "realdpi"]]
    return seconds(jaxts.common_cycles, y, log=True, lags=2, seed=seed, progress=False)


def main() -> None:
    names = ["jaxts", "Numba"] if has("numba") else ["jaxts"]
    settings = [*((name, cores) for name in names for cores in (1, len(TWO))), ("NumPy", 1)]
    workers = {key: Worker(TWO[: key[1]]) for key in settings}
    jobs = {key: partial(worker.call, sample, *key) for key, worker in workers.items()}
    first = {key: seconds(job, True) - seconds(job, True) for key, job in jobs.items()}
    draws = {key: job(False)[1] for key, job in jobs.items()}
    effective = agreed_effective_sizes(draws)
    best = best_in_turns({key: lambda job=job: job(True)[0] for key, job in jobs.items()}, ROUNDS)
    rates = {key: effective[key].min() / draws[key][..., 0].size / best[key] for key in jobs}
    rows = [
        [*key, f"{best[key] * 1e6:.2f}", f"{rates[key]:,.0f}"]
        + ([f"{first[key]:.0f}", f"{w.peak_mb():.0f}"] if key[0] in names else ["", ""])
        for key, w in workers.items()
    ]
    header = ["Sampler", "Cores", "µs a sweep", "Effective projections a second (worst)"]
    print_table([*header, "Compiling, s", "Peak MB"], rows)
    ours, numba = (
        {n: x for (name, n), x in best.items() if name == who} for who in ("jaxts", "Numba")
    )
    operations.print_limit("A sweep", workers["jaxts", 1].call(count_operations), ours[1])
    fresh = Worker(TWO)
    cold, warm = (fresh.call(compare, seed) for seed in range(2))
    print_table(
        ["60 models on two cores, s", "The first time, s", "Peak MB"],
        [[f"{x:.0f}" for x in (warm, cold, fresh.peak_mb())]],
    )
    print_ceiling(ours, numba)
    ratio = rates["jaxts", 1] / rates["NumPy", 1]
    print_target("Times NumPy", ratio, ratio >= 20, "20 or more")
    print_target(
        "The comparison's peak, GB", fresh.peak_mb() / 1024, fresh.peak_mb() < 4096, "under 4"
    )


if __name__ == "__main__":
    main()
