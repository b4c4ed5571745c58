"""Fitted nulls have the roots that they impose, and each scheme draws the errors that it says."""

import jax
import numpy as np
import pytest
from scipy.signal import lfilter

from jaxts_kernels.bootstrap import FittedNull, simulate_null
from jaxts_kernels.models import periodic, seasonal_unit_root
from jaxts_kernels.models.periodic._null import fitted_null as periodic_null
from jaxts_kernels.models.seasonal_unit_root._null import fitted_null as seasonal_null
from montecarlo import assert_mean, z_limit

pytestmark = pytest.mark.usefixtures("unoptimized")

MODELS = {
    "plain": (np.array([1.3, -0.3]), ()),
    "periodic": (np.array([[1.25, 0.8, 1.0]]), ()),
    "system": (np.array([[[0.9, 0.2], [0.1, 0.8]], [[0.1, 0.0], [-0.1, 0.0]]]), (2,)),
}


def noise(*shape):
    return np.random.default_rng(1).normal(size=shape)


@pytest.mark.parametrize("name", MODELS)
def test_each_scheme_draws_its_errors(name):
    coefficients, width = MODELS[name]
    forcing = noise(20, *width)[::-1]

    def errors(key, series):
        null = FittedNull.of(series, coefficients, forcing)
        drawn = [simulate_null(key, null, one) for one in ("wild", "resampled", "normal")]
        return null.residuals, *(FittedNull.of(y, coefficients, forcing).residuals for y in drawn)

    series, keys = noise(20 + len(coefficients), *width), jax.random.split(jax.random.key(0), 200)
    found = jax.jit(jax.vmap(errors, (0, None)))(keys, series)
    (own, *_), wild, resampled, normal = (np.reshape(x, (200, 20, -1)) for x in found)
    signs = wild / own
    np.testing.assert_allclose(signs * signs[..., :1], 1, rtol=1e-9)
    assert_mean(signs[..., 0].ravel(), 0.0)
    distances = np.abs(resampled[:, :, None] - (own - own.mean(axis=0))).max(axis=-1)
    assert distances.min(axis=-1).max() < 1e-9
    assert len(set(distances[:, 0].argmin(axis=-1))) == 20
    rows = normal.reshape(4000, -1)
    assert_mean(rows[:, :, None] * rows[:, None], own.T @ own / 20)


def test_the_periodic_null_keeps_only_a_plain_drift_or_shift():
    space, time = periodic.ModelSpace(201, 4), np.arange(200)
    pattern = np.tile([2.0, -2, 1, -1], 50)
    means = np.array([0 * time, 0 * time + 1, 2 * (time >= 120), pattern * (time >= 120)])
    errors = noise(200) - noise(200).mean() + 0.05
    series = np.pad(means + errors, ((0, 0), (1, 0))).cumsum(axis=1)
    forcing = jax.jit(jax.vmap(lambda y: periodic_null(y, np.ones(4), space).forcing))(series)
    # The last regime has twenty years, so each intercept has this standard error.
    np.testing.assert_allclose(forcing, means, atol=z_limit(32) / np.sqrt(20))
    np.testing.assert_allclose(forcing.sum(axis=1)[::3], 0, atol=0.1)


def test_the_seasonal_null_has_its_roots_and_finds_a_break_in_the_drifts():
    space = seasonal_unit_root.ModelSpace(200, 4, "ct", 0, 2, 1)
    fit = jax.jit(lambda y, roots: seasonal_null(y, roots, space))
    drifts = np.tile([3.0, -3, 2, -2], 50) * (np.arange(200) >= 70)
    walk, broken = lfilter([1], [1, 0, 0, 0, -1], [noise(200), noise(200) + drifts])
    for roots in np.array([[1, 0, 0], [0, 1, 0], [1, 0, 1], [1, 1, 1]], bool):
        polynomial = np.append(-fit(walk, roots).coefficients[::-1], 1)
        np.testing.assert_array_equal(np.abs(np.polyval(polynomial, [1, 1j, -1])) < 1e-9, roots)
    assert np.ptp(fit(walk, roots).forcing) < 1e-9
    found = fit(broken, roots).forcing
    np.testing.assert_allclose(found - found.mean(), drifts[6:], atol=z_limit(8) / np.sqrt(16))
