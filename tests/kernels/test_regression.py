"""The FBST's Gibbs sampler: checks 1, 2 and 4. Check 3 is in tests/test_fbst.py."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from jaxts_kernels.distributions import InverseWishart
from jaxts_kernels.models import regression as model
from jaxts_kernels.moments import cross_products, temper
from montecarlo import z_limit, z_scores

ROWS, CHAINS, ROUNDS, DF = 6, 20_000, 6, 14.0
X = np.random.default_rng(0).normal(size=(ROWS, 3)) + 0.5
PRECISION = np.array([2.0, 0.5, 4.0])


def proper(equations):
    return model.Prior(jnp.asarray(PRECISION), InverseWishart(DF, 3 * (jnp.eye(equations) + 0.8)))


def from_prior(equations, count):
    rng = np.random.default_rng(1)
    law = stats.invwishart(DF, proper(equations).covariance.scale)
    covariance = law.rvs(count, rng).reshape(count, equations, equations)
    noise = rng.normal(size=(count, 3, equations)) @ np.linalg.cholesky(covariance).mT
    return model.State(noise / np.sqrt(PRECISION)[:, None], covariance)


@pytest.mark.parametrize(
    ("equations", "flat", "heat"), [(1, True, 1), (2, False, 0.4), (9, False, 1)]
)
def test_conditionals_match_the_joint_density(equations, flat, heat):
    y = np.random.default_rng(2).normal(size=(ROWS, equations))
    data = temper(cross_products(X.T, y.T), heat)
    prior = model.flat_prior(data) if flat else proper(equations)

    def joint(coefficients, covariance):
        total = heat * stats.multivariate_normal(cov=covariance).logpdf(y - X @ coefficients).sum()
        if flat:
            return total - (equations + 1) / 2 * np.linalg.slogdet(covariance)[1]
        rows = stats.matrix_normal(rowcov=np.diag(1 / PRECISION), colcov=covariance)
        law = stats.invwishart(DF, prior.covariance.scale)
        return total + rows.logpdf(coefficients) + law.logpdf(covariance)

    @jax.jit
    def densities(state):
        return (
            model.log_density(state, data, prior),
            model.coefficient_conditional(state, data, prior).log_density(state.coefficients),
            model.covariance_conditional(state, data, prior).log_density(state.covariance),
        )

    coefficients, covariances = from_prior(equations, 2)
    base = model.State(coefficients[0], covariances[0])
    others = base._replace(coefficients=coefficients[1]), base._replace(covariance=covariances[1])
    for block, other in enumerate(others, start=1):
        changes = np.subtract(densities(other), densities(base))
        np.testing.assert_allclose(changes[[0, block]], joint(*other) - joint(*base), atol=1e-8)


@functools.cache
def drift(equations):
    """Geweke's test: by how many standard errors functions of the state and the data move."""
    prior = proper(equations)

    def features(state, data):
        parts = [state.coefficients, state.coefficients**2, state.covariance, state.covariance**2]
        return jnp.concatenate(
            [*map(jnp.ravel, parts), model.log_density(state, data, prior)[None]]
        )

    def chain(key, start, extra_df):
        def round_(state, key):
            keys = jax.random.split(key)
            noise = jax.random.normal(keys[0], (ROWS, equations))
            y = X @ state.coefficients + noise @ jnp.linalg.cholesky(state.covariance).T
            data = cross_products(X.T, y.T)
            told = data._replace(observations=data.observations + extra_df)
            moved, _ = model.sweep(keys[1], state, told, prior)
            return moved, (features(state, data), features(moved, data))

        _, (before, after) = jax.lax.scan(round_, start, jax.random.split(key, ROUNDS))
        return jnp.concatenate([after[-1] - before[0], (after - before).sum(axis=0)])

    run = jax.jit(jax.vmap(chain, (0, 0, None)))
    keys, starts = jax.random.split(jax.random.key(0), CHAINS), from_prior(equations, CHAINS)
    return lambda extra_df: z_scores(run(keys, starts, extra_df))


@pytest.mark.parametrize("equations", [1, 3])
def test_the_sweep_keeps_the_joint_distribution_and_the_papers_shape_does_not(equations):
    """The paper's (11) has a shape of (T + 1) / 2, which is one degree of freedom too many."""
    right, wrong = drift(equations)(0.0), drift(equations)(1.0)
    assert np.abs(right).max() < z_limit(right.size) < np.abs(wrong).max()


@pytest.mark.slow
def test_batched_equals_looped():
    y = np.random.default_rng(3).normal(size=(4, ROWS, 2))
    keys = jax.random.split(jax.random.key(0), 4)

    @jax.jit
    def step(key, y):
        data = cross_products(X.T, y.T)
        prior = model.flat_prior(data)
        return model.sampler(data, prior).step(key, model.initial_state(key, data, prior))[0]

    batched = jax.jit(jax.vmap(step))(keys, y)
    for i in range(4):
        for whole, part in zip(batched, step(keys[i], y[i]), strict=True):
            np.testing.assert_allclose(whole[i], part, rtol=1e-9)
