import functools

import jax
import jax.numpy as jnp
import numpy as np
from scipy import signal, stats

from jaxts_kernels.processes import arma, vec
from montecarlo import assert_distributed, assert_mean

KEY = jax.random.key(3)


def many(**parameters):
    simulate = functools.partial(arma, length=12, root=0.0, **parameters)
    return np.asarray(jax.jit(jax.vmap(simulate))(jax.random.split(KEY, 100_000)))


def test_every_term_of_the_recursion():
    shocks, time = np.asarray(arma(KEY, 40, root=0.0)), np.arange(1, 41)
    found = arma(
        KEY,
        40,
        root=0.9,
        intercept=0.5,
        trend=0.01,
        ar=(0.3, -0.1),
        ma=(0.55, 0.2),
        sd=2.0,
        lag_coefficients=(0.35, 0.1),
        break_dates=(11, 30),
        intercept_shifts=(1.0, -2.0),
        trend_shifts=(0.0, 0.1),
    )
    forcing = 0.5 + 0.01 * time + 2 * signal.lfilter([1, 0.55, 0.2], [1, -0.3, 0.1], shocks)
    forcing += (time >= 11) + (time >= 30) * (-2 + 0.1 * (time - 29))
    np.testing.assert_allclose(found, signal.lfilter([1], [1, -1.25, 0.25, 0.1], forcing))


def test_cells_and_lengths_share_their_shocks():
    walk, noise = jax.vmap(lambda root: arma(KEY, 30, root=root))(jnp.array([1.0, 0.0]))
    np.testing.assert_allclose(walk, noise.cumsum())
    np.testing.assert_allclose(arma(KEY, 10), walk[:10])


def test_student_errors_have_unit_variance():
    assert_distributed(many(errors="t", df=5.0)[:, 4], stats.t(5, scale=np.sqrt(3 / 5)).cdf)


def test_garch_errors_have_their_textbook_moments():
    alpha, beta = 0.1, 0.8
    shocks = many(errors="garch", garch_alpha=alpha, garch_beta=beta)
    kurtosis = 3 * (1 - (alpha + beta) ** 2) / (1 - (alpha + beta) ** 2 - 2 * alpha**2)
    correlation = alpha * (1 - alpha * beta - beta**2) / (1 - 2 * alpha * beta - beta**2)
    now, then = shocks[:, 1], shocks[:, 0]
    found = np.stack([then**2, now * then, then**4, (now**2 - 1) * (then**2 - 1)], axis=1)
    assert_mean(found, np.array([1, 0, kurtosis, correlation * (kurtosis - 1)]))


def test_a_system_follows_its_equation_with_shocks_of_the_given_covariance():
    rng = np.random.default_rng(0)
    long_run, lagged = np.outer([-0.3, 0.1], [1, -1]), rng.normal(size=(2, 2, 2)) / 5
    covariance = np.array([[1.0, 0.6], [0.6, 2.0]])
    options = {"intercept": (0.5, -1.0), "trend": 0.001, "covariance": covariance}
    simulate = jax.jit(
        lambda key: vec(key, 20_000, long_run=long_run, lag_coefficients=lagged, **options)
    )
    y = np.pad(simulate(jax.random.key(0)), ((3, 0), (0, 0)))
    steps, time = np.diff(y, axis=0), np.arange(1, 20_001)[:, None]
    fitted = y[2:-1] @ long_run.T + steps[1:-1] @ lagged[0].T + steps[:-2] @ lagged[1].T
    shocks = steps[2:] - fitted - [0.5, -1.0] - 0.001 * time
    assert_mean(shocks, 0)
    assert_mean(shocks[:, :, None] * shocks[:, None], covariance)
    assert_mean(shocks[1:, :, None] * shocks[:-1, None], 0)
