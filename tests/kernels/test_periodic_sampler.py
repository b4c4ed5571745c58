"""The periodic model's sampler: its conditionals, its joint law, and forecasts' coverage."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import geweke
import periodic_oracle as oracle
from jaxts._runtime.compilation import jit
from jaxts_kernels import periodicity
from jaxts_kernels.chains import run_chain
from jaxts_kernels.distributions import Categorical, InverseGamma
from jaxts_kernels.models import periodic as model
from montecarlo import assert_mean, assert_rate, z_limit, z_scores

KEY = jax.random.key(0)
POOLED = model.ModelSpace(20, 2, "c", 2, 1, 3)
THESIS = model.ModelSpace(23, 4, "ct", 2, 1, 5, "levels")


def proper_prior(space):
    """Tight on the lags, so that few series explode."""
    if space.form == "levels":
        prior = model.independent_prior(space, term_variance=1, shift_variance=2, lag_variance=0.02)
    else:
        prior = model.pooled_prior(space, periodicity=(0.03, 0.1), lag_variance=0.01)
        prior = prior._replace(shared_precision=prior.shared_precision.at[0].set(1).at[2].set(200))
    return prior._replace(variance=InverseGamma(jnp.array(8.0), jnp.array(7.0)))


def from_prior(key, space, prior):
    keys = jax.random.split(key, 7)
    size, tightnesses = prior.precision.shape
    order, tightness = (
        jax.random.randint(keys[i], (), 0, n) for i, n in enumerate([space.max_order, tightnesses])
    )
    variance = prior.variance.sample(keys[2])
    sd = jnp.sqrt(variance) * (jnp.arange(size) <= 2 * space.terms + order)
    noise = jax.random.normal(keys[3], (size, space.period + 1)) * sd[:, None]
    shared = noise[:, 0] / jnp.sqrt(jnp.inf if space.form == "levels" else prior.shared_precision)
    own = shared[:, None] + noise[:, 1:] / jnp.sqrt(prior.precision[:, tightness, None])
    date = Categorical(model.make_data(jnp.zeros(space.length), space).dates).sample(keys[4])
    date *= jax.random.bernoulli(keys[5])
    return model.State(order + 1, tightness, date, own, shared, variance, jnp.zeros(space.horizon))


def simulate(key, state, space):
    """The series and its future, for the form "changes" with a constant, from two fixed values."""
    seasons = (jnp.arange(2, space.length + space.horizon) - space.length) % space.period
    last, shift, level, change = state.coefficients[:, seasons]
    forcing = last + shift * (jnp.arange(len(seasons)) < state.date)
    forcing += jnp.sqrt(state.variance) * jax.random.normal(key, seasons.shape)

    def step(past, row):
        value = past[0] + row[0] + row[1] * past[0] + row[2] * (past[0] - past[1])
        return (value, past[0]), value

    path = jax.lax.scan(step, (0.5, 0.0), (forcing, level, change))[1]
    return jnp.split(jnp.concatenate([jnp.array([0.0, 0.5]), path]), [space.length])


def dense_log_density(state, y, space, prior):
    size = 2 * space.terms + state.order
    date = state.date and state.date - oracle.grid_date(space, 1) + 1
    regressors, change = oracle.design(np.append(y, state.future), space, date)
    sd, shared = np.sqrt(state.variance), state.shared[:size]
    total = stats.norm.logpdf(change, regressors @ state.coefficients.ravel(), sd).sum()
    own = sd / np.sqrt(prior.precision[:size, state.tightness, None])
    total += stats.norm.logpdf(state.coefficients[:size], shared[:, None], own).sum()
    if prior.shared_precision is not None:
        total += stats.norm.logpdf(shared, 0, sd / np.sqrt(prior.shared_precision[:size])).sum()
    return total + stats.invgamma.logpdf(state.variance, 8, scale=7)


@pytest.mark.parametrize("space", [POOLED, THESIS], ids=["pooled", "the thesis's"])
def test_each_conditional_matches_the_joint_density(space):
    y, prior = oracle.persistent(space.length), proper_prior(space)

    @jit
    def evaluate(order):
        data, keys = model.make_data(y, space), jax.random.split(KEY, 3)
        base = model.initial_state(KEY, data, prior, order, len(prior.precision.T) - 1)
        one = model.sweep(keys[0], base, data, prior)[0]
        other = model.sweep(keys[1], one, data, prior)[0]
        other = other._replace(date=jnp.where(one.date == 6, 9, 6))

        def coefficients(state):
            law = model.coefficient_conditional(one, data, prior)
            own = law.by_season(state.shared, one.variance).log_density(state.coefficients)
            return own + (law.shared(one.variance).log_density(state.shared) if law.pooled else 0)

        laws = {
            ("date",): lambda s: model.date_conditional(one, data, prior).log_density(s.date),
            ("variance",): lambda s: model.variance_conditional(one, data, prior).log_density(
                s.variance
            ),
            ("coefficients", "shared"): coefficients,
        }
        found = []
        for names, law in laws.items():
            moved = one._replace(**{name: getattr(other, name) for name in names})
            found.append((moved, law(moved) - law(one), model.log_density(moved, data, prior)))
        futures = jax.vmap(lambda key: model.draw_future(key, one, data, prior).future)
        start = model.log_density(one, data, prior)
        return one, start, found, futures(jax.random.split(keys[2], 2000))

    joint = functools.partial(dense_log_density, y=y, space=space, prior=jax.device_get(prior))
    for order in (1, 2):
        one, start, found, futures = jax.device_get(evaluate(order))
        for moved, conditional, own in found:
            assert joint(moved) != joint(one)
            np.testing.assert_allclose([conditional, own - start], joint(moved) - joint(one), 1e-8)
        # The joint is normal in the future, so its errors there have to be white noise.
        rows = [oracle.design(np.append(y, future), space, 0) for future in futures]
        errors = np.array([b - a @ one.coefficients.ravel() for a, b in rows])[:, -space.horizon :]
        assert_mean(errors, 0)
        assert_mean(errors[:, None] * errors[..., None], one.variance * np.eye(space.horizon))


def one_residual_each(key, state, data, prior):
    """The thesis's step 2."""
    fitted = state.coefficients[0] + jnp.sum(data.columns[:-1] * state.coefficients[2:, None], 0)
    errors = jnp.append(data.columns[-1] - fitted, 0.0)
    date = Categorical(data.dates * jnp.exp(-(errors**2) / 2 / state.variance)).sample(key)
    return state._replace(date=date * (state.date > 0))


