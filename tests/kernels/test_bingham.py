"""The matrix Bingham-von Mises-Fisher kernel against quadrature."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import special_ortho_group

from jaxts._runtime.compilation import jit
from jaxts_kernels.bingham import BinghamVonMisesFisher
from jaxts_kernels.streams import Purpose, stream
from montecarlo import assert_mean

CHAINS, SWEEPS = 2000, 30
TURN = special_ortho_group.rvs(3, random_state=0)


@jit
def run(linear, inner, outer, rows, columns):
    """All cases are padded to three rows and two columns, and start on the axes."""
    law = BinghamVonMisesFisher(linear, ((inner, outer),))
    start = jnp.tile((jnp.eye(3, 2) * columns)[..., None], CHAINS)
    keys = jax.random.split(stream(0, Purpose.CHAINS, 0), SWEEPS)
    return jax.lax.scan(lambda x, key: (law.step(key, x, rows, columns), None), start, keys)[0]


def on_the_sphere(linear, inner):
    size, pad = len(linear), (0, 3 - len(linear))
    linear = np.pad(linear[:, None], (pad, (0, 1)))
    found = np.array(
        run(linear, np.pad(inner, pad), np.eye(2), np.arange(3) < size, np.arange(2) < 1)
    )
    np.testing.assert_allclose(np.sum(found[:size, 0] ** 2, axis=0), np.sum(found**2, axis=(0, 1)))
    return found[:size, 0].T


def assert_moments(drawn, grid, log_weights):
    weights = softmax(log_weights)
    mean = weights @ grid
    sd = np.sqrt(weights @ (grid - mean) ** 2)

    def features(points):
        z = (points - mean) / sd
        return np.hstack([z, z * np.roll(z, 1, axis=1), np.tanh(z**2)])

    assert_mean(features(drawn), weights @ features(grid))


@pytest.mark.parametrize(
    ("stiff", "linear"), [(3.0, [1.0, -2.0]), (1e8, [0.0, 0.5]), (1e8, [1.2e8, 0.5])]
)
def test_the_circle(stiff, linear):
    angle, turn = (
        np.linspace(0, 2 * np.pi, 400_000, endpoint=False),
        np.array([[0.6, -0.8], [0.8, 0.6]]),
    )
    grid, values = np.column_stack([np.cos(angle), np.sin(angle)]), np.array([-stiff, 1.0])
    drawn = on_the_sphere(turn @ linear, turn * values @ turn.T) @ turn
    assert_moments(drawn, grid, grid**2 @ values + grid @ linear)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "linear", "heights"),
    [
        ([-4.0, 0, 2], [3.0, -1, 0.5], (-1, 1)),
        ([-1e10, -3, 0], [0.0, 1, -0.5], (-1e-4, 1e-4)),
        ([-1e10, -1e3, 0], [1e10, 100, 0.5], (0.5 - 1e-4, 0.5 + 1e-4)),
    ],
)
def test_the_sphere(values, linear, heights):
    # Height and longitude are uniform on the sphere, and the heights left out have no weight.
    steps = (np.arange(1000) + 0.5) / 1000
    height, angle = (
        x.ravel() for x in np.meshgrid(heights[0] + steps * np.ptp(heights), 2 * np.pi * steps)
    )
    grid = np.column_stack([height, *np.sqrt(1 - height**2) * [np.cos(angle), np.sin(angle)]])
    drawn = on_the_sphere(TURN @ linear, TURN * values @ TURN.T) @ TURN
    assert_moments(drawn, grid, grid**2 @ values + grid @ linear)


@pytest.mark.parametrize("size", [2, 3])
def test_two_columns_against_weighted_uniform_frames(size):
    rng, rows = np.random.default_rng(0), np.arange(3) < size
    linear, inner, outer = (
        rng.normal(size=(3, 2)),
        TURN * [-2, 0, 1] @ TURN.T,
        np.array([[1, 0.5], [0.5, -0.3]]),
    )
    drawn = np.moveaxis(run(linear, inner, outer, rows, np.ones(2, bool)), -1, 0)
    np.testing.assert_allclose(drawn.mT @ drawn, np.tile(np.eye(2), (CHAINS, 1, 1)), atol=1e-12)
    frames, triangles = np.linalg.qr(rng.normal(size=(400_000, 3, 2)) * rows[:, None])
    frames *= np.sign(triangles.diagonal(0, 1, 2))[:, None]
    log_weights = np.sum(frames * (linear + inner @ frames @ outer), axis=(1, 2))
    assert_moments(*(x[:, :size].reshape(len(x), -1) for x in (drawn, frames)), log_weights)
