"""All missing values are drawn jointly, by a backward information filter and a forward pass.

Write the deviations as u = x + ma lag(x). The errors are then a short filter of x, so the rest of
the sample weighs the last few x by one small quadratic form.
"""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, PRNGKeyArray

from jaxts_kernels.distributions._normal import quick_normals
from jaxts_kernels.linalg import add_up
from jaxts_kernels.models.robust_unit_root._arma import full_polynomial
from jaxts_kernels.models.robust_unit_root._model import Data, Prior, State, errors, precisions
from jaxts_kernels.models.robust_unit_root._time import periods


def fill_gaps(normals: Float[Array, "time *batch"], state: State, data: Data) -> State:
    """Return ``state`` with the draw for the gaps of ``data`` that standard ``normals`` stand for.

    The draw comes from the gaps' joint normal law given everything else. Zeros give its mean, and
    its log density is -sum(normals^2) / 2 over the gaps, plus a constant. ``normals`` is
    ``[time, *batch]``, and the cost is linear in the length.
    """
    polynomial = full_polynomial(state.arma, data.season, state.root)
    zeros = jnp.zeros_like(polynomial)
    # Where a value was observed, the change in x must cancel that of the period before.
    observed = jnp.where(periods(polynomial) == 0, -state.arma[0], zeros)

    def backward(future: Array, period: tuple[Array, ...]) -> tuple[Array, tuple[Array, Array]]:
        """Take in one period. The form is in the changes of x[t], x[t-1], ..., and a one."""
        error, weight, missing = period
        row = jnp.concatenate([polynomial, error[None]])
        wide = jnp.insert(jnp.insert(future, len(future) - 1, 0.0, 0), len(future) - 1, 0.0, 1)
        form = wide + weight * row * row[:, None]
        pivot, cross = form[0, 0], form[0, 1:]
        gain = jnp.where(missing, -cross / pivot, observed)
        past = form[1:, 1:] + gain * cross[:, None] + gain[:, None] * (cross + pivot * gain)
        return past, (gain, jnp.where(missing, pivot**-0.5, 0.0))

    def forward(past: Array, period: tuple[Array, Array]) -> tuple[Array, Array]:
        gain, noise = period
        change = add_up(gain[:-1] * past) + gain[-1] + noise
        return jnp.concatenate([change[None], past[:-1]]), change + state.arma[0] * past[0]

    given = errors(state, data), state.weights * precisions(state, data), data.missing
    gains, sds = jax.lax.scan(backward, zeros * zeros[:, None], given, reverse=True)[1]
    changes = jax.lax.scan(forward, zeros[1:], (gains, sds * normals))[1]
    return state._replace(series=state.series + jnp.where(data.missing, changes, 0.0))


def draw_gaps(key: PRNGKeyArray, state: State, data: Data, prior: Prior) -> State:
    """Return ``state`` with the missing values of ``data`` drawn by `fill_gaps`.

    It costs nothing if no series of the batch has a gap. The ``prior`` is not needed.
    """

    def fill() -> Array:
        return fill_gaps(quick_normals(key, state.series.shape), state, data).series

    return state._replace(series=jax.lax.cond(data.missing.any(), fill, lambda: state.series))
