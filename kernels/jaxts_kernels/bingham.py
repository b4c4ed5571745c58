"""The matrix Bingham-von Mises-Fisher law is a law of matrices with orthonormal columns."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float, PRNGKeyArray

from jaxts_kernels.linalg import add_up, cross, eigenvectors, multiply, widen

__all__ = ["BinghamVonMisesFisher"]

# Each try halves the arc, more or less. After so many, only rounding can be in the way.
_MOST_TRIES = 200


class BinghamVonMisesFisher(NamedTuple):
    """The density of X is proportional to exp(tr(C'X) + tr(B X'AX)). Any batch axes come last."""

    linear: Float[Array, "rows columns *batch"]
    """This is C."""
    quadratics: tuple[tuple[Array, Array], ...]
    """These are pairs of symmetric matrices (A, B). The terms of several pairs add up."""

    def log_density(self, value: Array) -> Float[Array, "*batch"]:
        """Return tr(C'X) + tr(B X'AX), the log density up to a constant.

        ``value`` is X, shaped ``[rows, columns, *batch]``, and the result is ``[*batch]``.
        """
        return add_up(
            add_up(value * (widen(self.linear, value.ndim) + self._quadratic_term(value)))
        )

    def step(
        self,
        key: PRNGKeyArray,
        value: Float[Array, "rows columns *batch"],
        rows: Bool[ArrayLike, "rows"] = True,
        columns: Bool[ArrayLike, "columns"] = True,
    ) -> Array:
        """Return ``value`` after one sweep of Hoff's (2009) Gibbs sampler.

        The sweep redraws each column given the others, and then rotates each pair of columns. Every
        angle is drawn by slice sampling, which needs no grid however sharp the law is.

        ``value`` and the result are ``[rows, columns, *batch]``. The masks ``rows`` and ``columns``
        say which count; the others are zero, and stay so.
        """
        size, count = value.shape[:2]
        rows, columns = jnp.broadcast_to(rows, size), jnp.broadcast_to(columns, count)
        pairs = np.array(list(itertools.combinations(range(count), 2)), int).reshape(-1, 2)
        keys = jax.random.split(key, count + len(pairs))

        def redraw(value: Array, turn: tuple) -> tuple[Array, None]:
            key, j = turn
            others = value.at[:, j].set(0)
            free = rows.sum() - columns.sum() + 1
            drawn = self._draw_column(key, value[:, j], others, j, rows, free)
            return jnp.where(columns[j], others.at[:, j].set(drawn), value), None

        def rotate(value: Array, turn: tuple) -> tuple[Array, None]:
            key, (i, j) = turn

            def at(cos: Array, sin: Array) -> Array:
                first, second = value[:, i], value[:, j]
                turned = value.at[:, i].set(cos * first + sin * second)
                return turned.at[:, j].set(cos * second - sin * first)

            start = jnp.zeros(value.shape[2:])
            drawn = at(*_slice_circle(key, lambda *x: self.log_density(at(*x)), start + 1, start))
            return jnp.where(columns[i] & columns[j], drawn, value), None

        value = jax.lax.scan(redraw, value, (keys[:count], jnp.arange(count)))[0]
        return jax.lax.scan(rotate, value, (keys[count:], pairs))[0] if len(pairs) else value

    def _quadratic_term(self, value: Array) -> Array:
        pulls = (multiply(multiply(a, value), widen(b, value.ndim)) for a, b in self.quadratics)
        return sum(pulls, jnp.zeros_like(value))

    def _draw_column(
        self, key: PRNGKeyArray, column: Array, others: Array, j: Array, rows: Array, free: Array
    ) -> Array:
        """Draw column j on the sphere that the others leave free, along its form's axes."""
        ndim, identity = others.ndim, widen(jnp.eye(len(others)), others.ndim)
        inside = identity * widen(rows, ndim) - multiply(others, others.swapaxes(0, 1))
        form = sum((widen(a, ndim) * b[j, j] for a, b in self.quadratics), jnp.zeros_like(inside))
        beyond = 1 + 2 * add_up(add_up(jnp.abs(form)))
        values, axes = eigenvectors(
            cross(inside, cross(form, inside)) + beyond * (identity - inside)
        )
        axes *= widen(jnp.arange(len(axes)) < free, ndim - 1)
        linear = (widen(self.linear, ndim) + 2 * self._quadratic_term(others))[:, j]
        linear, start = (cross(axes, x[:, None])[:, 0] for x in (linear, column))
        drawn = multiply(axes, _draw_on_sphere(key, start, values, linear, free)[:, None])
        drawn = multiply(inside, drawn)[:, 0]
        return drawn / jnp.sqrt(add_up(drawn**2))


