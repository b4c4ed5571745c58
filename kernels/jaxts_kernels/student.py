"""These functions integrate a Student-t kernel over an interval.

This is what remains of a regression's likelihood in one coefficient, once the others and the
variance are integrated out. Enumerations take millions of these integrals, often far in a tail,
where the incomplete beta function is slow and underflows.

With u the standardised argument, everything is worked in the depth w = log(1 + u^2), in which
the kernel is exp(-power * w). Relative errors are below 1e-6 for a power of 4 or more.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax.scipy.special import gammaln
from jaxtyping import Array, ArrayLike

from jaxts_kernels._storage import store, stored, stores_result
from jaxts_kernels.linalg import widen
from jaxts_kernels.special import erfcx, log, log1p

__all__ = ["Integral", "StudentKernel", "f_tail"]

# sqrt(w / (2 sinh(w / 2))) in powers of w^2, and 1 / sqrt(1 - z) in powers of z.
_SHALLOW_SERIES = (1.0, -1 / 48, 1 / 2560, -61 / 7741440, 1261 / 7431782400, -79 / 20761804800)
_DEEP_SERIES = tuple(math.comb(2 * j, j) / 4**j for j in range(10))
_DEEP = 1.5

# Quadrature covers the kernel until it has fallen by this many log units, which leaves room
# for a weight that pulls the other way.
_WINDOW = 60.0
_LEGENDRE = np.polynomial.legendre.leggauss(64)


class Integral(NamedTuple):
    """This holds the log of an integral, and the mean of the density that the integrand defines."""

    log_mass: Array
    mean: Array


class StudentKernel(NamedTuple):
    """A kernel is the function ``(1 + ((x - center) / scale) ** 2) ** -power``.

    It is a Student-t density with ``2 * power - 1`` degrees of freedom, scaled to a height of one.
    The fields broadcast, and every result has their batch shape.
    """

    center: Array
    scale: Array
    power: ArrayLike

    def log_value(self, x: ArrayLike) -> Array:
        """Return the log of the kernel at ``x``, which is zero at the centre.

        -power log(1 + ((x - center) / scale)^2)
        """
        return -self._depth(x) * self.power

    def log_total(self) -> Array:
        """Return the log of the kernel's integral over the whole line.

        log(scale sqrt(pi) Gamma(power - 1/2) / Gamma(power))
        """
        return log(self.scale) + _log_whole(self.power)

    def integrate(self, lower: ArrayLike, upper: ArrayLike) -> Integral:
        """Return the log integral of the kernel from ``lower`` to ``upper``, and the mean there.

        Both come from series for the tails, and keep their digits however far out the interval
        lies.
        """
        rate = self.power - 0.75
        depths = self._depth(lower), self._depth(upper)
        straddles = (self.center > lower) & (self.center < upper)
        least = jnp.where(straddles, 0.0, jnp.minimum(*depths))
        tails = (_scaled_tail(w, self.power) * jnp.exp(rate * (least - w)) for w in depths)
        low, high = stored(*tails)
        whole = jnp.exp(_log_whole(self.power))
        mass = jnp.where(straddles, whole - low - high, jnp.abs(low - high))
        low, high = (jnp.exp(rate * least - (self.power - 1) * w) for w in depths)
        mean = self.center + self.scale * (low - high) / (2 * (self.power - 1) * mass)
        return Integral(log(self.scale * mass) - rate * least, mean)

    def integrate_weighted(
        self, lower: ArrayLike, upper: ArrayLike, log_weight: Callable[[Array], Array]
    ) -> Integral:
        """Return the log integral of the kernel times ``exp(log_weight(x))``, and the mean.

        The integral runs from ``lower`` to ``upper``, by Gauss-Legendre quadrature on 64 points of
        the `window`. ``log_weight`` has to be smooth, and gets them as ``[64, *batch]``.
        """
        nodes, weights = (widen(part, self.center.ndim + 1) for part in _LEGENDRE)
        x, log_jacobian = self.window(lower, upper, (nodes + 1) / 2)
        log_terms = self.log_value(x) + log_weight(x) + log_jacobian
        largest = log_terms.max(axis=0)
        terms = jnp.exp(log_terms - largest) * weights / 2
        mass = terms.sum(axis=0)
        return Integral(jnp.log(mass) + largest, (terms * x).sum(axis=0) / mass)

    def window(self, lower: ArrayLike, upper: ArrayLike, share: Array) -> tuple[Array, Array]:
        """Return points that cover the kernel's mass in an interval, and the map's log slope.

            x = center + scale sinh(start + (stop - start) share)

        As ``share`` runs from 0 to 1, x runs over the part of (``lower``, ``upper``) where the
        kernel is within exp(-60) of its greatest value there. The second result is log(dx /
        dshare). The sinh tames heavy tails.
        """
        least = self._depth(jnp.clip(self.center, lower, upper))
        reach = jnp.arccosh(jnp.exp((least + _WINDOW / self.power) / 2))
        start = jnp.maximum(jnp.arcsinh((lower - self.center) / self.scale), -reach)
        stop = jnp.minimum(jnp.arcsinh((upper - self.center) / self.scale), reach)
        angle = start + (stop - start) * share
        derivative = (stop - start) * self.scale * jnp.cosh(angle)
        return self.center + self.scale * jnp.sinh(angle), log(derivative)

    @stores_result
    def _depth(self, x: ArrayLike) -> Array:
        return log1p(((x - self.center) / self.scale) ** 2)


def f_tail(ratio: Array, size: int, freedom: ArrayLike) -> Array:
    """Return P(F > ratio * freedom / size), for F with ``size`` and ``freedom`` degrees of freedom.

    For a test, ``ratio`` is the rise in the sum of squares over the unrestricted sum. It broadcasts
    with ``freedom``, while ``size`` is static: each two of it add one term to the Student tail if
    it is odd, and to nothing if it is even.
    """
    depth, half, first = store(log1p(ratio)), jnp.divide(freedom, 2), size % 2 / 2
    share, term, tail = ratio / (1 + ratio), jnp.exp(-half * depth), jnp.zeros_like(ratio)
    if first:
        term *= 2 / jnp.exp(_log_whole(half + 0.5))
        tail = term * _scaled_tail(depth, half + 0.5) * jnp.sqrt(jnp.sqrt(1 + ratio))
        term *= jnp.sqrt(share)
    for j in range(size // 2):
        tail += term
        term *= share * (first + j + half) / (first + j + 1)
    return jnp.minimum(tail, 1.0)


@stores_result
def _log_whole(power: ArrayLike) -> Array:
    return math.log(math.pi) / 2 + gammaln(power - 0.5) - gammaln(power)


def _scaled_tail(depth: Array, power: ArrayLike) -> Array:
    """Return the mass beyond ``depth``, times exp((power - 3/4) depth) against underflow."""
    rate = jnp.subtract(power, 0.75)
    # Shallow: a series of incomplete gamma functions. Each follows from the one before, so they sum
    # to a multiple of the first and a polynomial, whose coefficients depend on the power alone.
    root, polynomial, multiple = store(jnp.sqrt(depth)), jnp.zeros_like(depth), jnp.zeros_like(rate)
    for order in range(2 * len(_SHALLOW_SERIES) - 2, 0, -1):
        coefficient = store((multiple + (order % 2 == 0) * _SHALLOW_SERIES[order // 2]) / rate)
        polynomial, multiple = polynomial * depth + coefficient, (order - 0.5) * coefficient
    first = store((1 + multiple) * jnp.sqrt(math.pi / rate))
    shallow = first * erfcx(jnp.sqrt(rate) * root) + root * polynomial
    # Deep: a power series in exp(-depth).
    quarter = store(jnp.exp(-depth / 4))
    deep = jnp.zeros_like(depth)
    for coefficient in stored(*(c / (rate + 0.25 + j) for j, c in enumerate(_DEEP_SERIES)))[::-1]:
        deep = deep * quarter**4 + coefficient
    return jnp.where(depth < _DEEP, shallow, quarter * deep) / 2
