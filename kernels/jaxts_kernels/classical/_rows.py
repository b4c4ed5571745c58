"""These steps of the classical tests depend on which rows hold data.

A ``length`` of None means that the series fill their array. Otherwise they fill the
first ``length`` places, and both the length and the lags may be traced.
"""

import operator
from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from jaxts_kernels.autoregression import adf_columns, adf_moments
from jaxts_kernels.linalg import widen
from jaxts_kernels.moments import Moments, add_rows, cross_products


def static(lags: Any) -> int:
    """Return ``lags`` as a Python integer. A traced value raises a TypeError."""
    return operator.index(lags)


def order_moments(
    series: Array, terms: Array, lags: ArrayLike, most_lags: int, length: ArrayLike | None
) -> Moments:
    """Return the Dickey-Fuller moments of all the rows that ``lags`` lags can use.

    There are columns for ``most_lags`` lags, of which only the first ``lags`` are meaningful. In a
    padded series the others explain nothing, so that no criterion picks them.
    """
    if length is None:
        moments = adf_moments(series, terms, most_lags)
        if isinstance(lags, int) and lags == most_lags:
            return moments
        early = columns_from_second_period(series, most_lags, most_lags + 1)
        usable = widen(jnp.arange(most_lags), series.ndim) >= lags
        return add_rows(moments, terms[:, 1 : most_lags + 1], early, usable)
    if series.ndim > 1:
        each = jax.vmap(lambda one, own: order_moments(one, terms, own, most_lags, length), -1, -1)
        return each(series, jnp.full(series.shape[1:], lags))
    columns = columns_from_second_period(series, most_lags, len(series))
    time, absent = jnp.arange(1, len(series)), jnp.pad(jnp.arange(most_lags) >= lags, (0, 2))
    return masked_moments(terms[:, 1:], columns, (time > lags) & (time < length), absent)


def masked_moments(terms: Array, columns: Array, used: Array, absent: Array) -> Moments:
    """Return the moments of the ``used`` rows, in which the ``absent`` columns explain nothing."""
    found = cross_products(terms * used, columns * used * ~absent[:, None])
    products = found.products + jnp.diag(1.0 * absent)
    return found._replace(products=products, observations=used.sum(dtype=products.dtype))


def columns_from_second_period(series: Array, lags: int, stop: int) -> Array:
    """Return `adf_columns` up to period ``stop``. Differences from before the sample are zero."""
    return adf_columns(jnp.concatenate([jnp.repeat(series[:1], lags, axis=0), series[:stop]]), lags)


def moving_totals(rows: Array, lags: ArrayLike, length: ArrayLike | None) -> Array:
    """Return the total of every window of ``lags + 1`` periods that overlaps ``rows``.

    Windows of a fixed width are added up directly. Those of a padded series, whose width may be
    traced, are differences of partial sums, and are followed by zeros.
    """
    if length is None:
        width = static(lags)
        padded = jnp.pad(rows, [(width, width)] + [(0, 0)] * (rows.ndim - 1))
        return jnp.asarray(sum(padded[j : len(padded) - width + j] for j in range(width + 1)))
    sums, ends = jnp.pad(jnp.cumsum(rows), (1, 0)), jnp.arange(1, 2 * len(rows) + 2)
    return sums[jnp.minimum(ends, len(rows))] - sums[jnp.clip(ends - lags - 1, 0, len(rows))]
