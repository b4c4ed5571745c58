"""The four checks for the seasonal model with several shifts and weighted rows."""

import functools
import itertools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special, stats

import error_oracle
import seasonal_oracle as oracle
from error_oracle import LAW
from geweke import drifts
from jaxts_kernels._error_law import PLAIN
from jaxts_kernels.chains import run_chain
from jaxts_kernels.models import seasonal_unit_root as model
from jaxts_kernels.models.seasonal_unit_root import _dynamics, _extended, _levels, _model
from jaxts_kernels.processes import recurse
from montecarlo import assert_mean, z_limit, z_scores

CHAINS, ROUNDS = 6000, 5
SPACE = model.ModelSpace(21, 4, "ct", 0, 1, 2)
INITIAL, NONE = np.array([-0.2, 0.5, 1.0, -0.7, 0.1]), SPACE.date_count
STATED = {"p_unit_root": 0.4, "p_break": 0.84, "trend_variance": 0.02, "shift_variance": 1.5}
STATED |= {"lag_variance": 0.03, "variance_shape": 6.0, "variance_scale": 5.0}
SERIES = np.random.default_rng(1).normal(size=21) + 2.0 * (np.arange(21) > 8)


def apart(dates):
    return NONE in dates or abs(dates[0] - dates[1]) >= 4


def prior_draws(count):
    rng, states = np.random.default_rng(0), []
    for variance in stats.invgamma.rvs(6, scale=5, size=count, random_state=rng):
        roots, lags, dates = rng.random(3) < 0.4, rng.integers(2), np.zeros(2, int)
        pi, trend = oracle.draw_pi(rng, roots, 4), rng.normal(size=1) * np.sqrt(0.02 * variance)
        root = np.linalg.cholesky(variance * np.linalg.inv(oracle.initial_precision(pi, roots)))
        means = INITIAL[1:] - trend * (np.arange(1, 5) - 10) + root @ rng.normal(size=4)
        while not apart(dates):
            dates = np.where(rng.random(2) < 0.6, rng.integers(NONE, size=2), NONE)
        shifts = rng.normal(size=(2, 4)) * np.sqrt(1.5 * variance) * (dates < NONE)[:, None]
        lagged = rng.normal(size=1) * np.sqrt(0.03) * lags
        states.append((roots, pi, lags, lagged, dates, means, trend, shifts, variance))
    errors = error_oracle.draw_errors(rng, count, 4, 4)
    return _extended.ExtendedState(*map(np.array, zip(*states, strict=True)), errors)


def dense_log_weight(state, dates, weights):
    """The log density of the rows and these dates, given the dynamics, up to a constant."""
    time, coefficients = np.arange(21), np.asarray(_model.polynomial(state))
    dummies = np.eye(4)[(time - 5) % 4]
    shifts = [dummies * (time >= 5 + date)[:, None] for date in dates if date < NONE]
    columns = np.column_stack([dummies, time - 10, *shifts, SERIES])
    rows = np.array([coefficients[::-1] @ columns[t - 5 : t + 1] for t in range(5, 21)])
    ridge = np.r_[np.zeros(4), 50, np.full(4 * len(shifts), 1 / 1.5), 0]
    gram = rows.T * weights @ rows + np.diag(ridge)
    gram += (
        columns[1:5].T
        @ oracle.initial_precision(*jax.device_get((state.pi, state.roots)))
        @ columns[1:5]
    )
    pivots = np.diag(np.linalg.cholesky(gram)) ** 2
    log_prior = sum(np.log(0.6 / NONE if date < NONE else 0.4) for date in dates)
    occam = np.log(pivots[:-1]).sum() + 4 * len(shifts) * np.log(1.5)
    return log_prior - occam / 2 - (6 + 16 / 2) * np.log(5 + pivots[-1] / 2)


def first_state():
    state = jax.tree.map(lambda x: jnp.asarray(x[1]), prior_draws(2))
    return _extended.without_shifts(state, SERIES)[0]


