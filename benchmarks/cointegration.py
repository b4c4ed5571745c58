"""205 quarters of process (24) in Wróblewska (2020), at ranks 1,1,1 under the published prior, on
one core. jaxts runs 128 chains at once. NumPy runs one, with the paper's steps on cross-products
and in larger blocks.
"""

import functools
from functools import partial
from typing import Any

import numpy as np
from scipy.special import logsumexp

import cointegration_numpy
from harness import (
    ONE,
    Worker,
    agreed_effective_sizes,
    best_in_turns,
    print_table,
    print_target,
    seconds,
    timed,
)

ROUNDS, WARMUP, PAPER_SWEEPS = 5, 200, 300_000
CHAINS, DRAWS = 128, 1000
NUMPY_CHAINS, NUMPY_DRAWS = 8, 10_000
SEEDS, RUNS = 20, 8


@functools.cache
def series() -> np.ndarray:
    import jax

    from jaxts._study.processes.seasonal_vec import SeasonalVec

    process = SeasonalVec()
    with jax.enable_x64(True):
        return np.asarray(process.function(jax.random.key(0), 205, **process.arguments(205, {})))


@functools.cache
def programs() -> dict[str, Any]:
    import jax
    import jax.numpy as jnp

    from jaxts._methods.seasonal_cointegration.prior import SeasonalCointegrationPrior
    from jaxts._methods.seasonal_cointegration.regression import kernel_prior
    from jaxts._runtime.compilation import jit
    from jaxts_kernels.models import seasonal_cointegration as model
    from jaxts_kernels.streams import Purpose, stream

    prior = kernel_prior(
        SeasonalCointegrationPrior.published(), (1, 1, 1), (False,) * 3, np.ones(2)
    )
    data = model.make_data(
        model.regression_columns(series(), model.deterministic_terms("n", False, 205, 1), 1), prior
    )

    def anneal(seed: int, chains: int, data: Any, prior: Any) -> Any:
        first, second = jax.random.split(stream(seed, Purpose.EVIDENCE, 0))
        return model.anneal(first, model.draw_prior(second, prior, 1, (chains,)), data, prior, 1)

    def sample(state: Any, data: Any, prior: Any) -> Any:
        def sweep(state: Any, key: Any) -> tuple[Any, Any]:
            state = model.sweep(key, state, data, prior)[0]
            squares = [x[:, 0].reshape(-1, 3, CHAINS)[:, :2] ** 2 for x in state.vectors]
            shares = (x[:, 0].sum(0) / x.sum((0, 1)) for x in squares)
            return state, jnp.stack([jnp.log(state.shrinkage), *shares], axis=1)

        keys = jax.random.split(stream(0, Purpose.CHAINS, 0), WARMUP + DRAWS)
        return jax.lax.scan(sweep, state, keys)[1].swapaxes(0, 1)

    tempered = jit(anneal, 1)
    start = jax.tree.map(lambda x: x[0], tempered(0, CHAINS, data, prior).states)
    return {
        "sample": partial(jit(sample), start, data, prior),
        "evidence": lambda seed: tempered(seed, 64, data, prior).log_evidence,
    }


def sample_jaxts(_: bool) -> tuple[float, np.ndarray]:
    import jax

    with jax.enable_x64(True):
        elapsed, draws = timed(programs()["sample"])
    return elapsed / draws[..., 0].size, draws[:, WARMUP:]


def sample_numpy(timing: bool) -> tuple[float, np.ndarray]:
    y, chains = series(), range(1 if timing else NUMPY_CHAINS)
    elapsed, draws = timed(
        lambda: [cointegration_numpy.run(y, WARMUP + NUMPY_DRAWS, i) for i in chains]
    )
    return elapsed / draws[..., 0].size, draws[:, WARMUP:]


def evidences() -> list[list[str]]:
    """Ours from a few runs, and the paper's from as many draws as take that long."""
    import jax

    with jax.enable_x64(True):
        run = programs()["evidence"]
        run(0)
        elapsed, runs = timed(lambda: [run(seed) for seed in range(SEEDS * RUNS)])
    ours, y = logsumexp(runs.reshape(SEEDS, RUNS), axis=1) - np.log(RUNS), series()
    draws = 1000 * round(
        100 * elapsed / SEEDS / seconds(cointegration_numpy.prior_average, y, 100_000, 0)
    )
    spent, theirs = timed(
        lambda: [cointegration_numpy.prior_average(y, draws, i) for i in range(SEEDS)]
    )
    return [
        [name, f"{time / SEEDS:.2f}", f"{values.mean():.2f}", f"{values.std(ddof=1):.2f}"]
        for name, time, values in [
            (f"jaxts, {RUNS} tempered runs", elapsed, ours),
            (f"NumPy, the paper's average of {draws:,} draws", spent, theirs),
        ]
    ]


def compare(seed: int) -> float:
    import jaxts

    y = series()
    return seconds(
        jaxts.seasonal_cointegration, y, period=4, prior="published", seed=seed, progress=False
    )


def main() -> None:
    workers = {"jaxts": Worker(ONE), "NumPy": Worker(ONE)}
    jobs = {
        name: partial(workers[name].call, job)
        for name, job in zip(workers, (sample_jaxts, sample_numpy), strict=True)
    }
    draws = {name: job(False)[1] for name, job in jobs.items()}
    effective = agreed_effective_sizes(draws)
    best = best_in_turns({name: lambda job=job: job(True)[0] for name, job in jobs.items()}, ROUNDS)
    rates = {name: effective[name] / x[..., 0].size / best[name] for name, x in draws.items()}
    print_table(
        [
            "Sampler",
            "µs a sweep",
            "Effective shrinkages a second",
            "Effective projections a second (worst)",
        ],
        [
            [name, f"{best[name] * 1e6:.1f}", f"{x[0]:,.0f}", f"{x[1:].min():,.0f}"]
            for name, x in rates.items()
        ],
    )
    print_table(
        ["Log evidence", "Seconds", f"Mean of {SEEDS} seeds", "Their sd"],
        workers["jaxts"].call(evidences),
    )

    fresh, limit = Worker(ONE), PAPER_SWEEPS * best["NumPy"]
    first, again = (fresh.call(compare, seed) for seed in range(2))
    times = [f"{x:.0f}" for x in (again, first, fresh.peak_mb(), limit)]
    header = ["All 136 models, s", "The first time, s", "Peak MB", "NumPy's 300,000 sweeps, s"]
    print_table(header, [times])
    ratio = rates["jaxts"].min() / rates["NumPy"].min()
    print_target("Times NumPy, on the worst quantity", ratio, ratio >= 20, "20 or more")
    print_target("The comparison over those sweeps", again / limit, again <= limit, "1 or less")
    print_target("The same, the first time", first / limit, first <= limit, "1 or less")


if __name__ == "__main__":
    main()
