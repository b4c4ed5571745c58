"""The VEC sampler against NumPy and Numba, and the comparison of 60 models of common cycles.

The sampler has four series of `danish_data`, rank 2, one lag, a constant, seasonal dummies and the
default prior. The comparison has five series of `macrodata` and two lags.
"""

import functools
import importlib
from importlib.util import find_spec
from typing import Any

import numpy as np

from harness import (
    ONE,
    TWO,
    Worker,
    agreed_effective_sizes,
    best_in_turns,
    print_machine,
    print_table,
    print_target,
    seconds,
    timed,
)

ROUNDS, WARMUP = 5, 200
LENGTHS = {"jaxts": (128, 2000), "NumPy": (8, 10_000), "Numba": (8, 50_000)}


@functools.cache
def problem() -> tuple[Any, Any, np.ndarray]:
    """The kernel's data and prior, and the same regression as columns."""
    import jax

    import jaxts
    from jaxts._analyses.vec.options import VecOptions
    from jaxts._analyses.vec.procedure import Procedure
    from jaxts_kernels.models import vec

    y = jaxts.example("danish_data")[["lrm", "lry", "ibo", "ide"]].to_numpy()
    options = VecOptions(seasonal=True, period=4, rank=2)
    procedure = Procedure(options.design().at(*y.shape), 0, options.full_prior(), False)
    with jax.enable_x64(True):
        scales = procedure.scales(y)
        one = procedure.candidates(options.models(4), np.asarray(scales))[0]
        one = one._replace(prior=one.prior._replace(relations=np.ones(2, bool)))
        series, terms, *_ = procedure.standardize(y, scales, one)
        levels, _, lags, steps = np.split(
            np.asarray(vec.regression_columns(series, terms[0], 1)), [4, 5, 9]
        )
        return (
            procedure.data(y, scales, one),
            one.prior,
            np.vstack([levels, lags, terms[1:, 2:], steps]),
        )


@functools.cache
def program() -> Any:
    import jax

    from jaxts._runtime.compilation import jit
    from jaxts_kernels.chains import run_chain
    from jaxts_kernels.models import vec
    from jaxts_kernels.streams import Purpose, stream

    def sample(data: Any, prior: Any) -> Any:
        (first, second), (chains, draws) = (
            jax.random.split(stream(0, Purpose.CHAINS, 0)),
            LENGTHS["jaxts"],
        )
        start = vec.draw_prior(first, prior, 1, 4, (chains,))
        return run_chain(second, vec.sweep, start, data, prior, WARMUP + draws)[0].vectors

    return jit(sample)


def sample(name: str, timing: bool) -> tuple[float, np.ndarray | None]:
    """Seconds for a sweep, and each chain's draws of the projection's diagonal."""
    import jax

    (data, prior, columns), (chains, draws) = problem(), LENGTHS[name]
    if name == "jaxts":
        with jax.enable_x64(True):
            elapsed, vectors = timed(lambda: program()(data, prior))
        vectors = np.moveaxis(vectors[:, :4], -1, 0)
    else:
        run, seeds = (
            importlib.import_module(f"vec_{name.lower()}").run,
            range(1 if timing else chains),
        )
        elapsed, vectors = timed(lambda: [run(columns, WARMUP + draws, seed) for seed in seeds])
    shares = None if timing else np.sum(np.linalg.qr(vectors[:, WARMUP:]).Q ** 2, axis=-1)
    return elapsed / vectors[..., 0, 0].size, shares


def compare(seed: int) -> float:
    import jaxts

    y = jaxts.example("macrodata")[["realgdp", "realcons", "realinv", "realgovt", "realdpi"]]
    return seconds(jaxts.common_cycles, y, log=True, lags=2, seed=seed, progress=False)


def main() -> None:
    print_machine()
    names = [name for name in LENGTHS if name != "Numba" or find_spec("numba")]
    if "Numba" not in names:
        print("Skipped, as it is not installed: Numba.\n")
    workers = {name: Worker(ONE) for name in names}
    first = {
        name: timed(lambda name=name: workers[name].call(sample, name, False)[1]) for name in names
    }
    effective = agreed_effective_sizes({name: draws for name, (_, draws) in first.items()})
    best = best_in_turns(
        {name: lambda name=name: workers[name].call(sample, name, True)[0] for name in names},
        ROUNDS,
    )
    rates = {name: effective[name].min() / np.prod(LENGTHS[name]) / best[name] for name in names}
    print_table(
        [
            "Sampler",
            "µs a sweep",
            "Effective projections a second (worst)",
            "First run, s",
            "Peak MB",
        ],
        [
            [
                name,
                f"{best[name] * 1e6:.1f}",
                f"{rates[name]:,.0f}",
                f"{first[name][0]:.0f}",
                f"{workers[name].peak_mb():.0f}",
            ]
            for name in names
        ],
    )
    fresh = Worker(TWO)
    cold, warm = (fresh.call(compare, seed) for seed in range(2))
    print_table(
        ["60 models on two cores, s", "The first time, s", "Peak MB"],
        [[f"{x:.0f}" for x in (warm, cold, fresh.peak_mb())]],
    )
    ratio = rates["jaxts"] / rates["NumPy"]
    print_target("Times NumPy", ratio, ratio >= 20, "20 or more")
    if "Numba" in names:
        ratio = rates["Numba"] / rates["jaxts"]
        print_target("Numba over jaxts", ratio, ratio <= 2, "2 or less")
    print_target(
        "The comparison's peak, GB", fresh.peak_mb() / 1024, fresh.peak_mb() < 4096, "under 4"
    )


if __name__ == "__main__":
    main()
