"""The seasonally cointegrated VAR's draws. Ranks are traced, so one compilation serves them all."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import cointegration_oracle as oracle
import geweke
from jaxts._runtime.compilation import jit
from jaxts_kernels import particles, var
from jaxts_kernels.distributions import InverseGamma, InverseWishart
from jaxts_kernels.models import seasonal_cointegration as model
from jaxts_kernels.streams import Purpose, stream
from montecarlo import assert_mean, z_limit, z_scores

RANKS = [(0, 0, 0), (1, 1, 1), (2, 2, 2), (2, 0, 1)]
REAL = np.array([[1, 0.5, 0], [0.5, 2, 0.3], [0, 0.3, 1]]) / 10
SPACES = REAL, REAL[::-1, ::-1], REAL + 0.04j * (np.eye(3, k=1) - np.eye(3, k=-1))
COVARIANCE, SHRINKAGE = (12.0, np.array([[9.0, 3], [3, 6]])), (8.0, 0.3)
LENGTH = 17


def key(number=0):
    return stream(0, Purpose.CHAINS, number)


def prior_at(ranks):
    return jit(model.make_prior)(
        np.array(ranks), SPACES, InverseWishart(*COVARIANCE), InverseGamma(*SHRINKAGE)
    )


def data_of(y, prior):
    terms = model.deterministic_terms("rt", True, len(y), 1)
    return model.make_data(model.regression_columns(y, terms, 1), prior)


@jit
def differences(y, prior):
    """Between two values of each block: in the joint log density, and in the conditional's."""
    data, one, two = data_of(y, prior), *(model.draw_prior(key(i), prior, 1) for i in (1, 2))
    pairs = [
        (
            one._replace(**{name: getattr(two, name)}),
            law(one, data, prior),
            getattr(one, name),
            getattr(two, name),
        )
        for name, law in [
            ("covariance", model.covariance_conditional),
            ("shrinkage", model.shrinkage_conditional),
            ("short_run", model.short_run_conditional),
        ]
    ]
    for f, direction in enumerate([2, 0, 1]):
        loadings = one.loadings[:f] + two.loadings[f : f + 1] + one.loadings[f + 1 :]
        law = model.loadings_conditional(one, data, prior, f)
        pairs.append((one._replace(loadings=loadings), law, one.loadings[f], two.loadings[f]))
        law, residuals = model.vectors_conditional(one, data, prior, f)
        step = jnp.sin(jnp.arange(1.0, len(one.loadings[f]) + 1))
        moved = one.vectors[f] + law.directions[direction] @ step.reshape(-1, 2)
        other = one._replace(vectors=(*one.vectors[:f], moved, *one.vectors[f + 1 :]))
        pairs.append((other, law.step(direction, one.vectors[f], residuals), 0 * step, step))
    others = jax.tree.map(lambda *x: jnp.stack(x), one, *(pair[0] for pair in pairs))
    joint = jax.lax.map(lambda state: model.log_density(state, data, prior), others)
    own = jnp.stack([law.log_density(new) - law.log_density(old) for _, law, old, new in pairs])
    return one, joint, own, model.level_form(one)


@pytest.mark.parametrize("ranks", RANKS)
def test_each_conditional_matches_the_joint_density(ranks):
    y = oracle.simulate(LENGTH)
    state, joint, own, (lagged, on_terms) = jax.device_get(differences(y, prior_at(ranks)))
    expected = oracle.log_density(state, y, 1, "rt", True, ranks, SPACES, COVARIANCE, SHRINKAGE)
    assert joint[0] == pytest.approx(expected, rel=1e-10)
    np.testing.assert_allclose(own, joint[1:] - joint[0], atol=1e-7)
    past, terms = y[-6:-1][::-1], model.deterministic_terms("rt", True, LENGTH, 1)[:, -1]
    in_levels = np.tensordot(past, lagged, 2) + terms @ on_terms
    np.testing.assert_allclose(in_levels, oracle.expected(state, past, LENGTH - 5, "rt", True))


@functools.partial(jit, static=0)
def geweke_drifts(sweep, prior, broken):
    terms = model.deterministic_terms("rt", True, LENGTH, 1)[:, 5:] / np.array(
        [[4], [1], [1], [1], [1]]
    )
    padded = np.pad(terms, ((0, 0), (5, 0)))

    def simulate(key, state):
        lagged, on_terms = model.level_form(state)
        noise = jax.random.normal(key, (LENGTH - 5, 2)) @ jnp.linalg.cholesky(state.covariance).T
        y = var.continue_system(jnp.zeros((5, 2)), lagged, (terms.T @ on_terms + noise)[:, None])
        return model.regression_columns(jnp.pad(y[:, 0], ((5, 0), (0, 0))), padded, 1)

    def step(key, state, columns):
        # The vectors' draws are valid along any directions, and fixed ones compile sooner.
        data = fixed._replace(products=columns @ columns.T)
        # A wrong scale in the vectors' prior, such as the paper's (7) has.
        wrong = (*prior.vector_precisions[:2], prior.vector_precisions[2] * (1 + broken / 2))
        return sweep(key, state, data, prior._replace(vector_precisions=wrong))[0]

    def features(state, columns):
        lagged, on_terms = model.level_form(state)
        sizes = jnp.stack([jnp.sum(x**2) for x in (*state.vectors, *state.loadings)])
        fit = jnp.tanh(lagged[0] * (columns[:2] @ columns[-2:].T) / 10)
        linear = jnp.concatenate([x.ravel() for x in (lagged[:4], on_terms, state.covariance, fit)])
        return jnp.concatenate([linear, linear**2, jnp.sqrt(sizes), jnp.log(state.shrinkage)[None]])

    def chain(key):
        first, rest = jax.random.split(key)
        return geweke.drifts(rest, model.draw_prior(first, prior, 1), 3, simulate, step, features)

    fixed = data_of(oracle.simulate(LENGTH), prior)
    return jax.lax.map(chain, jax.random.split(key(), 12_800), batch_size=128)


