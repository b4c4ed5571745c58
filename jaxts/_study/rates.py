"""Rejection rates and their standard errors, from histograms of the tests' margins."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jaxts._study.counts import Counts
from jaxts._study.design import StudyDesign
from jaxts._study.layout import Slot
from jaxts_kernels.tally import REJECTING_BINS


class Rate(NamedTuple):
    value: np.ndarray
    error: np.ndarray


def rejection_rates(histogram: np.ndarray, slots: Sequence[Slot], levels: Sequence[float]) -> Rate:
    """Return the rates of ``histogram[cell, slot]``. A pooled one takes its twin's cut-off."""
    usable = histogram.sum(axis=-1)
    rate = histogram[..., :REJECTING_BINS].sum(axis=-1) / usable
    error = np.sqrt(rate * (1 - rate) / usable)
    for i, slot in enumerate(slots):
        if slot.role == "pooled":
            twin = histogram[:, twin_of(slot, slots)]
            rate[:, i], error[:, i] = rate_at_quantile(histogram[:, i], twin, levels[slot.level])
    return Rate(rate, error)


def twin_of(slot: Slot, slots: Sequence[Slot]) -> int:
    return slots.index(slot._replace(role="twin"))


def rate_at_quantile(histogram: np.ndarray, null: np.ndarray, level: float | np.ndarray) -> Rate:
    """Return each histogram's share below the ``level`` quantile of its ``null``.

    The error includes that of the quantile, which acts through the slope of the share in the level.
    """
    rate, spread = share_below(histogram, null, level), np.sqrt(level * (1 - level) / null.sum(-1))
    low, high = np.maximum(level - 2 * spread, level / 10), np.minimum(level + 2 * spread, 1)
    slope = (share_below(histogram, null, high) - share_below(histogram, null, low)) / (high - low)
    variance = np.maximum(rate * (1 - rate), 0) / histogram.sum(axis=-1)
    return Rate(rate, np.sqrt(variance + (slope * spread) ** 2))


def share_below(histogram: np.ndarray, null: np.ndarray, level: float | np.ndarray) -> np.ndarray:
    """Return that share alone. The quantile's bin is split in proportion."""
    target, edge = level * null.sum(axis=-1), quantile_bin(null, level)

    def around(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        within = np.take_along_axis(counts, edge, -1)[..., 0]
        return np.take_along_axis(counts.cumsum(axis=-1), edge, -1)[..., 0] - within, within

    (null_before, null_within), (before, within) = around(null), around(histogram)
    return (before + within * (target - null_before) / null_within) / histogram.sum(axis=-1)


def quantile_bin(histogram: np.ndarray, level: float | np.ndarray) -> np.ndarray:
    """Return the bin that holds the ``level`` quantile, on a last axis of one."""
    target = np.maximum(level * histogram.sum(axis=-1), 1e-9)[..., None]
    return (histogram.cumsum(axis=-1) >= target).argmax(axis=-1, keepdims=True)


def largest_error(design: StudyDesign, totals: list[Counts]) -> float:
    """Return the largest standard error of a rejection rate.

    One made-up series of each kind keeps a rate of 0 from looking exact.
    """
    errors = [0.0]
    for (_, slots), one in zip(design.layout.groups, totals, strict=True):
        histogram = one.sums["histogram"].copy()
        is_counted = histogram.any(axis=-1) & np.array([slot.role != "twin" for slot in slots])
        histogram[..., [0, -1]] += 1
        found = rejection_rates(histogram, slots, design.settings.levels).error
        usable = histogram.sum(axis=-1)[is_counted]
        errors += (found[is_counted] ** 2 * usable / (usable - 2)).tolist()
    return math.sqrt(max(errors))
