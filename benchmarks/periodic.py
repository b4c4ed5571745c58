"""240 values, averaged over no break and every date, on one core. Forecasts average orders 1 to 12,
and give means and sds 12 steps ahead. Both sides take as many draws as a study does. NumPy takes
one series at a time, but is vectorised over the dates and seasons and shares one factorisation
among the orders.
"""

import functools
from functools import partial
from typing import Any

import numpy as np
from scipy import signal

import periodic_numpy
from harness import ONE, Worker, best_in_turns, print_table, print_target, seconds

ROUNDS, CHECKED = 5, 32
LENGTH, ORDER, HORIZON = 240, 12, 12
TEST_DRAWS, FORECAST_DRAWS = 128, 256
# What is computed, the period, and the series that jaxts is timed on.
JOBS = {
    "The product's test, quarterly": ("product", 4, 8192),
    "All the tests, quarterly": ("tests", 4, 4096),
    "All the tests, monthly": ("tests", 12, 2048),
    "Monthly forecast, published prior": ("published", 12, 256),
    "Monthly forecast, default prior": ("default", 12, 64),
}
TESTS = ("product", "tests")
TARGETS = {"product": 50, "tests": 50, "published": 10}


@functools.cache
def series(count: int) -> np.ndarray:
    shocks = np.random.default_rng(0).normal(size=(count, LENGTH))
    return signal.lfilter([1], [1, -0.95], shocks + 0.5 * (np.arange(LENGTH) > 150))


def _block(static: Any, items: Any, _: Any) -> Any:
    import jax
    import jax.numpy as jnp

    from jaxts_kernels.streams import Purpose, stream

    keys = jax.vmap(partial(stream, 0, Purpose.CHAINS))(items[0])
    if not hasattr(static, "predict"):
        return static.outcome(keys, items[1].T, 0.05).value.T

    def moments(key: Any, values: Any) -> Any:
        means, sds, _ = static.predict("bayes", key, values, LENGTH)
        return jnp.stack([means.mean(1), jnp.sqrt(means.var(1) + jnp.mean(sds**2, 1))])

    return jax.vmap(moments)(keys, items[1])


def run_jaxts(kind: str, period: int, count: int) -> tuple[float, np.ndarray]:
    import jax

    from jaxts._method.rule import Shape
    from jaxts._methods.forecast.options import ForecastStudyOptions
    from jaxts._methods.forecast.rule import ForecastRule
    from jaxts._methods.periodic.options import PeriodicStudyOptions
    from jaxts._methods.periodic.rule import study_rule
    from jaxts._runtime.runner import Runner

    if kind in TESTS:
        seasons = (f"season {s + 1}" for s in range(period))
        nulls = ("product", "sum", *seasons, "all 1", "all -1", "all equal", "no break")
        options = PeriodicStudyOptions(
            hypotheses=nulls if kind == "tests" else (), draws=TEST_DRAWS
        )
        static = rule = study_rule(options, Shape(LENGTH, period))[0]
    else:
        given = {"max_order": ORDER, "horizon": HORIZON, "draws": FORECAST_DRAWS}
        options = ForecastStudyOptions(prior=kind, **given)
        rule = ForecastRule.of(options, Shape(LENGTH + HORIZON, period))[0]
        static = rule.contest.forecaster
    found, block = [], 2 ** int(np.log2(rule.series_at_once()))
    with jax.enable_x64(True):
        work = partial(
            Runner.on(1, False).map, _block, static, (np.arange(count), series(count)), 0
        )
        elapsed = seconds(lambda: found.append(work(block=block, blocks=count // block // 4)))
    # A block shares its draws, so no two of the series that are checked come from the same one.
    return elapsed / count, found[0][:: count // CHECKED]


def run_numpy(kind: str, period: int, count: int) -> tuple[float, np.ndarray]:
    rng, found = np.random.default_rng(0), []
    if kind in TESTS:
        given = {"draws": TEST_DRAWS, "every": kind == "tests"}
        one = partial(periodic_numpy.root_tests, period=period, rng=rng, **given)
    else:
        given = {"order": ORDER, "horizon": HORIZON, "draws": FORECAST_DRAWS}
        one = partial(periodic_numpy.forecast, period=period, rng=rng, **given)
    chosen = series(count)[:: count // CHECKED]
    return seconds(lambda: found.extend(map(one, chosen))) / CHECKED, np.array(found)


def check(name: str, kind: str, ours: np.ndarray, theirs: np.ndarray) -> None:
    """What rests on draws has to agree within four standard errors of the mean difference."""
    drawn = (ours - theirs)[:, :1] if kind in TESTS else ours - theirs
    error = drawn.std(axis=0) / np.sqrt(CHECKED)
    exact = kind != "tests" or np.allclose(ours[:, 1:], theirs[:, 1:], atol=1e-6)
    if not exact or (np.abs(drawn.mean(axis=0)) > 4 * error).any():
        raise SystemExit(f"{name}: jaxts and NumPy disagree")


def main() -> None:
    ours, theirs = Worker(ONE), Worker(ONE)
    jobs = {(name, "jaxts"): partial(ours.call, run_jaxts, *job) for name, job in JOBS.items()}
    paired = {name: job for name, job in JOBS.items() if job[0] in TARGETS}
    jobs |= {(name, "NumPy"): partial(theirs.call, run_numpy, *job) for name, job in paired.items()}
    first = {key: job() for key, job in jobs.items()}
    for name, (kind, *_) in paired.items():
        check(name, kind, first[name, "jaxts"][1], first[name, "NumPy"][1])
    print("The contestants agree.\n")

    best = best_in_turns({key: lambda job=job: job()[0] for key, job in jobs.items()}, ROUNDS)
    rows = [
        [
            name,
            f"{best[name, 'jaxts'] * 1e6:,.0f}",
            f"{best[name, 'NumPy'] * 1e6:,.0f}" if name in paired else "",
            f"{(first[name, 'jaxts'][0] - best[name, 'jaxts']) * count:.0f}",
        ]
        for name, (*_, count) in JOBS.items()
    ]
    print_table(["Job", "jaxts, µs", "NumPy, µs", "Compiling, s"], rows)
    print(f"Peak memory: {ours.peak_mb():.0f} MB\n")
    for name, (kind, *_) in paired.items():
        ratio, target = best[name, "NumPy"] / best[name, "jaxts"], TARGETS[kind]
        print_target(f"{name}, times NumPy", ratio, ratio >= target, f"{target} or more")


if __name__ == "__main__":
    main()
