"""Checks 2 and 4 for the seasonal samplers: Geweke's test, and batched against looped."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import seasonal_oracle as oracle
from geweke import drifts, either
from jaxts_kernels.models import seasonal_unit_root as model
from montecarlo import z_limit, z_scores

CHAINS, ROUNDS = 10_000, 6
SPACE = model.ModelSpace(18, 4, "ct", 0, 2, 1)
INITIAL = np.array([0.3, -0.2, 0.5, 1.0, -0.7, 0.1])
STATED = {
    "p_unit_root": 0.4,
    "p_break": 0.7,
    "trend_variance": 0.02,
    "shift_variance": 1.5,
    "lag_variance": 0.03,
    "variance_shape": 6.0,
    "variance_scale": 5.0,
}

SWEEPS = ["sweep", "gibbs_sweep"]


@functools.cache
def prior_draws():
    rng, states = np.random.default_rng(0), []
    for variance in stats.invgamma.rvs(6, scale=5, size=CHAINS, random_state=rng):
        roots, lags, shifted = rng.random(3) < 0.4, rng.integers(3), rng.random() < 0.7
        pi, trend = oracle.draw_pi(rng, roots, 4), rng.normal(size=1) * np.sqrt(0.02 * variance)
        root = np.linalg.cholesky(variance * np.linalg.inv(oracle.initial_precision(pi, roots)))
        means = INITIAL[2:] - trend * (np.arange(2, 6) - 8.5) + root @ rng.normal(size=4)
        lagged = rng.normal(size=2) * np.sqrt(0.03) * (np.arange(2) < lags)
        shifts = rng.normal(size=4) * np.sqrt(1.5 * variance) * shifted
        date = rng.integers(8) if shifted else 8
        states.append((roots, pi, lags, lagged, date, means, trend, shifts, variance))
    return model.State(*map(np.array, zip(*states, strict=True)))


def features(state, series, prior):
    continuous = [
        state.pi,
        state.lag_coefficients,
        jnp.tanh(state.means),
        state.trend,
        state.shifts,
    ]
    return jnp.concatenate(
        [
            state.roots,
            jnp.arange(3) == state.lags,
            jnp.arange(9) == state.date,
            *continuous,
            *(part**2 for part in continuous),
            jnp.stack([1 / state.variance, model.log_density(state, series, prior)]),
        ]
    )


def always_accepted(key, state, series, prior):
    """The Metropolis step for pi without its ratio, which leaves out the means' prior."""
    candidate, log_ratio = model.propose_pi(key, state, series, prior)
    return either(log_ratio > -jnp.inf, candidate, state)


@functools.cache
def experiment(name):
    prior = model.make_prior(SPACE, **STATED)

    def chain(key, start, faulty):
        def sweep(key, state, series):
            if name == "sweep":
                # Weights without the regions' volumes, as in a jump that forgot them.
                roots = prior.weights.roots + faulty * model.log_volumes(4)
                wrong = prior._replace(weights=prior.weights._replace(roots=roots))
                return model.sweep(key, state, series, wrong)[0]
            sweep_key, fault_key = jax.random.split(key)
            state, _ = model.gibbs_sweep(sweep_key, state, series, prior)
            return either(faulty, always_accepted(fault_key, state, series, prior), state)

        def simulate(key, state):
            return model.simulate(key, state, jnp.asarray(INITIAL), SPACE.rows)

        return drifts(key, start, ROUNDS, simulate, sweep, functools.partial(features, prior=prior))

    run = jax.jit(jax.vmap(chain, (0, 0, None)))
    keys = jax.random.split(jax.random.key(0), CHAINS)
    return lambda faulty: run(keys, prior_draws(), faulty)


@pytest.mark.slow
@pytest.mark.parametrize("name", SWEEPS)
def test_the_sweep_keeps_the_joint_distribution_and_a_broken_one_does_not(name):
    sound, broken = (z_scores(experiment(name)(faulty)) for faulty in (False, True))
    assert np.abs(sound).max() < z_limit(sound.size) < np.abs(broken).max(), (sound, broken)


@pytest.mark.parametrize("name", SWEEPS)
@pytest.mark.slow
def test_batched_equals_looped(name):
    prior, keys = model.make_prior(SPACE, **STATED), jax.random.split(jax.random.key(0), 3)
    series = np.random.default_rng(0).normal(size=(3, SPACE.length))
    items = keys, jax.tree.map(lambda x: x[:3], prior_draws()), series

    def step(item):
        return getattr(model, name)(*item, prior)[0]

    batched, looped = jax.jit(lambda items: (jax.vmap(step)(items), jax.lax.map(step, items)))(
        items
    )
    jax.tree.map(lambda a, b: np.testing.assert_allclose(a, b, atol=1e-9), batched, looped)