@pytest.mark.slow
@pytest.mark.parametrize("sweep", [model.sweep, model.gibbs_sweep])
def test_the_sweep_keeps_the_joint_distribution_and_a_broken_one_does_not(sweep):
    for ranks in RANKS:
        scores = np.abs(z_scores(geweke_drifts(sweep, prior_at(ranks), 0.0)))
        assert scores.max() < z_limit(scores.size * len(RANKS))
    assert np.abs(z_scores(geweke_drifts(sweep, prior_at(RANKS[1]), 1.0))).max() > z_limit(
        scores.size
    )


@pytest.mark.slow
def test_tempering_matches_importance_sampling_and_batched_equals_looped():
    prior = prior_at((1, 2, 1))
    data = jit(data_of)(oracle.simulate(LENGTH) / 4, prior)

    def features(state):
        return jnp.stack(
            [jnp.log(state.shrinkage), *(jnp.sum(x**2, (0, 1)) for x in state.vectors)]
        )

    @jit
    def both(number):
        first, second, third = jax.random.split(key(number), 3)
        evidence, states = model.anneal(
            first, model.draw_prior(second, prior, 1, (64,)), data, prior, 8
        )
        drawn = model.draw_prior(third, prior, 1, (20_000,))
        weights = jnp.exp(model.log_marginal(drawn, data, prior) + 40)
        tempered = jnp.exp(evidence + 40) * jnp.append(1, jax.vmap(features)(states).mean((0, 2)))
        return tempered, jnp.append(weights.mean(), jnp.mean(weights * features(drawn), 1))

    tempered, weighted = np.swapaxes([both(number) for number in range(60)], 0, 1)
    assert_mean((tempered - weighted) / weighted[:, 0].mean(), 0)

    def one(key):
        return model.sweep(key, model.draw_prior(key, prior, 1), data, prior)[0]

    keys = jax.random.split(key(), 3)
    batched, looped = jit(jax.vmap(one))(keys), jit(functools.partial(jax.lax.map, one))(keys)
    jax.tree.map(functools.partial(np.testing.assert_allclose, atol=1e-6), batched, looped)


@pytest.mark.parametrize(
    ("count", "lags", "ranks"),
    [(2, 1, (1, 0, 2)), pytest.param(6, 4, (3, 5, 6), marks=pytest.mark.slow)],
)
def test_explosive_roots_against_eigenvalues(count, lags, ranks):
    @jit
    def draw():
        errors = InverseWishart(count + 2.0, jnp.eye(count))
        prior = model.make_prior(
            ranks, (jnp.eye(count + 1) / 4 / count,) * 3, errors, InverseGamma(2.0, 0.1)
        )
        state = model.draw_prior(key(), prior, lags, (500,))
        return model.level_form(state)[0], model.explosive_roots(state, prior)

    lagged, found = jax.device_get(draw())
    companion = np.tile(np.eye(count * (lags + 4), k=count), (500, 1, 1))
    companion[:, :, :count] = np.moveaxis(lagged, -1, 0).reshape(500, -1, count)
    sizes = np.abs(np.linalg.eigvals(companion))
    assert np.all(
        np.sum(np.abs(sizes - 1) < 1e-9, axis=1) == np.dot(count - np.array(ranks), [1, 1, 2])
    )
    np.testing.assert_array_equal(found, np.sum(sizes > 1 + 1e-9, axis=1))


def test_seasonal_terms_keep_a_noise_free_path_bounded():
    """They must lie in the relations with the phase that the filters give a fixed pattern."""
    pattern = np.resize([[3.0, 1], [0, -2], [-1, 4], [-2, -3]], (405, 2))
    terms = model.deterministic_terms("n", True, 405, 1)
    columns = np.asarray(jit(model.regression_columns, 2)(pattern, terms, 1))
    half_yearly, annual = columns[3:6], columns[6:9] + 1j * columns[9:12]
    for block in (half_yearly, annual):
        ratios = block[:2] / block[2]
        np.testing.assert_allclose(ratios, ratios[:, :1] * np.ones(400), atol=1e-12)


def test_splitting_finds_a_rare_probability():
    @jit
    def estimate(key):
        def count(normals, others):
            return jnp.sum(normals > 0, axis=0) + (others[0] > 0.1)

        return particles.log_rare_probability(
            key, count, lambda key: jax.random.uniform(key, (1, 128)), 20, 32
        )

    runs = np.array([estimate(key(number)) for number in range(100)])
    assert_mean(np.exp(runs) / (0.1 / 2**20), 1)
