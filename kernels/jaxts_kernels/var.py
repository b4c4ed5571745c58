"""These functions work on vector autoregressions in levels, whose y[t] is a row.

y[t] = forcing[t] + sum_l y[t-l] @ coefficients[l-1]
"""

from collections.abc import Sequence

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels._storage import store, stored
from jaxts_kernels.linalg import multiply, widen

__all__ = [
    "continue_system",
    "count_explosive_roots",
    "from_error_correction",
    "from_seasonal_form",
    "impulse_responses",
]

# The weights on y[t-1] to y[t-4] that keep the long-run root, the half-yearly one, and the real and
# imaginary parts of the annual one. The last two hold the factor 2 that a conjugate term adds.
SEASONAL_FILTERS = np.array([[1.0, 1, 1, 1], [1, -1, 1, -1], [0, -2, 0, 2], [-2, 0, 2, 0]])

_Complex = tuple[Array, Array]


def from_error_correction(
    long_run: Float[Array, "series series *batch"],
    lagged: Float[Array, "lags series series *batch"],
) -> Float[Array, "lags+1 series series *batch"]:
    """Return the coefficients in levels of a system in error-correction form.

        diff(y)[t] = y[t-1] @ long_run + sum_j diff(y)[t-j] @ lagged[j-1]

    ``long_run`` is ``[series, series, *batch]``, and ``lagged`` is
    ``[lags, series, series, *batch]``. The result has the shape of ``lagged`` with one lag more.
    """
    first = long_run + widen(jnp.eye(len(long_run)), long_run.ndim)
    padded = jnp.concatenate([-first[None], lagged, jnp.zeros_like(first)[None]])
    return padded[1:] - padded[:-1]


def from_seasonal_form(
    filtered: Float[Array, "4 series series *batch"],
    lagged: Float[Array, "lags series series *batch"],
) -> Float[Array, "lags+4 series series *batch"]:
    """Return the coefficients in levels of a quarterly system in seasonal form.

        y[t] - y[t-4] = sum_k f[k] @ filtered[k] + sum_j (y[t-j] - y[t-j-4]) @ lagged[j-1]

    The four filters f weigh y[t-1] to y[t-4] by (1, 1, 1, 1), (1, -1, 1, -1), (0, -2, 0, 2) and
    (-2, 0, 2, 0). ``filtered`` is ``[4, series, series, *batch]``, and ``lagged`` is
    ``[lags, series, series, *batch]``. The result has the shape of ``lagged`` with four lags more.
    """
    order = len(lagged) + 4
    yearly = np.eye(order, len(lagged)) - np.eye(order, len(lagged), -4)
    weights = np.hstack([np.pad(SEASONAL_FILTERS.T, ((0, len(lagged)), (0, 0))), yearly])
    last_year = np.eye(order)[3, :, None, None] * np.eye(filtered.shape[1])
    return jnp.tensordot(weights, jnp.concatenate([filtered, lagged]), 1) + widen(
        last_year, lagged.ndim
    )


def continue_system(
    recent: Float[Array, "lags series ..."],
    coefficients: Float[Array, "lags series series *batch"],
    forcing: Float[Array, "steps paths series *batch"],
) -> Float[Array, "steps paths series *batch"]:
    """Return paths of the autoregression that go on from the values ``recent``.

        y[t] = forcing[t] + sum_l y[t-l] @ coefficients[l-1]

    ``recent`` is ``[lags, series]``, latest first, and may have batch axes. ``coefficients`` is
    ``[lags, series, series, *batch]``. ``forcing`` and the result are
    ``[steps, paths, series, *batch]``.
    """
    stacked = coefficients.reshape(-1, *coefficients.shape[2:])

    def step(past: Array, push: Array) -> tuple[Array, Array]:
        value = push + multiply(past, stacked)
        return jnp.concatenate([value, past[:, : -push.shape[1]]], axis=1), value

    start = widen(recent.reshape(1, len(stacked), *recent.shape[2:]), forcing.ndim - 1)
    shape = forcing.shape[1], len(stacked), *forcing.shape[3:]
    return jax.lax.scan(step, jnp.broadcast_to(start, shape), forcing)[1]


def impulse_responses(
    coefficients: Float[Array, "lags series series *batch"],
    impacts: Float[Array, "shock series *batch"],
    horizon: int,
) -> Float[Array, "horizon+1 shock series *batch"]:
    """Return each series' response to each shock, from the impact to ``horizon`` steps later.

        response[0] = impacts,    response[h] = sum_l response[h-l] @ coefficients[l-1]

    ``impacts`` is ``[shock, series, *batch]``, and the result is
    ``[horizon + 1, shock, series, *batch]``.
    """
    forcing = widen(jnp.arange(horizon + 1) == 0, impacts.ndim + 1) * impacts
    return continue_system(jnp.zeros(coefficients.shape[:2]), coefficients, forcing)


def count_explosive_roots(
    coefficients: Float[Array, "lags series series *batch"],
    factors: Sequence[Sequence[float]],
    multiplicities: Int[ArrayLike, "factors"],
) -> Int[Array, "*batch"]:
    """Return how many eigenvalues of the companion matrix lie outside the unit circle.

    ``coefficients`` is ``[lags, series, series, *batch]``, and the result is ``[*batch]``. Imposed
    unit roots are not counted. They are the roots of the lag polynomials ``factors``, such as (1,
    -1) for 1 - B, each as often as ``multiplicities`` says, and have to be fourth roots of one.

    The characteristic polynomial is interpolated between them, and Schur and Cohn's recursion
    counts its roots. That costs less than one product of companion matrices.
    """
    lags, count = coefficients.shape[:2]
    degree, ndim = lags * count, coefficients.ndim - 2
    size = 4 * (degree // 4 + 1)
    points = np.exp(1j * np.pi * np.arange(1, size, 2) / size)
    powers = points[:, None] ** np.arange(degree + 1)

    def at_points(weights: np.ndarray) -> Array:
        return jnp.moveaxis(jnp.tensordot(-weights[:, 1 : lags + 1], coefficients, 1), 0, 2)

    identity = widen(jnp.eye(count), ndim + 2)
    values = _determinant(stored(identity + at_points(powers.real), at_points(powers.imag)))
    imposed = np.log([np.polyval(np.asarray(factor)[::-1], points) for factor in factors])
    weights = powers.conj().T * jnp.exp(-jnp.asarray(multiplicities, float) @ imposed) * 2 / size
    polynomial = jnp.tensordot(
        jnp.hstack([weights.real, -weights.imag]), jnp.concatenate(values), 1
    )

    outside = jnp.zeros(polynomial.shape[1:], int)
    for _ in range(degree):
        ratio = store(polynomial[-1] / polynomial[0])
        polynomial = store(polynomial[:-1] - ratio * polynomial[:0:-1])
        outside += ~(polynomial[0] > 0)
    return outside


def _times(a: _Complex, b: _Complex) -> _Complex:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


def _determinant(matrix: _Complex) -> _Complex:
    """Return the determinant by elimination, on real and imaginary parts, which vectorise."""
    real, imaginary = matrix
    pivot = real[0, 0], imaginary[0, 0]
    if len(real) == 1:
        return pivot
    square = pivot[0] ** 2 + pivot[1] ** 2
    inverse = stored(pivot[0] / square, -pivot[1] / square)
    row = stored(*_times((real[0, 1:], imaginary[0, 1:]), inverse))
    update = _times((real[1:, :1], imaginary[1:, :1]), row)
    rest = stored(real[1:, 1:] - update[0], imaginary[1:, 1:] - update[1])
    return _times(pivot, _determinant(rest))
