"""Boswijk and Franses (1996) test for a unit root in a periodic autoregression."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels._padding import value_count
from jaxts_kernels.autoregression import TERM_COUNT, Trend
from jaxts_kernels.linalg import (
    Factor,
    add_up,
    factorize,
    solve_lower,
    solve_upper,
    sum_products,
    widen,
)
from jaxts_kernels.periodicity import by_season, lagged_by_season, season_products
from jaxts_kernels.special import find_root

_MOST_STEPS = 200


class PeriodicStatistic(NamedTuple):
    """This holds the statistic and the fits behind it. Seasons are counted as in `periodicity`."""

    value: Float[Array, "*batch"]
    """This is the signed root of the likelihood ratio."""
    lags: Int[Array, "*batch"]
    phi: Float[Array, "order season *batch"]
    """These are the unrestricted estimates."""
    filter: Float[Array, "season *batch"]
    """These are the a of the differences y[t] - a y[t-1] under the null. Their product is one."""


def boswijk_franses(
    series: Float[Array, "time *batch"],
    period: int,
    trend: Trend,
    lags: int = 0,
    *,
    length: ArrayLike | None = None,
) -> PeriodicStatistic:
    """Return the statistic of Boswijk and Franses (1996) for a periodic unit root.

        value = sign sqrt(n log(restricted squares / unrestricted squares))

    Each of the ``period`` seasons has its own terms of ``trend`` and its own autoregression of
    order ``lags + 1``, on n rows in all. The null restricts the yearly root to one. The sign is
    negative if the estimate of that root is below one, so low values speak against the null.
    ``series`` is ``[time, *batch]``, and the value is ``[*batch]``. With a ``length`` it is one
    padded series, as in `adf`.
    """
    count, order = TERM_COUNT[trend], lags + 1
    size, places = value_count(series, length), len(series)
    series = series - series.sum(axis=0) / size * bool(count)
    if length is not None:  # The seasons are counted back from the last value.
        series = jnp.roll(series, places - size, axis=0)
    lagged = lagged_by_season(series, order, period)
    weights = by_season(1.0 * (jnp.arange(places - order) >= places - size), period)
    years = np.vander(np.linspace(-1, 1, len(weights)), count, increasing=True).T
    terms = jnp.broadcast_to(widen(years, lagged.ndim), (count, *lagged.shape[1:]))
    columns = jnp.concatenate([terms, lagged[1:], lagged[:1] - lagged[1:2]])
    lower, pivots = factorize(season_products(columns, weights))
    factor = Factor(lower[count:-1, count:-1], pivots[count:-1])
    phi = solve_upper(factor, lower[-1, count:-1]).at[0].add(1.0)
    if order == 1:
        found, loss, sign = _first_order(phi[0], 1 / factor.pivots[0])
    else:
        found, loss, sign = _any_order(phi, factor)
    ratio = (size - order) * jnp.log1p(loss / add_up(pivots[-1]))
    return PeriodicStatistic(sign * jnp.sqrt(ratio), jnp.full(sign.shape, lags), phi, found)


def _first_order(phi: Array, spreads: Array) -> tuple[Array, Array, Array]:
    """Return the filter, the rise in the sum of squares, and the side of one the product is on.

    At the restricted fit, a (a - phi) / spread is the same in all seasons. So the a of the season
    that is least sure of its sign fixes the others, and one equation in its log remains.
    """
    product = jnp.prod(phi, axis=0)
    weakest = widen(jnp.arange(len(phi)), phi.ndim) == jnp.argmin(phi**2 / spreads, axis=0)
    signs = jnp.where((phi < 0) ^ (weakest & (product < 0)), -1.0, 1.0)
    sizes = phi * signs
    size, spread = add_up(sizes * weakest), add_up(spreads * weakest)

    def restricted(log_weakest: Array) -> Array:
        x = jnp.exp(log_weakest)
        root = jnp.sqrt(jnp.maximum(sizes**2 + 4 * x * (x - size) * spreads / spread, 1e-300))
        return jnp.where(weakest, x, (sizes + root) / 2)

    def gap(x: Array) -> tuple[Array, Array]:
        return jax.jvp(lambda x: jnp.log(jnp.prod(restricted(x), 0)), (x,), (jnp.ones_like(x),))

    start = jnp.log(jnp.abs(size))
    found = restricted(find_root(gap, start - 100, jnp.abs(start) + 30, start))
    return found * signs, add_up((found - sizes) ** 2 / spreads), jnp.sign(product - 1)


def _any_order(phi: Array, factor: Factor) -> tuple[Array, Array, Array]:
    """Return what `_first_order` does for any order, by the method of Levenberg and Marquardt.

    The null says that the recursion repeats some pattern z each year. Given z that is one linear
    restriction on each season, so only z is searched for. It starts from a constant.
    """
    order, period = phi.shape[:2]
    identity = widen(jnp.eye(period), phi.ndim)

    def parts(z: Array) -> tuple[Array, Array, Array]:
        past = jnp.stack([jnp.roll(z, m + 1, axis=0) for m in range(order)])
        rotated = solve_lower(factor, past)
        return past, rotated / factor.pivots, sum_products(rotated, rotated / factor.pivots)

    def errors(z: Array) -> Array:
        past, _, spreads = parts(z)
        return (z - sum_products(phi, past)) / jnp.sqrt(spreads)

    def improve(carry: tuple[Array, Array, Array, Array]) -> tuple[Array, Array, Array, Array]:
        z, damping, _, steps = carry
        now, linear = jax.linearize(errors, z)
        slopes = jax.vmap(linear, out_axes=1)(jnp.broadcast_to(identity, (period, *z.shape)))
        gram = sum_products(slopes[:, :, None], slopes[:, None])
        scale = add_up(add_up(gram * identity)) / period
        system = factorize(gram + identity * scale * damping)
        rotated = solve_lower(system, sum_products(slopes, now[:, None]))
        tried = z - solve_upper(system, rotated / system.pivots)
        loss, expected = add_up(now**2), add_up(rotated**2 / system.pivots)
        moving = expected > 1e-12 * loss
        better = moving & (add_up(errors(tried) ** 2) < loss)
        damping = jnp.maximum(damping * jnp.where(better, 0.2, 5.0), 1e-9)
        return jnp.where(better, tried, z), damping, moving, steps + 1

    batch = phi.shape[2:]
    start = jnp.ones(phi.shape[1:]), jnp.full(batch, 1e-3), jnp.ones(batch, bool), jnp.array(0)
    z = jax.lax.while_loop(lambda c: c[2].any() & (c[3] < _MOST_STEPS), improve, start)[0]

    # The multipliers say which way the root had to move.
    past, weighted, spreads = parts(z)
    multipliers = errors(z) / jnp.sqrt(spreads)
    fitted = phi + solve_upper(factor, weighted) * multipliers
    delays = sum_products(fitted * widen(jnp.arange(1, order + 1), phi.ndim), past)
    return z / past[0], add_up(errors(z) ** 2), -jnp.sign(sum_products(multipliers, delays))
