"""The shared estimators on models whose evidence is known."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import signal, stats

from jaxts_kernels.evidence import bridge_sampling, chib_jeliazkov
from montecarlo import assert_calibrated

SEEDS, CHAINS, DRAWS = 100, 4, 500


def sticky(rng, draws):
    """Chains that keep their last draw with chance 0.8, so that their errors are correlated."""
    fresh = np.where(rng.random(draws.shape[:3]) < 0.2, np.arange(draws.shape[2]), 0)
    return np.take_along_axis(draws, np.maximum.accumulate(fresh, axis=2)[..., None], axis=2)


def over_seeds(estimate, *arrays):
    return jax.jit(jax.vmap(estimate))(jax.random.split(jax.random.key(0), SEEDS), *arrays)


def test_the_bridge_recovers_a_conjugate_regression():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(12, 2))
    y = x @ [1, -1] + rng.normal(size=12)
    exact = stats.multivariate_t.logpdf(y, shape=np.eye(12) + x @ x.T, df=6)
    covariance = np.linalg.inv(x.T @ x + np.eye(2))
    mean, shape = covariance @ x.T @ y, (SEEDS, CHAINS, DRAWS)
    variance = (3 + (y @ y - mean @ x.T @ y) / 2) / rng.gamma(3 + 6, size=(*shape, 1))
    slopes = mean + np.sqrt(variance) * rng.multivariate_normal([0, 0], covariance, shape)

    def log_density(point):
        """The variance is not transformed, so some proposals fall outside its support."""
        residuals = jnp.concatenate([y - x @ point[:2], point[:2]])
        normal = jax.scipy.stats.norm.logpdf(residuals, scale=jnp.sqrt(point[2])).sum()
        found = normal + 3 * np.log(3) - np.log(2) - 4 * jnp.log(point[2]) - 3 / point[2]
        return jnp.where(point[2] > 0, found, -jnp.inf)

    draws = sticky(rng, np.concatenate([slopes, variance], axis=-1))
    assert_calibrated(
        *over_seeds(lambda key, own: bridge_sampling(key, log_density, own), draws), exact
    )


def test_the_bridge_counts_the_models_that_it_does_not_visit():
    rng, shape = np.random.default_rng(0), (SEEDS, CHAINS, DRAWS)
    small = rng.random(shape) < 0.3
    draws = sticky(rng, rng.laplace(size=(*shape, 2)) * np.stack([np.ones(shape), ~small], -1))

    def estimate(key, own):
        def log_density(point):
            return 5 + np.log(0.3 / 2) - jnp.abs(point[0])

        active = np.array([True, False])
        return bridge_sampling(key, log_density, own, active=active, in_model=own[..., 1] == 0)

    assert_calibrated(*over_seeds(estimate, draws), 5.0)


def test_chib_and_jeliazkov_recover_a_normal_integral():
    """The step is a random walk of unit sd, and the point is 0.5."""
    rng = np.random.default_rng(0)
    shocks = rng.normal(size=(SEEDS, CHAINS, DRAWS + 100))
    draws = signal.lfilter([0.6], [1, -0.8], shocks)[..., 100:]
    proposed = 0.5 + rng.normal(size=(SEEDS, 1000))
    arrivals = stats.norm.logpdf(0.5 - draws) + np.minimum((draws**2 - 0.25) / 2, 0)
    departures = np.minimum((0.25 - proposed**2) / 2, 0)
    found = over_seeds(lambda _, *flows: chib_jeliazkov(-0.125, *flows), arrivals, departures)
    assert_calibrated(*found, np.log(2 * np.pi) / 2)


@pytest.mark.parametrize("value", [-np.inf, np.nan])
def test_a_density_that_fails_gives_nan(value):
    draws = np.random.default_rng(0).normal(size=(2, 20, 1))
    estimate = jax.jit(lambda value: bridge_sampling(jax.random.key(0), lambda _: value, draws))
    assert np.isnan(estimate(value)).all()
