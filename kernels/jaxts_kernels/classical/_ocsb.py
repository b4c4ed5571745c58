"""Osborn, Chui, Smith and Birchenhall (1988) test for a seasonal difference."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels._padding import value_count
from jaxts_kernels.classical._dickey_fuller import Criterion, Statistic, best_order
from jaxts_kernels.linalg import Factor, factorize, solve_upper, sum_products, widen
from jaxts_kernels.moments import gram_matrix


def ocsb(
    series: Float[Array, "time *batch"],
    period: int,
    lags: int,
    criterion: Criterion | None = None,
    *,
    length: ArrayLike | None = None,
) -> Statistic:
    """Return the t statistic of Osborn, Chui, Smith and Birchenhall (1988), and its lags.

        w[t] = a f(B) (1 - B^S) y[t-1] + b f(B) (1 - B) y[t-S] + c . past w + e[t]

    Here S is the ``period``, w is (1 - B)(1 - B^S) y, and f is the least-squares autoregression of
    w. The statistic is that of b, and low values speak against a seasonal difference. Both
    regressions have so many ``lags``, or a ``criterion`` picks up to so many for f on common rows.
    ``series`` is ``[time, *batch]``, and the results are ``[*batch]``. With a ``length`` it is one
    padded series, as in `adf`.
    """
    changes, yearly = jnp.diff(series, axis=0), series[period:] - series[:-period]
    both = jnp.diff(yearly, axis=0)
    rows, chosen = value_count(series, length) - period - 1, jnp.full(series.shape[1:], lags)

    def past(values: Array) -> Array:
        padded = jnp.concatenate([jnp.zeros_like(values[:lags]), values])
        return jnp.stack([padded[lags - j :][: len(both)] for j in range(lags + 1)])

    own = jnp.roll(past(both), -1, axis=0)  # The lags come first, and then w itself.
    row = widen(jnp.arange(len(both)), series.ndim)
    if criterion is not None and lags > 0:
        lower, pivots = factorize(gram_matrix((own * (row < rows))[:, lags:]))
        squares = jnp.cumsum((lower[-1] ** 2 * pivots)[::-1], axis=0)[::-1]
        chosen = best_order(squares, jnp.zeros_like(squares), jnp.asarray(rows - lags), criterion)
    used = (row >= chosen) & (row < rows)
    absent = widen(jnp.arange(lags), series.ndim) >= chosen

    def regress(*further: Array) -> Factor:
        columns = [*(own[:-1] * ~absent[:, None]), *further, both]
        gram = gram_matrix(jnp.stack(columns) * used)
        return factorize(gram + widen(jnp.eye(len(gram)), gram.ndim) * (gram == 0))

    lower, pivots = regress()
    weights = [jnp.ones(()), *-solve_upper(Factor(lower[:-1, :-1], pivots[:-1]), lower[-1, :-1])]
    lower, pivots = regress(*(sum_products(weights, past(x)) for x in (yearly, changes)))
    freedom = rows - 2 * chosen - 2
    return Statistic(lower[-1, -2] * jnp.sqrt(pivots[-2] * freedom / pivots[-1]), chosen)