def test_the_weighted_regressions_match_dense_ones():
    state, weights, prior = (
        first_state(),
        np.linspace(0.2, 3, 16),
        model.make_prior(SPACE, **STATED),
    )

    @jax.jit
    def found(weights):
        levels = _levels.regress_on_levels(state, SERIES, prior, weights)
        return _levels.log_date_weights(levels, prior), _dynamics.regress_on_lags(
            state, SERIES, prior, weights
        ).products

    expected = [dense_log_weight(state, [date], weights) for date in range(NONE + 1)]
    assert np.ptp(found(weights)[0] - np.array(expected)) < 1e-8
    np.testing.assert_allclose(found(np.ones(16))[1], found(None)[1], atol=1e-9)


@pytest.mark.slow
def test_the_sweep_keeps_the_joint_distribution_and_a_broken_one_does_not():
    prior = model.make_prior(SPACE, **STATED)

    def simulate(key, state):
        plain, level = _extended.without_shifts(state, jnp.zeros(21))
        level = _model.deterministic(plain, 21) - level
        sds = jnp.sqrt(state.variance / state.errors.precisions().ravel())
        errors = sds * jax.random.normal(key, (16,))
        rest = recurse(errors, -_model.polynomial(plain)[1:], INITIAL - level[:5])
        return jnp.concatenate([INITIAL, level[5:] + rest])

    def features(state, series):
        fit = _extended.residuals(state, series)[0] ** 2 * state.errors.precisions()
        scalars = [
            state.lags,
            1 / state.variance,
            fit.sum() / state.variance,
            jnp.sum(state.shifts**2),
        ]
        parts = (
            state.pi,
            state.lag_coefficients,
            state.trend,
            state.shifts.sum(0),
            jnp.sort(state.date),
        )
        own = [state.roots, *parts, *(x**2 for x in parts), jnp.stack(scalars)]
        return jnp.concatenate([*own, error_oracle.features(state.errors)])

    def chain(key, start, faulty):
        def sweep(key, state, series):
            # The fault is a sweep that does not see the errors' weights.
            weights = jnp.where(faulty, 1.0, state.errors.weights)
            state = state._replace(errors=state.errors._replace(weights=weights))
            return _extended.sweep(LAW, key, state, series, prior)[0]

        return drifts(key, start, ROUNDS, simulate, sweep, features)

    run, keys = jax.jit(jax.vmap(chain, (0, 0, None))), jax.random.split(jax.random.key(0), CHAINS)
    starts = prior_draws(CHAINS)
    sound, broken = (np.abs(z_scores(run(keys, starts, faulty))) for faulty in (False, True))
    assert sound.max() < z_limit(sound.size) < broken.max(), (sound, broken)


@pytest.mark.experiment
def test_two_shifts_match_enumeration():
    """With all the roots and no lags, the model is conjugate given the dates."""
    prior, roots = model.make_prior(SPACE, **STATED), np.ones(3, bool)
    weights = prior.weights.given_roots(roots)._replace(lags=jnp.log(np.array([1.0, 0])))
    prior = prior._replace(weights=weights)
    state = first_state()._replace(roots=roots, pi=np.zeros(4), lag_coefficients=np.zeros(1))
    pairs = np.array(list(filter(apart, itertools.product(range(NONE + 1), repeat=2))))
    chances = special.softmax([dense_log_weight(state, pair, np.ones(16)) for pair in pairs])

    def chain(key):
        start, sweep = (
            _extended.initial_state(key, SPACE, prior),
            functools.partial(_extended.sweep, PLAIN),
        )
        return run_chain(key, sweep, start, SERIES, prior, 300)[0].date[100:]

    def features(dates):
        return (dates[..., None] == np.arange(NONE + 1)).sum(axis=-2)

    found = jax.jit(jax.vmap(chain))(jax.random.split(jax.random.key(0), 400))
    assert_mean(features(np.asarray(found)).mean(axis=1), chances @ features(pairs))


@pytest.mark.experiment
def test_batched_equals_looped():
    prior, items = (
        model.make_prior(SPACE, **STATED),
        (jax.random.split(jax.random.key(0), 3), prior_draws(3)),
    )

    def step(item):
        return _extended.sweep(LAW, *item, SERIES, prior)[0]

    both = jax.jit(lambda items: (jax.vmap(step)(items), jax.lax.map(step, items)))(items)
    jax.tree.map(lambda a, b: np.testing.assert_allclose(a, b, atol=1e-6), *both)
