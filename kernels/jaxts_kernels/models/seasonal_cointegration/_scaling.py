"""Scaling the series and the terms makes a prior free of units."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.linalg import residual_sds
from jaxts_kernels.models.seasonal_cointegration._model import (
    deterministic_terms,
    regression_columns,
)

_LEAST_DRIFT = 2.0


class Standardized(NamedTuple):
    """The series are less ``offset`` and over their scales, and the terms times ``weights``."""

    series: Float[Array, "time series"]
    terms: Float[Array, "5 longer"]
    offset: Float[Array, "series"]
    weights: Float[Array, "5"]


def error_sds(series: Float[Array, "time series"], lags: int) -> Float[Array, "series"]:
    """Return each series' residual sd in the least-squares fit with full ranks and all the terms.

    ``series`` is ``[time, series]``, the fit has ``lags`` lags, and the result is ``[series]``.
    """
    count, terms = series.shape[1], deterministic_terms("rt", True, len(series), lags)
    columns = regression_columns(series - series.mean(axis=0), terms, lags)
    return residual_sds(columns, count)


def standardize(
    series: Float[Array, "time series"],
    scales: Float[Array, "series"],
    terms: Float[ArrayLike, "5 longer"],
    lags: int,
    centred: ArrayLike,
) -> Standardized:
    """Return ``series`` over its ``scales``, and ``terms`` in units that suit it.

    ``series`` is ``[time, series]``, and loses its mean first if ``centred`` is true. ``terms``
    come from `deterministic_terms`, and may run on beyond the series.

    A term in the relations gets the root mean square of the filtered series beside it, in the
    regression with ``lags`` lags, and so counts as one more. The free constant gets that of the
    yearly differences, but at least 2.
    """
    (length, count), terms = series.shape, jnp.asarray(terms)
    offset = series.mean(axis=0) * centred
    series = (series - offset) / scales
    squares = jnp.mean(regression_columns(series, terms[:, :length], lags) ** 2, axis=1)
    filtered = squares[: 4 * count + 4].reshape(4, count + 1)
    filtered = filtered.at[2:].set(filtered[2:].mean(axis=0))
    ratios = filtered[:, :-1].mean(axis=1) / jnp.where(filtered[:, -1] > 0, filtered[:, -1], 1.0)
    weights = jnp.sqrt(jnp.append(ratios, jnp.maximum(squares[-count:].mean(), _LEAST_DRIFT**2)))
    return Standardized(series, terms * weights[:, None], offset, weights)
