"""Checks 1 and 3 for the errors' law. The models that use it hold its joint-distribution tests."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special, stats

import error_oracle as oracle
from error_oracle import LAW
from jaxts_kernels import _error_law as law
from montecarlo import assert_mean

RESIDUALS = np.random.default_rng(0).standard_t(4, (8, 2)) * [0.7, 1.5]
USED = np.ones((8, 2))
ERRORS = law.Errors(np.array(1), np.array([2.0, 0.5]), np.linspace(0.3, 2, 16).reshape(8, 2))


def test_each_conditional_matches_the_joint_density():
    precisions, squares = ERRORS.season_precisions, RESIDUALS**2
    found = jax.jit(law.freedom_conditional)(squares * precisions, USED).weights
    expected = special.softmax([oracle.log_likelihood(RESIDUALS, i, precisions) for i in range(7)])
    np.testing.assert_allclose(found / found.sum(), expected, rtol=1e-5)

    def log_joint(weights):
        prior = stats.gamma.logpdf(weights, 2.5, scale=1 / (2.5 * oracle.SCALES[1] ** 2))
        return np.sum(prior + stats.norm.logpdf(RESIDUALS, 0, (weights * precisions) ** -0.5))

    shape, rate = law.weights_conditional(ERRORS, squares)
    gaps = [
        log_joint(x) - stats.gamma.logpdf(x, shape, scale=1 / rate).sum()
        for x in (ERRORS.weights, USED)
    ]
    assert gaps[0] == pytest.approx(gaps[1])


def test_the_chain_matches_quadrature():
    grid = np.linspace(-3, 3, 121)
    logs = [[oracle.log_likelihood(RESIDUALS, i, np.exp([u, -u])) for u in grid] for i in range(7)]
    chances = special.softmax(np.array(logs) - grid**2 / LAW.spread**2)

    def chain(key):
        def sweep(errors, key):
            return LAW.draw(key, errors, RESIDUALS, USED, jnp.ones(())), None

        last = jax.lax.scan(sweep, law.Errors.plain(8, 2), jax.random.split(key, 30))[0]
        return jnp.append(jnp.arange(7) == last.freedom, jnp.log(last.season_precisions[0]))

    found = jax.jit(jax.vmap(chain))(jax.random.split(jax.random.key(0), 4000))
    assert_mean(found, [*chances.sum(axis=1), chances.sum(axis=0) @ grid])


def test_imitated_errors_keep_the_seasons_scales_and_the_tails():
    residuals = (np.random.default_rng(0).standard_t(3, (5000, 2)) * [1, 4]).ravel()
    new = jax.jit(LAW.imitate, static_argnums=2)(jax.random.key(0), residuals, 2)
    standard = np.abs(np.asarray(new).reshape(-1, 2) / [1, 4])
    # The fit's own error is below that of these counts, so it is allowed for by halving them.
    assert_mean(
        (standard[:2500, :, None] > [1, 4]).reshape(-1, 4), np.tile(2 * stats.t.sf([1, 4], 3), 2)
    )
