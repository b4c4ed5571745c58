"""The short-run terms are a moving average, four lags and a seasonal lag, any of which may be zero.

They are held as ``[6, *batch]``: the moving average's coefficient, four partial autocorrelations,
and the seasonal lag's coefficient. Any such vector within the bounds is stationary and invertible.
"""

import math
from collections.abc import Sequence

import jax.numpy as jnp
from jaxtyping import Array, Float

from jaxts_kernels._storage import store
from jaxts_kernels.linalg import widen
from jaxts_kernels.models.robust_unit_root._time import (
    accumulate,
    add_lags,
    at,
    periods,
    pick,
)

ARMA_TERMS, ARMA_BOUND = 6, 0.9
# Within the bound, a shock's effect on the moving average's inverse is 2e-12 after so many periods.
_MEMORY = 256

# Measurement error makes a moving average negative, and inertia makes a first lag positive.
_TILT = -0.8, 0.6, 0.0, 0.0, 0.0, 0.0

_CHOICE = 0.36, 0.3, 0.14, 0.06, 0.06, 0.08
_SWAP, _DEATH, _BIRTH_SCALE = 0.15, 0.35, 0.16
ARMA_VARIATES = 4


def lag_polynomial(arma: Array, root: Array | None = None) -> list[Array]:
    """Return the coefficients of L, L^2, ... in the lags' polynomial, times any 1 - root L."""
    found: list[Array] = []
    for partial in arma[1:-1]:  # This is the recursion of Durbin and Levinson.
        found = [x - partial * y for x, y in zip(found, found[::-1], strict=True)] + [-partial]
    if root is not None:
        own, earlier = [*found, 0 * root], [jnp.ones_like(root), *found]
        found = [x - root * y for x, y in zip(own, earlier, strict=True)]
    return list(store(jnp.stack(found)))


def full_polynomial(arma: Array, season: int, root: Array | None = None) -> Array:
    """Return the coefficients of `lag_polynomial` times the seasonal factor, from L^0 on."""
    one = jnp.ones_like(arma[0])
    found = jnp.stack([one, *lag_polynomial(arma, root), *[0 * one] * season])
    return add_lags(found, [-arma[-1]], season) if season else found


def whiten(values: Array, arma: Array, season: int, root: Array | None = None) -> Array:
    """Return the shocks behind ``values[time, ..., *batch]``, which start from rest.

    The seasonal lag is ``season``, or 0 for none. With a ``root``, that factor is removed as well.
    """
    values = jnp.broadcast_to(values, jnp.broadcast_shapes(values.shape, arma.shape[1:]))
    if season:
        values = add_lags(values, [-arma[-1]], season)
    return accumulate(add_lags(values, lag_polynomial(arma, root)), -arma[0], _MEMORY)


def long_run_variance(arma: Array) -> Array:
    """Return the variance of long sums, per period, for unit shocks and without the seasonal lag.

    It scales the start. With the seasonal lag's gain as well, a start could be so far out that its
    decay passed for a drift.
    """
    return ((1 + arma[0]) / (1 + sum(lag_polynomial(arma)))) ** 2


def log_arma_prior(arma: Array, chances: Float[Array, "6"]) -> Array:
    """Return the log prior of the terms, each of which is present by its chance.

    A term that is present has the density 0.75 (1 - x^2) (1 + tilt x), in units of the bound.
    """
    chances, x = widen(chances, arma.ndim), jnp.clip(arma / ARMA_BOUND, -1, 1)
    slab = 0.75 / ARMA_BOUND * (1 - x**2) * (1 + widen(jnp.array(_TILT), x.ndim) * x)
    return jnp.log(math.prod(jnp.where(arma == 0, 1 - chances, chances * slab)))


def arma_candidate(
    uniforms: Sequence[Array], arma: Array, chances: Array, length: Array
) -> tuple[Array, Array]:
    """Return other terms, and the log odds of the way back against the way there.

    A term that is absent is born, and one that is present dies or takes a step. Or the moving
    average and the first lag change places, since each can stand in for the other.
    """
    swapping, which, dying, noise = uniforms
    place = pick(which, widen(jnp.array(_CHOICE) * (chances > 0), arma.ndim))
    old, step = at(arma, place), jnp.log(noise / (1 - noise))
    born, dies = old == 0, (old != 0) & (dying < _DEATH)
    new = jnp.where(dies, 0.0, old + step * jnp.where(born, _BIRTH_SCALE, length**-0.5))
    death_odds = jnp.log(_DEATH) - log_logistic(old + new, 0.0, _BIRTH_SCALE)
    log_odds = jnp.where(born, death_odds, jnp.where(dies, -death_odds, 0.0))
    edited = jnp.where(periods(arma) == place, new, arma)
    swapped = jnp.concatenate([arma[1::-1], arma[2:]])
    return jnp.where(swapping < _SWAP, swapped, edited), jnp.where(swapping < _SWAP, 0.0, log_odds)


def log_logistic(value: Array, center: Array | float, scale: Array | float) -> Array:
    """Return the log density of the logistic law, whose tails suit a proposal."""
    distance = jnp.abs(value - center) / scale
    return -distance - jnp.log(scale * (1 + jnp.exp(-distance)) ** 2)
