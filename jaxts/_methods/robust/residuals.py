"""The robust model's residuals: what its fitted level and its average dynamics do not predict."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from jaxts._method.least_squares import orthonormal_basis
from jaxts._method.series_checks import Residuals

# The moving average's inverse has died out after so many periods.
_MEMORY = 128


def robust_residuals(
    deviations: np.ndarray,
    sd: Sequence[float],
    draws: Mapping[str, Any],
    period: int,
    is_stationary: bool,
) -> Residuals:
    """Return the errors in units of their ``sd``, from the ``deviations`` from the fitted level.

    A deviation that is NaN, such as a gap or an outlier, is replaced by its prediction and gives no
    residual. ``draws`` holds each variable of the posterior as its axes and its values.
    """
    root, average = np.ravel(draws["root"][1]), np.ravel(draws["ma"][1])
    partial = np.reshape(draws["partial_autocorrelations"][1], (len(root), -1)).T
    seasonal = np.ravel(draws["seasonal_ar"][1]) if period > 1 else np.zeros(len(root))
    weights = _mean_filter(root, partial, seasonal, average, period)

    missing, values = np.isnan(deviations), _less_seasonal_means(deviations, period)
    for row in np.flatnonzero(missing):
        past = values[:row][::-1][: len(weights) - 1]
        values[row] = -weights[1 : len(past) + 1] @ past
    errors = np.where(missing, np.nan, np.convolve(values, weights)[: len(values)])
    # The first rows lack the past values that would predict them.
    first = 1 + len(partial) + (period if seasonal.any() else 0)
    errors = _less_seasonal_means(errors[first:], period) / np.asarray(sd)[first:]
    terms = round(np.count_nonzero([average, seasonal, *partial]) / len(root))
    dummies = np.eye(period)[np.arange(len(errors)) % period] * ~missing[first:, None]
    source, order = "the model, in standard deviations", period * (np.mean(seasonal != 0) > 0.5)
    return Residuals(
        errors, terms + is_stationary, source, period, orthonormal_basis(dummies), int(order)
    )


def _mean_filter(
    root: np.ndarray, partial: np.ndarray, seasonal: np.ndarray, average: np.ndarray, period: int
) -> np.ndarray:
    """Return the posterior mean of the lag polynomial that takes the deviations to the errors."""
    weights = np.zeros((_MEMORY, len(root)))
    weights[0] = 1
    for order, own in enumerate(partial, 1):  # This is the recursion of Durbin and Levinson.
        weights[: order + 1] -= own * weights[order::-1]
    for lag, coefficient in (1, root), (period, seasonal):
        weights[lag:] -= coefficient * weights[:-lag]
    for lag in range(1, _MEMORY):
        weights[lag] -= average * weights[lag - 1]
    return weights.mean(axis=1)


def _less_seasonal_means(values: np.ndarray, period: int) -> np.ndarray:
    season, known = np.arange(len(values)) % period, ~np.isnan(values)
    sums = np.bincount(season[known], values[known], period)
    means = sums / np.bincount(season[known], minlength=period).clip(1)
    return values - (means - means.mean())[season]
