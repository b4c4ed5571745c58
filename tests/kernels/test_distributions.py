import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import integrate, special, stats

from jaxts_kernels.distributions import Categorical, InverseGamma, Normal, TruncatedNormal
from jaxts_kernels.distributions._normal import quick_normals, quick_uniforms, standard_normals
from jaxts_kernels.linalg import factorize
from jaxts_kernels.special import erfcx, log, log1p, normal_quantile
from jaxts_kernels.student import StudentKernel
from montecarlo import assert_distributed, assert_mean, assert_rate

DRAWS = 100_000


@jax.jit
def sample(law):
    return jax.vmap(law.sample)(jax.random.split(jax.random.key(0), DRAWS))


@pytest.mark.parametrize("shape", [0.3, 1.0, 4.5, 1000.0])
def test_inverse_gamma(shape):
    law, expected = InverseGamma(shape, 2.0), stats.invgamma(shape, scale=2)
    assert_distributed(sample(law), expected.cdf)
    assert law.log_density(0.4) == pytest.approx(expected.logpdf(0.4))


@pytest.mark.parametrize(("center", "sd"), [(0.2, 1), (1.05, 0.01), (-1.3, 0.01), (1.1, 1e-4)])
def test_truncated_normal_also_far_in_a_tail(center, sd):
    law = TruncatedNormal(jnp.array(center, float), jnp.array(sd, float), -1.0, 1.0)
    expected = stats.truncnorm((-1 - center) / sd, (1 - center) / sd, center, sd)
    assert_distributed(sample(law), expected.cdf)
    assert law.log_density(expected.median()) == pytest.approx(expected.logpdf(expected.median()))


def test_categorical_never_picks_an_empty_choice():
    weights = np.arange(23.0) * (np.arange(23) % 3 > 0) * (np.arange(23) < 20)
    with np.errstate(divide="ignore"):
        law = Categorical.from_log_weights(jnp.asarray(np.log(weights) + 5000))
    assert_rate(np.bincount(sample(law), minlength=23) / DRAWS, weights / weights.sum(), DRAWS)


def test_masked_normal_is_the_smaller_regression():
    precision = np.array([[2.0, 0.8, 0.3], [0.8, 1.0, -0.2], [0.3, -0.2, 3.0]])
    factor, mean = factorize(jnp.asarray(precision)), np.array([1.0, -2.0, 0.0])
    draws = np.asarray(sample(Normal(factor, factor.lower.T @ mean, 0.5, jnp.arange(3) < 2)))
    assert not draws[:, 2].any()
    assert_mean(draws, mean)
    errors = (draws - mean)[:, :2]
    assert_mean(errors[:, :, None] * errors[:, None], 0.5 * np.linalg.inv(precision[:2, :2]))


def test_erfcx():
    x = np.r_[np.linspace(0, 40, 4001), 1e9, np.inf]
    np.testing.assert_allclose(erfcx(jnp.asarray(x)), special.erfcx(x), rtol=1e-13)


@pytest.mark.parametrize("power", [5.0, 50.3, 2000.0])
def test_student_integrals_against_adaptive_quadrature(power):
    centers, scales = (
        grid.ravel() for grid in np.meshgrid([-1.4, -0.2, 0.97, 1.0, 1.02, 1.3], [0.02, 0.3, 2.0])
    )
    kernel = StudentKernel(jnp.asarray(centers), jnp.asarray(scales), power)

    def reference(center, scale, tilt):
        top = np.clip(center, -1, 1)
        near = np.clip(top + np.outer([-1, 1], np.logspace(-5, 0, 6)).ravel(), -1, 1)

        def log_height(x):
            return tilt * x - power * np.log1p(((x - center) / scale) ** 2)

        def moment(order):
            def height(x):
                return (x + 2) ** order * np.exp(log_height(x) - log_height(top))

            return integrate.quad(height, -1, 1, points=near, epsabs=0, epsrel=1e-9, limit=200)[0]

        return np.log(moment(0)) + log_height(top), moment(1) / moment(0) - 2

    weighted = kernel.integrate_weighted(-1.0, 1.0, lambda x: 3 * x)
    for found, tilt in [(kernel.integrate(-1.0, 1.0), 0), (weighted, 3)]:
        expected = [reference(*pair, tilt) for pair in zip(centers, scales, strict=True)]
        np.testing.assert_allclose(np.transpose(found), expected, rtol=0, atol=1e-6)


def test_logarithms_to_rounding_and_at_their_edges():
    x = np.r_[np.logspace(-300, 300, 6001), np.linspace(0.5, 2, 1001), 0, -1, np.inf, np.nan]
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(log(x), np.log(x), rtol=1e-15)
        np.testing.assert_allclose(log1p(np.r_[x, -x]), np.log1p(np.r_[x, -x]), rtol=1e-15)
    assert (jax.grad(log)(4.0), jax.grad(log1p)(1.0)) == (0.25, 0.5)
    assert log(jnp.float32(1e-20)) == pytest.approx(np.log(1e-20), rel=1e-6)


def test_quick_variates():
    assert_distributed(quick_normals(jax.random.key(0), (DRAWS + 3,)), stats.norm.cdf)
    assert_distributed(quick_uniforms(jax.random.key(0), (DRAWS + 3,)), stats.uniform.cdf)


def test_the_quick_normal_quantile_gives_the_variates_of_jax():
    key = jax.random.key(0)
    np.testing.assert_allclose(
        standard_normals(key, (9999,)), jax.random.normal(key, (9999,)), rtol=1e-11
    )
    tails = 2.0 ** -np.arange(1, 54)
    np.testing.assert_allclose(normal_quantile(1 - tails), stats.norm.isf(tails / 2), rtol=1e-12)
