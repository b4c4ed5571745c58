"""R-hat and effective sample sizes, after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).

Draws are shaped ``[chain, draw]``. BlackJAX gives the same figures, but its versions take seconds
to compile for each shape of draws.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

_TAIL = 0.05


class Mixing(NamedTuple):
    """The measures of one quantity. R-hat is NaN, and a size is 0, where nothing varies."""

    rhat: float
    bulk_size: float
    tail_size: float


def measure_mixing(draws: np.ndarray) -> Mixing:
    """Return the rank-normalised measures of the chains, each of which is cut into two halves."""
    if np.isnan(draws).any():
        return Mixing(np.nan, np.nan, np.nan)
    half = draws.shape[1] // 2
    halves = np.vstack([draws[:, :half], draws[:, half : 2 * half]])
    low, median, high = np.quantile(halves, [_TAIL, 0.5, 1 - _TAIL])
    scores, distances = _normal_scores(halves), _normal_scores(np.abs(halves - median))
    return Mixing(
        np.maximum(_rhat(scores), _rhat(distances)),
        effective_size(scores),
        min(effective_size(1.0 * (halves <= low)), effective_size(1.0 * (halves >= high))),
    )


def effective_size(draws: np.ndarray) -> float:
    """Return the number of independent draws that would give as precise a mean.

    The autocorrelations are summed in pairs, for as long as those are positive, and no pair may
    exceed the one before (Geyer 1992).
    """
    (chains, count), means = draws.shape, draws.mean(axis=1)
    if not np.ptp(draws, axis=1).any():
        return 0.0
    spectrum = np.abs(np.fft.rfft(draws - means[:, None], 2 * count)) ** 2
    covariances = np.fft.irfft(spectrum.mean(axis=0))[: count - count % 2] / count
    within = covariances[0] * count / (count - 1)
    pooled = covariances[0] + (means.var(ddof=1) if chains > 1 else 0.0)
    correlations = np.append(1.0, 1 - (within - covariances[1:]) / pooled)
    even, pairs = correlations[::2], correlations[::2] + correlations[1::2]
    if (pairs <= 0).any():  # Of the first pair that is not positive, only the even lag counts.
        even = np.maximum(even[: np.argmax(pairs <= 0) + 1], 0.0)
        pairs = np.append(pairs[: len(even) - 1], even[-1])
    falling = np.minimum.accumulate(pairs)
    last = even[-1] if falling[-1] == pairs[-1] else falling[-1] / 2
    inflation = 2 * falling.sum() - 1 - last
    return float(draws.size / max(inflation, 1 / np.log10(draws.size)))


def _rhat(draws: np.ndarray) -> float:
    within, between = draws.var(axis=1, ddof=1).mean(), draws.mean(axis=1).var(ddof=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.sqrt(1 - 1 / draws.shape[1] + between / within))


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    """Replace each draw by the normal quantile of its rank. Equal draws share their mean rank."""
    _, places, counts = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    return ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[places].reshape(draws.shape)
