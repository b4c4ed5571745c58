"""The series has the size and the persistence of UK consumption in Franses, Hoek and Paap (1997):
136 quarters, 8 lags, a unit root at frequency 0, seasonal roots near one and a modest shift. All
sample the model with a shift and no unit root, under the published prior, on one core. jaxts runs
64 chains at once, and NumPy one at a time.
"""

import functools
import math
from functools import partial

import numpy as np
from scipy import signal

import seasonal_numpy
from harness import ONE, Worker, best_in_turns, print_table, print_target, seconds

LENGTH, LAGS, WARMUP, ROUNDS = 136, 8, 250, 5
CHAINS, DRAWS = 64, 1000
NUMPY_CHAINS, NUMPY_DRAWS = 8, 2000


def series() -> np.ndarray:
    shocks = np.random.default_rng(0).normal(size=LENGTH)
    shift = np.resize([1.5, -1.5, 1, 0], LENGTH) * (np.arange(LENGTH) >= 90)
    return signal.lfilter([1], np.convolve([1, -1], 0.85 ** np.arange(4)), shocks) + shift


@functools.cache
def starter() -> object:
    from jaxts_kernels.models import seasonal_unit_root as model

    return lambda key, series, prior: model.initial_state(key, 4, prior)


def run_jaxts(sweep: str, timing: bool) -> tuple[float, np.ndarray]:
    import jax

    import jaxts
    from jaxts_kernels.models import seasonal_unit_root as model

    flat = dict.fromkeys(["trend_variance", "shift_variance", "lag_variance"], math.inf)
    with jax.enable_x64(True):
        prior = model.make_prior(
            model.ModelSpace(LENGTH, 4, "ct", LAGS, LAGS, 1),
            **flat,
            variance_shape=0,
            variance_scale=0,
        )
        prior = prior._replace(
            weights=prior.weights.given_shift(True).given_roots(np.zeros(3, bool))
        )
    run = partial(
        jaxts.run_chains,
        getattr(model, sweep),
        starter(),
        series(),
        prior,
        chains=CHAINS,
        progress=False,
    )
    warmup, draws, found = *((0, WARMUP) if timing else (4 * WARMUP, DRAWS)), []
    elapsed = seconds(lambda: found.append(run(warmup=warmup, draws=draws).states))
    return elapsed / (CHAINS * (warmup + draws)), np.dstack([found[0].pi, found[0].date])


def run_numpy(sweep: str, timing: bool) -> tuple[float, np.ndarray]:
    chains, sweeps, found = (
        *((1, NUMPY_DRAWS) if timing else (NUMPY_CHAINS, WARMUP + NUMPY_DRAWS)),
        [],
    )
    elapsed = seconds(
        lambda: found.append(seasonal_numpy.run(series(), LAGS, sweep, chains, sweeps))
    )
    return elapsed / (chains * sweeps), found[0][:, WARMUP:]


def main() -> None:
    from blackjax.diagnostics import effective_sample_size

    ours = "jaxts, collapsed"
    contestants = {
        ours: (run_jaxts, "sweep"),
        "jaxts, the paper's": (run_jaxts, "gibbs_sweep"),
        "NumPy, collapsed": (run_numpy, "collapsed"),
        "NumPy, the paper's": (run_numpy, "gibbs"),
    }
    workers = {name: Worker(ONE) for name in contestants}
    jobs = {name: partial(workers[name].call, *job) for name, job in contestants.items()}
    first = {name: job(False) for name, job in jobs.items()}

    shares, means, errors = {}, {}, {}
    for name, (_, draws) in first.items():
        effective = np.asarray(effective_sample_size(draws))
        shares[name], means[name] = effective / draws[..., 0].size, draws.mean(axis=(0, 1))
        errors[name] = draws.std(axis=(0, 1)) / np.sqrt(effective)
        if (abs(means[name] - means[ours]) > 4 * np.hypot(errors[name], errors[ours])).any():
            raise SystemExit(f"{name} disagrees: {means[name]} against {means[ours]}")
    print("The means of pi and of the date agree within four standard errors.\n")
    best = best_in_turns({name: lambda job=job: job(True)[0] for name, job in jobs.items()}, ROUNDS)

    rates = {
        name: np.array([share[:4].min(), share[4]]) / best[name] for name, share in shares.items()
    }
    rows = []
    for name, (each, _) in first.items():
        compiling = (each - best[name]) * CHAINS * (4 * WARMUP + DRAWS)
        cost = (
            [f"{compiling:.0f}", f"{workers[name].peak_mb():.0f}"] if "jaxts" in name else ["", ""]
        )
        rows.append(
            [name, f"{best[name] * 1e6:.0f}", *(f"{rate:,.0f}" for rate in rates[name]), *cost]
        )
    header = ["Sampler", "µs a sweep", "Effective pi a second (worst)", "Effective dates a second"]
    print_table([*header, "Compiling, s", "Peak MB"], rows)
    for name in list(contestants)[2:]:
        ratio = rates[ours].min() / rates[name].min()
        print_target(f"Times {name}, on the worst quantity", ratio, ratio >= 20, "20 or more")


if __name__ == "__main__":
    main()
