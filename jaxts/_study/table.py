"""From counts to the table of results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jaxts._errors import InputError
from jaxts._method.rule import REJECTION, SQUARED_ERROR
from jaxts._study.counts import Counts
from jaxts._study.design import Named, StudyDesign
from jaxts._study.differences import loss_sums, mean_and_error
from jaxts._study.layout import Layout
from jaxts_kernels.tally import FRACTION, REJECTING_BINS, Tally

# Above this share of a null cell in the cut-off's bin, the size adjustment is mostly interpolation.
_COARSE_SHARE = 0.1


def make_table(design: StudyDesign, totals: list[Counts]) -> tuple[pd.DataFrame, list[str]]:
    """A row for each of the grid's cells, test and hypothesis, indexed by cell; and warnings."""
    points, layout = design.points, design.layout
    histogram, whole, fraction, unconverged, selected = (
        layout.gather([one.sums[name] for one in totals]) for name in Tally._fields
    )
    present = layout.gather([np.ones(one.sums["whole"].shape, bool) for one in totals])
    done = layout.gather([np.full(one.sums["whole"].shape, one.done) for one in totals])
    usable = histogram.sum(axis=-1)
    with np.errstate(invalid="ignore", divide="ignore"):
        rate = histogram[..., :REJECTING_BINS].sum(axis=-1) / usable
        adjusted = size = coarse = np.full((len(points), len(layout.slots)), np.nan)
        if design.null_cells:
            size = rate[design.null_cells]
            adjusted, coarse = _size_adjusted(
                histogram[: len(points)], histogram[design.null_cells], design.settings.level
            )
        columns = {
            "replications": done,
            "failed": done - usable,
            "rejection_rate": rate,
            "std_error": np.sqrt(rate * (1 - rate) / usable),
            "size_adjusted": adjusted,
            "size": size,
            "mean_statistic": (whole + fraction / FRACTION) / usable,
            "unconverged": unconverged,
        }
        tests = np.array([slot.measure == REJECTION for slot in layout.slots])
        if not tests.all():
            columns |= _loss_columns(layout, totals, columns, usable)
            coarse = np.where(tests, coarse, np.nan)
        selects = np.array([slot.selects for slot in layout.slots])
        if selects.any():
            columns["selection_rate"] = np.where(selects, selected / usable, np.nan)
    cells, slots = np.nonzero(present[: len(points)])
    named = any(slot.hypothesis for slot in layout.slots)
    names = [
        {
            "test": design.tests[slot.test].label,
            **({"hypothesis": slot.hypothesis} if named else {}),
        }
        for slot in layout.slots
    ]
    rows = [{**points[cell], **names[slot]} for cell, slot in zip(cells, slots, strict=True)]
    table = pd.DataFrame(rows, index=cells)
    for name in set(columns) & set(design.grid):
        raise InputError(
            f"{name!r} is a column of the results, so it cannot name an axis of [grid]"
        )
    table = table.assign(**{name: values[cells, slots] for name, values in columns.items()})

    warnings: list[str] = []
    for i, test in enumerate(design.tests):
        own = [j for j, slot in enumerate(layout.slots) if slot.test == i]
        ties = (coarse[:, own] > _COARSE_SHARE + 5 / np.sqrt(max(done.max(), 1))).any()
        sums = (int(part[:, own].max(axis=1).sum()) for part in (done, done - usable, unconverged))
        warnings += _problems(test, bool(ties), *sums)
    return table, warnings


def _loss_columns(
    layout: Layout, totals: list[Counts], columns: dict[str, np.ndarray], usable: np.ndarray
) -> dict[str, np.ndarray]:
    """Those of forecasts and estimators, which have no size."""
    parts = [np.full((len(cells), len(slots), 2), np.nan) for cells, slots in layout.groups]
    for part, group, counts in zip(parts, layout.groups, totals, strict=True):
        own = list(group.comparisons().own_losses)
        part[:, own] = mean_and_error(*loss_sums(counts)[..., : len(own)])
    (loss, loss_error), mean = np.moveaxis(layout.gather(parts), -1, 0), columns["mean_statistic"]
    tests, estimates = (
        np.array([slot.measure == name for slot in layout.slots])
        for name in (REJECTION, SQUARED_ERROR)
    )
    forecasts, intervals = (
        ~tests & ~estimates,
        np.array([slot.has_interval for slot in layout.slots]),
    )
    each = [
        ("size_adjusted", tests, columns["size_adjusted"]),
        ("size", tests, columns["size"]),
        ("rejection_rate", intervals, columns["rejection_rate"]),
        ("std_error", intervals, columns["std_error"]),
        ("mean_loss", forecasts, mean),
        ("coverage", ~tests & intervals, 1 - columns["rejection_rate"]),
        ("mean_loss_std_error", forecasts, loss_error),
        ("bias", estimates, mean),
        ("bias_std_error", estimates, np.sqrt(np.maximum(loss - mean**2, 0) / usable)),
        ("rmse", estimates, np.sqrt(loss)),
        ("rmse_std_error", estimates, loss_error / np.sqrt(4 * loss)),
    ]
    return {
        name: np.where(own, values, np.nan)
        for name, own, values in each
        if own.any() or name in columns
    }


def _problems(test: Named, ties: bool, total: int, failed: int, stuck: int) -> Iterator[str]:
    label, (subject, fault, remedy, tolerated) = test.label, test.doubt
    if failed:
        yield (
            f"Test {label!r} failed on {failed:,} of {total:,} series. They are "
            "counted under 'failed', left out of the rates, and listed for replay. Strongly "
            "explosive series, whose cross-products lose their digits, are the usual cause."
        )
    if stuck > tolerated * total:
        yield (
            f"The {subject} of test {label!r} had {fault} on {stuck:,} of "
            f"{total:,} series. They are counted under 'unconverged' and kept in the rates. "
            f"{remedy}."
        )
    if ties:
        yield (
            f"The statistic of test {label!r} has many near-ties at its size-adjusted "
            "cut-off, which are split at random. Rescale the statistic if it is continuous."
        )


def _size_adjusted(
    histogram: np.ndarray, null: np.ndarray, level: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each histogram's share below the null's ``level`` quantile; the null's share in that bin.

    The bin that holds the quantile is split in proportion, so the null's own rate is ``level``.
    """
    target = level * null.sum(axis=-1, keepdims=True)
    edge = (null.cumsum(axis=-1) >= target).argmax(axis=-1, keepdims=True)

    def around(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        within = np.take_along_axis(counts, edge, -1)
        return np.take_along_axis(counts.cumsum(axis=-1), edge, -1) - within, within

    (null_before, null_within), (before, within) = around(null), around(histogram)
    rejections = before + within * (target - null_before) / null_within
    return rejections[..., 0] / histogram.sum(axis=-1), null_within[..., 0] / null.sum(axis=-1)