def _draw_on_sphere(
    key: PRNGKeyArray, point: Array, squares: Array, linear: Array, size: Array
) -> Array:
    """Move the first ``size`` coordinates of y under the density exp(squares y^2 + linear y).

    Hoff draws each coordinate with the rest in proportion, which sticks if one of those is pinned
    away from zero. So neighbouring axes are also rotated in pairs, and then the signs are drawn.
    """
    index = widen(jnp.arange(len(point)), point.ndim)

    def redraw(i: Array, point: Array) -> Array:
        # From a pole, any meridian will do.
        rest = (point + 1e-100) * ((index != i) & (index < size))
        length = jnp.sqrt(add_up(rest**2))
        rest /= length
        bend, slope = add_up(squares * rest**2) - squares[i], add_up(linear * rest)

        def log_density(cos: Array, sin: Array) -> Array:
            return linear[i] * cos + (slope + bend * sin) * sin + (size - 2) * jnp.log(jnp.abs(sin))

        cos, sin = _slice_circle(jax.random.fold_in(key, i), log_density, point[i], length)
        return jnp.where(index == i, cos, sin * rest)

    def rotate(i: Array, point: Array) -> Array:
        def log_density(first: Array, second: Array) -> Array:
            return (linear[i] + squares[i] * first) * first + (
                linear[i + 1] + squares[i + 1] * second
            ) * second

        first, second = _slice_circle(
            jax.random.fold_in(key, len(point) + 1 + i), log_density, point[i], point[i + 1]
        )
        return point.at[i].set(first).at[i + 1].set(second)

    point = jax.lax.fori_loop(0, jnp.where(size > 1, size, 0), redraw, point)
    point = jax.lax.fori_loop(0, size - 1, rotate, point)
    uniform = jax.random.uniform(jax.random.fold_in(key, len(point)), point.shape)
    return jnp.where(uniform < jax.nn.sigmoid(2 * linear * point), point, -point)


def _slice_circle(
    key: PRNGKeyArray, log_density: Callable[[Array, Array], Array], cos: Array, sin: Array
) -> tuple[Array, Array]:
    """Move a point on the circle by slice sampling (Neal 2003), shrinking from the whole of it."""
    level, cut = jax.random.uniform(jax.random.fold_in(key, _MOST_TRIES), (2, *cos.shape))
    floor = log_density(cos, sin) + jnp.log(level)

    def turned(angle: Array) -> tuple[Array, Array]:
        new_cos = cos * jnp.cos(angle) - sin * jnp.sin(angle)
        return new_cos, sin * jnp.cos(angle) + cos * jnp.sin(angle)

    def attempt(carry: tuple) -> tuple:
        tries, low, high, angle, done = carry
        tried = low + (high - low) * jax.random.uniform(jax.random.fold_in(key, tries), cos.shape)
        fits = ~done & (log_density(*turned(tried)) >= floor)
        low, high = jnp.where(tried < 0, tried, low), jnp.where(tried < 0, high, tried)
        return tries + 1, low, high, jnp.where(fits, tried, angle), done | fits

    start = 0, 2 * jnp.pi * (cut - 1), 2 * jnp.pi * cut, 0 * cut, jnp.isnan(floor)
    return turned(
        jax.lax.while_loop(lambda c: (c[0] < _MOST_TRIES) & ~c[4].all(), attempt, start)[3]
    )
