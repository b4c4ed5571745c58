"""This is the posterior law of a regression's shortfall, which is twice the log surprise's drop.

By Bartlett's decomposition the shortfall is a chi-square variate plus, for each equation, an
independent c - a - a log(c / a), where c is chi-square and a is the power of the determinant in
the surprise. That depends on the dimensions alone, so it is worked out in NumPy while tracing.
The Laplace transform has a closed form, and inverting it through the saddle point keeps the
digits of both tails.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.special import digamma, gammaln, loggamma, polygamma

# The logs of the shortfall over its dimension that are covered, and the polynomial's degree.
DOMAIN, _DEGREE = (-7.0, 6.0), 63
_STEP = 0.2
_NODES = np.arange(_STEP / 2, 24, _STEP)[:, None]


class Law(NamedTuple):
    """The law has the degrees of freedom of the plain chi-square and each c, and the power a."""

    squares: int
    freedoms: tuple[int, ...] = ()
    power: int = 1

    @property
    def dimension(self) -> int:
        return self.squares + len(self.freedoms)

    def log_transform(self, z: np.ndarray) -> np.ndarray:
        """Return log E exp(-z shortfall)."""
        a, log_base = self.power, np.log(1 + 2 * z)
        total = -self.squares / 2 * log_base
        for half in np.divide(self.freedoms, 2):
            total += loggamma(half + a * z) - gammaln(half) - (half + a * z) * log_base
            total += a * z * (1 - math.log(a / 2))
        return total

    def derivatives(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the first two derivatives of `log_transform`, on the real line."""
        a, base = self.power, 1 + 2 * z
        first, second = -self.squares / base, 2 * self.squares / base**2
        for half in np.divide(self.freedoms, 2):
            shape = half + a * z
            first += a * (digamma(shape) + 1 - np.log(a * base / 2)) - 2 * shape / base
            second += a**2 * polygamma(1, shape) - 4 * a / base + 4 * shape / base**2
        return first, second

    def log_tail(self, x: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """Return the log probability above ``x`` where ``upper``, and else below it."""
        pole = min(self.freedoms, default=self.power) / (2 * self.power)
        low, high = np.where(upper, -pole, 0.0), np.where(upper, 0.0, 4 * (self.dimension + 1) / x)
        for _ in range(40):
            saddle = (low + high) / 2
            rising = self.derivatives(saddle)[0] + x - 1 / saddle > 0
            low, high = np.where(rising, low, saddle), np.where(rising, saddle, high)
        # The trapezoid rule on a parabola that follows the path of steepest descent.
        width = (self.derivatives(saddle)[1] + saddle**-2) ** -0.5
        bend = width / (3 * (saddle + pole))
        z = saddle + width * (1j * _NODES - bend * _NODES**2)
        peak = self.log_transform(saddle + 0j).real + saddle * x
        heights = np.exp(self.log_transform(z) + z * x - peak) / z * (1 + 2j * bend * _NODES)
        return peak + np.log(np.abs(heights.real.sum(axis=0)) * width * _STEP / math.pi)


@functools.lru_cache(maxsize=128)
def chi_square_map(law: Law) -> np.ndarray:
    """Return the Chebyshev coefficients of log(y / x) in log(x / dimension).

    Here y is the chi-square quantile, with the law's dimension, that matches a shortfall of x.
    The two agree as the rows grow, so this function is small and smooth.
    """
    half, mean = law.dimension / 2, -law.derivatives(np.zeros(1))[0]

    def log_ratio(position: np.ndarray) -> np.ndarray:
        x = law.dimension * np.exp(position)
        upper = x > mean
        target, y = law.log_tail(x, upper), x * law.dimension / mean
        for _ in range(12):  # Newton's method in log y, in which either log tail is concave
            tail = Law(law.dimension).log_tail(y, upper)
            slope = np.exp(half * np.log(y / 2) - y / 2 - gammaln(half) - tail)
            step = np.where(upper, tail - target, target - tail) / slope
            y *= np.exp(np.clip(step, -1, 1))
        return np.log(y / x)

    return Chebyshev.interpolate(log_ratio, _DEGREE, DOMAIN).coef
