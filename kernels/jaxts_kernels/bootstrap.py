"""A bootstrap draws series from an autoregression that was fitted under the null."""

from typing import Any, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, PRNGKeyArray

from jaxts_kernels._error_law import ErrorLaw
from jaxts_kernels._padding import clear_padding, value_count
from jaxts_kernels._storage import store
from jaxts_kernels.distributions._normal import standard_normals
from jaxts_kernels.linalg import factorize, sum_products, widen
from jaxts_kernels.periodicity import continue_path
from jaxts_kernels.processes import recurse
from jaxts_kernels.var import continue_system

__all__ = ["FittedNull", "Scheme", "simulate_null"]

Scheme = Literal["normal", "resampled", "wild"]
# When a null is fitted, BIC charges a break's date as so many coefficients.
DATE_COST = 1


class FittedNull(NamedTuple):
    """A fitted null is an autoregression in levels, of one series or of a system.

        y[t] = sum_j coefficients[j-1] y[t-j] + forcing[t] + e[t]

    The coefficients are ``[lag]``; or ``[lag, season]``, where the first row is in season 0; or for
    a system ``[lag, series, series]``, as in `var`.
    """

    initial: Float[Array, "lags *series"]
    """These are the values before the first row, oldest first."""
    coefficients: Float[Array, "lags ..."]
    forcing: Float[Array, "rows *series"]
    residuals: Float[Array, "rows *series"]
    scale: Float[Array, "..."]
    """This is the errors' sd, or for a system an upper Cholesky factor of their covariance."""

    @classmethod
    def of(
        cls, series: Array, coefficients: Array, forcing: Array, length: ArrayLike | None = None
    ) -> "FittedNull":
        """Return the null with the residuals that ``coefficients`` and ``forcing`` leave.

        ``series`` is ``[time]`` or ``[time, series]``, and starts with the initial values. With a
        ``length``, only so many of its periods hold data, and the later residuals are zeros.
        """
        order, rows = len(coefficients), len(forcing)
        lagged = [series[order - j - 1 :][:rows] for j in range(order)]
        count = value_count(series, length) - order
        if series.ndim > 1:
            residuals = series[order:] - forcing - sum(map(jnp.matmul, lagged, coefficients))
            residuals = clear_padding(residuals, length, order)
            lower, pivots = factorize(residuals.T @ residuals / count)
            scale = (lower * jnp.sqrt(pivots)).T
        else:
            by_season = coefficients.reshape(order, -1)
            by_row = by_season[:, np.arange(rows) % by_season.shape[1]]
            residuals = series[order:] - forcing - sum_products(by_row, lagged)
            residuals = clear_padding(residuals, length, order)
            scale = jnp.sqrt(jnp.sum(residuals**2) / count)
        return cls(series[:order], coefficients, forcing, residuals, scale)


def simulate_null(
    key: PRNGKeyArray, null: FittedNull, scheme: Scheme = "normal", *, rows: ArrayLike | None = None
) -> Float[Array, "time *series"]:
    """Return the initial values of ``null``, followed by a new path from them.

    The ``scheme`` gives the errors. They are "normal" with the fitted scale; "resampled" with
    replacement from the centred residuals, which keeps their tails; or "wild", each residual in its
    own period with a random sign, which also keeps any changes of variance (Liu 1988). The errors
    of a system's period are drawn together. If the null is padded, only its first ``rows``
    residuals are resampled, and that number may be traced.
    """
    if scheme == "normal":
        shocks = jnp.dot(standard_normals(key, null.forcing.shape), null.scale)
    else:
        shocks = redraw(key, null.residuals, scheme, rows)
    forcing, recent = store(null.forcing + shocks), null.initial[::-1]
    if null.initial.ndim > 1:
        path = continue_system(recent, null.coefficients, forcing[:, None])[:, 0]
    elif null.coefficients.ndim > 1:
        path = continue_path(recent, jnp.asarray(null.coefficients), forcing)
    else:
        path = recurse(forcing, null.coefficients, null.initial)
    return jnp.concatenate([null.initial, path])


def simulate_like(
    key: PRNGKeyArray, null: FittedNull, scheme: Scheme, law: ErrorLaw, period: int
) -> Float[Array, "time"]:
    """Return `simulate_null`, but with errors from the fitted ``law`` in place of normal ones."""
    if law and scheme == "normal":
        forcing = null.forcing + law.imitate(key, null.residuals, period)
        null = null._replace(forcing=forcing, scale=jnp.zeros(()))
    return simulate_null(key, null, scheme)


def faint_drift(forcing: Array, direction: Array, variance: Array) -> Array:
    """Return the part of ``forcing`` along ``direction`` if BIC would leave it out, else zeros.

    A unit root adds that part up to a trend, on which the tests' null distributions depend. An
    estimate that is only noise would make the bootstrap's series trend when the data do not.
    """
    drift = direction * (direction @ forcing) / (direction @ direction)
    return jnp.where(drift @ drift > np.log(len(forcing)) * variance, 0.0, drift)


def only_null(null: Any) -> Any:
    """Return ``null`` on the first axis of hypotheses that a test with just one has."""
    return jax.tree.map(lambda part: jnp.asarray(part)[None], null)


def redraw(
    key: PRNGKeyArray, residuals: Array, scheme: Scheme, rows: ArrayLike | None = None
) -> Array:
    """Return the ``residuals`` with random signs if the ``scheme`` is wild, and else resampled."""
    shape, count = residuals.shape[:1], value_count(residuals, rows)
    if scheme == "wild":
        return residuals * widen(jax.random.rademacher(key, shape), residuals.ndim)
    return (residuals - residuals.sum(axis=0) / count)[jax.random.randint(key, shape, 0, count)]
