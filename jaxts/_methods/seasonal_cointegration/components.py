"""A quarterly system's components at each frequency, and the relations among them over time."""

from collections.abc import Mapping

import numpy as np

from jaxts._methods.cointegration.spaces import Space
from jaxts._methods.seasonal_cointegration.options import FREQUENCIES
from jaxts_kernels.var import SEASONAL_FILTERS


def components(
    values: np.ndarray, spaces: Mapping[str, Space], trend: str, lags: int
) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Return by frequency the filtered series and the relations, from the fourth quarter on.

    The ``lags`` of the regression set where its terms start. The annual paths are complex.
    """
    windows = np.lib.stride_tricks.sliding_window_view(values, 4, axis=0)[..., ::-1]
    filters = *SEASONAL_FILTERS[:2], (SEASONAL_FILTERS[2] + 1j * SEASONAL_FILTERS[3]) / 2
    time, found = np.arange(len(windows)) + 1 - lags, {}
    terms = time - 2.5 if trend == "rt" else time**0, (-1.0) ** time, np.exp(-0.5j * np.pi * time)
    for key, weights, term in zip(FREQUENCIES, filters, terms, strict=True):
        space, filtered = spaces[key], windows @ weights
        vectors = np.reshape(space.vectors, (space.rank, len(space.terms))).conj()
        found[key] = filtered, np.column_stack([filtered, term])[:, : len(space.terms)] @ vectors.T
    return found
