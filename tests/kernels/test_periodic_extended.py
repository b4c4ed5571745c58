"""Checks 1, 2 and 4 for the extended periodic model, and for forecasts with weighted rows."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import error_oracle
from error_oracle import LAW
from geweke import drifts
from jaxts_kernels.distributions import InverseGamma
from jaxts_kernels.models import periodic as model
from jaxts_kernels.models.periodic import _extended as extended, _weighted as weighted
from jaxts_kernels.models.periodic._sampled_tests import yearly_root
from jaxts_kernels.periodicity import continue_path, path_variances, varying_path_variances
from montecarlo import z_limit, z_scores

CHAINS, ROUNDS = 10_000, 5
SPACE = model.ModelSpace(15, 2, "ct", 3, 1, 2, "changes", 2)
INITIAL, SERIES = np.array([0.3, -0.5, 0.8]), np.random.default_rng(0).normal(size=15).cumsum()
VARIANCE = InverseGamma(np.array(6.0), np.array(5.0))
PRIOR = extended.ExtendedPrior(
    np.array([4.0, 9, 100, 30, 30]),
    np.array(0.8),
    VARIANCE,
    np.array([0.3, 0.3, 0.4]),
    np.array([0.2, 0.5, 0.3]),
)


def data_of(series):
    return model.make_data(jnp.asarray(series), SPACE)


def prior_draws(count):
    rng = np.random.default_rng(0)
    variance = stats.invgamma.rvs(6, scale=5, size=count, random_state=rng)
    orders, kind = (
        1 + rng.choice(3, (count, 2), p=PRIOR.orders),
        rng.choice(3, count, p=PRIOR.kinds),
    )
    coefficients = rng.normal(size=(count, 5, 2)) / np.sqrt(PRIOR.precision)[:, None]
    coefficients *= np.arange(5)[:, None] < 2 + orders[:, None]
    date = rng.choice(13, count, p=np.asarray(data_of(SERIES).dates)) * (kind > 0)
    shifts = rng.normal(size=(count, 2, 2)) * np.sqrt(variance * (kind > 0) / 0.8)[:, None, None]
    shifts = np.where(kind[:, None, None] == extended.COMMON, shifts[..., :1], shifts)
    errors = error_oracle.draw_errors(rng, count, 6, 2)
    return extended.ExtendedState(orders, coefficients, kind, date, shifts, variance, errors)


def dense_log_density(state, kind, date, orders, shift=0.0):
    """Of the changes less ``shift``, with the coefficients and any shift integrated out."""
    changes, rows = np.diff(SERIES), np.arange(12)
    terms = np.stack([np.ones(12), 2 * (rows + 4) / 15 - 1])
    regressors = np.vstack([terms, SERIES[2:-1], changes[1:-1], changes[:-2]])
    regressors *= np.arange(5)[:, None] < 2 + np.tile(orders, 6)
    same, before = (rows - rows[:, None]) % 2 == 0, terms * (rows < date)
    covariance = regressors.T / PRIOR.precision @ regressors * same
    covariance += before.T @ before * (same | (kind == extended.COMMON)) * state.variance / 0.8
    covariance += np.diag(state.variance / state.errors.precisions().ravel())
    return stats.multivariate_normal.logpdf(changes[2:] - shift, cov=covariance)


def test_the_laws_of_the_shift_and_the_orders_match_dense_ones():
    state, data = jax.tree.map(lambda x: x[2], prior_draws(3)), data_of(SERIES)
    found = jax.jit(extended.shift_conditional)(state, data, PRIOR)[0].weights.reshape(3, -1)
    chances = np.vstack([np.eye(13)[0], data.dates, data.dates]) * PRIOR.kinds[:, None]
    assert np.array_equal(found > 0, chances > 0)
    gaps = [
        np.log(found[kind, date] / chances[kind, date])
        - dense_log_density(state, kind, date, state.orders)
        for kind, date in np.argwhere(chances)
    ]
    assert np.ptp(gaps) < 1e-8

    state = state._replace(date=np.array(0))
    found = extended.log_order_weights(jax.jit(extended.regress)(state, data, PRIOR), PRIOR)
    found -= np.log(PRIOR.orders)[:, None]
    gaps = [
        found[a, 0] + found[b, 1] - dense_log_density(state, 0, 0, [a + 1, b + 1])
        for a, b in np.ndindex(3, 3)
    ]
    assert np.ptp(gaps) < 1e-8


def test_the_yearly_root_is_that_of_the_companion_matrices():
    phi = np.random.default_rng(0).normal(0, 0.6, (3, 4))
    matrix = np.linalg.multi_dot([np.vstack([own, np.eye(2, 3)]) for own in phi.T[::-1]])
    assert yearly_root(jnp.asarray(phi)) == pytest.approx(1 - np.linalg.det(np.eye(3) - matrix))
    assert yearly_root(jnp.asarray(phi[:1])) == pytest.approx(phi[0].prod())


def test_a_forecasts_variance_weighs_each_shock_by_its_own():
    phi = jnp.array([[0.5, 2.0]])[..., None]
    found = varying_path_variances(phi, jnp.array([[1.0], [3], [2]]))
    np.testing.assert_allclose(found[:, 0], [1, 4 + 3, 7 / 4 + 2])
    np.testing.assert_allclose(
        varying_path_variances(phi, jnp.ones((5, 1))), path_variances(phi, 5)
    )


def simulate(key, coefficients, forcing, variance, errors):
    phi = model.level_coefficients(coefficients, data_of(SERIES))
    shocks = jnp.sqrt(variance / errors.precisions()) * jax.random.normal(key, (6, 2))
    path = continue_path(jnp.asarray(INITIAL[::-1]), phi, (forcing + shocks).ravel())
    return data_of(jnp.concatenate([INITIAL, path]))


def assert_only_the_sound_sweep_keeps_the_law(starts, simulate, sweep, features):
    def chain(key, start, faulty):
        return drifts(key, start, ROUNDS, simulate, lambda *given: sweep(faulty, *given), features)

    run, keys = jax.jit(jax.vmap(chain, (0, 0, None))), jax.random.split(jax.random.key(0), CHAINS)
    sound, broken = (np.abs(z_scores(run(keys, starts, faulty))) for faulty in (False, True))
    assert sound.max() < z_limit(sound.size) < broken.max(), (sound, broken)


@pytest.mark.slow
def test_the_sweep_keeps_the_joint_distribution_and_a_broken_one_does_not():
    def series(key, state):
        blank = data_of(SERIES)
        forcing = -extended.residuals(state, blank._replace(columns=0 * blank.columns))
        return simulate(key, state.coefficients, forcing, state.variance, state.errors)

    def sweep(faulty, key, state, data):
        prior = PRIOR._replace(shift_precision=PRIOR.shift_precision * (1 + faulty))
        return extended.sweep(LAW, key, state, data, prior)[0]

    def features(state, data):
        fit = jnp.sum(extended.residuals(state, data) ** 2 * state.errors.precisions())
        parts = state.orders, state.coefficients.ravel(), state.shifts.ravel(), state.date[None]
        own = [jnp.arange(3) == state.kind, jnp.stack([1, fit]) / state.variance]
        return jnp.concatenate(
            [*own, *parts, *(x**2 for x in parts), error_oracle.features(state.errors)]
        )

    assert_only_the_sound_sweep_keeps_the_law(prior_draws(CHAINS), series, sweep, features)


@pytest.mark.experiment
def test_the_forecasts_sweep_keeps_the_joint_distribution_and_a_broken_one_does_not():
    precision, shared = np.array([4.0, 9, 2, 2, 200, 60, 60]), np.array([4.0, 9, 2, 2, 200, 60, 60])
    prior = model.Prior(precision[:, None], shared, VARIANCE, PRIOR.orders, np.array(0.8))
    rng, other = np.random.default_rng(1), prior_draws(CHAINS)
    order = other.orders[:, 0]
    coefficients = rng.normal(size=(CHAINS, 7, 2)) + rng.normal(size=(CHAINS, 7, 1))
    coefficients *= np.sqrt(
        other.variance[:, None] / precision * (np.arange(7) < 4 + order[:, None])
    )[..., None]
    drawn = model.Parameters(
        *np.int32([order, 0 * order, other.date]), coefficients, other.variance
    )
    drawn = jax.tree.map(lambda x: np.repeat(x[..., None], 2, -1), drawn)
    starts = weighted.WeightedState(drawn, other.errors, np.ones((CHAINS, 2, 2)))

    def first(state):
        return jax.tree.map(lambda x: x[..., 0], state.drawn)

    def series(key, state):
        one, blank = first(state), data_of(SERIES)
        forcing = -weighted.residuals(one, blank._replace(columns=0 * blank.columns))
        return simulate(key, one.coefficients, forcing, one.variance, state.errors)

    def sweep(faulty, key, state, data):
        own = prior._replace(shared_precision=shared * (1 + faulty))
        return weighted.WeightedChain(LAW, 2).sweep(key, state, data, own)[0]

    def features(state, data):
        one = first(state)
        fit = jnp.sum(weighted.residuals(one, data) ** 2 * state.errors.precisions())
        own = jnp.stack([one.order, one.date, 1 / one.variance, fit / one.variance])
        values = one.coefficients.ravel()
        return jnp.concatenate([own, values, values**2, error_oracle.features(state.errors)])

    assert_only_the_sound_sweep_keeps_the_law(starts, series, sweep, features)


@pytest.mark.experiment
def test_batched_equals_looped():
    items, data = (jax.random.split(jax.random.key(0), 3), prior_draws(3)), data_of(SERIES)

    def step(item):
        return extended.sweep(LAW, *item, data, jax.tree.map(jnp.asarray, PRIOR))[0]

    both = jax.jit(lambda items: (jax.vmap(step)(items), jax.lax.map(step, items)))(items)
    jax.tree.map(lambda a, b: np.testing.assert_allclose(a, b, atol=1e-6), *both)
