"""The seasonal tests take the same deterministic terms out of a series."""

from typing import Any

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from jaxts_kernels._padding import clear_padding
from jaxts_kernels.autoregression import Trend, terms_for
from jaxts_kernels.classical._dickey_fuller import fitted_terms
from jaxts_kernels.error_correction import seasonal_dummies
from jaxts_kernels.seasonality import remove_terms, seasonal_terms


def without_terms(
    series: Array, trend: Trend, period: int, length: ArrayLike | None
) -> tuple[Array, Any]:
    """Return the residuals of ``series`` on the `seasonality.seasonal_terms`, and those terms."""
    if length is None:
        known = seasonal_terms(trend, period, len(series))
        return remove_terms(series, known), known
    dummies = clear_padding(seasonal_dummies(period, len(series)).T, length).T
    terms = jnp.concatenate([terms_for(series, trend, length), dummies])
    return clear_padding(series - fitted_terms(terms, terms, series), length), terms