def two_too_many(key, state, data, prior):
    """The thesis's step 5."""
    law = model.variance_conditional(state, data, prior)
    return state._replace(variance=law._replace(shape=law.shape + 1).sample(key))


@pytest.mark.slow
def test_the_sweep_keeps_the_joint_distribution_and_the_thesis_steps_do_not():
    prior = proper_prior(POOLED)
    steps = model.draw_date, one_residual_each, two_too_many

    def features(state, pair):
        (y, _), date, phi = pair, state.date / 10, state.coefficients
        jump = phi[1, 0] * (jnp.diff(y)[jnp.maximum(state.date, 2) - 1] - jnp.diff(y).mean())
        linear = jnp.concatenate([phi.ravel(), state.shared, date[None]])
        return jnp.concatenate([linear, linear**2, jnp.stack([state.variance, jnp.tanh(jump)])])

    def chain(key, fault):
        def sweep(key, state, pair):
            # The second sweep reads the future that the first one drew.
            data, (key, extra) = model.make_data(pair[0], POOLED), jax.random.split(key)
            states = run_chain(key, model.sweep, state._replace(future=pair[1]), data, prior, 2)[0]
            state = jax.tree.map(lambda x: x[-1], states)
            return jax.lax.switch(fault, steps, extra, state, data, prior)

        first, rest = jax.random.split(key)
        start, draw = from_prior(first, POOLED, prior), functools.partial(simulate, space=POOLED)
        return geweke.drifts(rest, start, 3, draw, sweep, features)

    run = jit(jax.vmap(chain, (0, None)))
    scores = [np.abs(z_scores(run(jax.random.split(KEY, 20_000), fault))) for fault in range(3)]
    assert scores[0].max() < z_limit(scores[0].size) < min(scores[1].max(), scores[2].max())


@pytest.mark.slow
def test_intervals_cover_at_their_level_on_data_from_the_prior():
    prior, count = proper_prior(POOLED), 10_000

    def position(key):
        keys = jax.random.split(key, 3)
        y, future = simulate(keys[0], from_prior(keys[1], POOLED, prior), POOLED)
        data = model.make_data(y, POOLED)
        models = model.enumerate_models(data, prior)
        drawn = model.draw_parameters(keys[2], models, data, prior, 64, 4)
        return model.predict(drawn.coefficients, drawn.variance, data).cdf(future)

    positions = np.asarray(jit(lambda k: jax.lax.map(position, k))(jax.random.split(KEY, count)))
    for level in (0.5, 0.9):
        assert_rate(np.mean(abs(positions - 0.5) < level / 2, axis=0), level, count)


@pytest.mark.slow
def test_the_stationary_sweep_matches_rejection_from_exact_draws_and_batched_equals_looped():
    space, chains = THESIS._replace(trend="c", max_breaks=0), 200
    y = oracle.simulate(1.0, space.length, 3, intercepts=1.0)
    data, prior = model.make_data(y, space), model.independent_prior(space, min_order=2)

    def chain(key):
        start = model.initial_state(key, data, prior, 2, breaks=0)
        states = run_chain(key, model.stationary_sweep, start, data, prior, 150)[0]
        return jnp.column_stack([states.future, states.variance])[100:].mean(axis=0)

    @jit
    def exact():
        models = model.enumerate_models(data, prior)
        drawn = model.draw_parameters(KEY, models, data, prior, chains, 200)
        found = model.predict(drawn.coefficients, drawn.variance, data, stationary=True)
        kept = periodicity.is_stationary(model.level_coefficients(drawn.coefficients, data))
        values = jnp.vstack([found.means, drawn.variance]) * found.weights
        return kept.mean(), values.reshape(-1, 200, chains).sum(axis=1).T * chains

    keys, run = jax.random.split(KEY, chains), jit(jax.vmap(chain))
    (share, expected), found = exact(), run(keys)
    assert 0.1 < share < 0.9
    assert_mean(found - expected, 0)
    np.testing.assert_allclose(jit(chain)(keys[7]), found[7], rtol=1e-8)
