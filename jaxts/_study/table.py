"""From counts to the table of results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jaxts._errors import InputError
from jaxts._method.rule import REJECTION, SQUARED_ERROR
from jaxts._study.counts import Counts
from jaxts._study.design import Named, StudyDesign
from jaxts._study.differences import loss_sums, mean_and_error
from jaxts._study.layout import Layout, Slot
from jaxts._study.nulls import null_of
from jaxts._study.rates import (
    Rate,
    quantile_bin,
    rate_at_quantile,
    rejection_rates,
    share_below,
    twin_of,
)
from jaxts_kernels.tally import FRACTION, Tally

# Above this share of a null cell in the cut-off's bin, the size adjustment is mostly interpolation.
_COARSE_SHARE = 0.1
_FEWEST_BELOW_A_CUTOFF = 2
ADJUSTED_ERROR, SIZE_ERROR, IS_NULL = FOR_REPORTS = "adjusted error", "size error", "is null"
"""These columns serve the reports, and are not part of the results. They hold the standard error of
the size-adjusted power, that of a size which is at the level, and whether a cell is its own
null."""


def make_table(design: StudyDesign, totals: list[Counts]) -> tuple[pd.DataFrame, list[str]]:
    """Return a row for each of the grid's cells and each slot, indexed by cell, and warnings."""
    points, layout = design.points, design.layout
    histogram, whole, fraction, unconverged, selected = (
        layout.gather([one.sums[name] for one in totals]) for name in Tally._fields
    )
    present = layout.gather([np.ones(one.sums["whole"].shape, bool) for one in totals])
    done = layout.gather([np.full(one.sums["whole"].shape, one.done) for one in totals])
    usable, shown = histogram.sum(axis=-1), np.array([slot.role != "twin" for slot in layout.slots])
    with np.errstate(invalid="ignore", divide="ignore"):
        rate = rejection_rates(histogram, layout.slots, design.settings.levels)
        each = (_against_null(design, slot, histogram, rate) for slot in layout.slots)
        adjusted, size, coarse, *for_reports = np.stack(list(each), axis=-1)
        columns = {
            "replications": done,
            "failed": done - usable,
            "rejection_rate": rate.value,
            "std_error": rate.error,
            "size_adjusted": adjusted,
            "size": size,
            "mean_statistic": (whole + fraction / FRACTION) / usable,
            "unconverged": unconverged,
        }
        if any(slot.measure != REJECTION for slot in layout.slots):
            columns |= _loss_columns(layout, totals, columns, usable)
        selects = np.array([slot.selects for slot in layout.slots])
        if selects.any():
            columns["selection_rate"] = np.where(selects, selected / usable, np.nan)
    columns |= zip(FOR_REPORTS, for_reports, strict=True)
    cells, slots = np.nonzero(present[: len(points)] & shown)
    names = list(map(design.names_of, layout.slots))
    rows = [{**points[cell], **names[slot]} for cell, slot in zip(cells, slots, strict=True)]
    table = pd.DataFrame(rows, index=cells)
    for name in {*columns, *names[0]} & set(design.grid):
        raise InputError(
            f"{name!r} is a column of the results, so it cannot name an axis of [grid]"
        )
    table = table.assign(**{name: values[cells, slots] for name, values in columns.items()})

    warnings = list(design.warnings)
    for i, test in enumerate(design.tests):
        is_own = np.array([slot.test == i for slot in layout.slots])
        own, twins = is_own & shown, is_own & ~shown
        ties = (coarse[:, own] > _COARSE_SHARE + 5 / np.sqrt(max(done.max(), 1))).any()
        sums = (int(part[:, own].max(axis=1).sum()) for part in (done, done - usable, unconverged))
        warnings += _problems(test, bool(ties), *sums)
        lost = int(whole[:, twins].max(axis=1, initial=0).sum())
        pool = usable[:, twins][done[:, twins] > 0].min(initial=2**62)
        warnings += _bootstrap_problems(test, lost, int(pool), min(design.settings.levels))
    return table, warnings


def _against_null(
    design: StudyDesign, slot: Slot, histograms: np.ndarray, rate: Rate
) -> np.ndarray:
    """Return what a slot's null cells give, as ``[figure, cell]``, or NaN if it has none.

    The figures are the size-adjusted power, the size, the null cell's share in the cut-off's bin,
    and those `FOR_REPORTS`.
    """
    slots, cells = design.layout.slots, np.arange(len(design.points))
    null = null_of(slot, design.nulls)
    if null is None or slot.measure != REJECTION or slot.role == "twin":
        return np.full((6, len(cells)), np.nan)
    place, level, nulls = (
        slots.index(slot),
        design.settings.levels[slot.level],
        np.array(null.cells),
    )
    own, under_null = histograms[cells, place], histograms[nulls, place]
    adjusted, shares = rate_at_quantile(own, under_null, level), 1 / under_null.sum(axis=-1)
    coarse = np.take_along_axis(under_null, quantile_bin(under_null, level), -1)[:, 0] * shares
    if slot.role == "pooled":
        # The test is adjusted by running it at the level that gives the null cell the wanted rate.
        twins = histograms[:, twin_of(slot, slots)]
        power = share_below(own, twins[cells], share_below(twins[nulls], under_null, level))
        adjusted = adjusted._replace(value=np.where(cells == nulls, adjusted.value, power))
        shares = shares + 1 / twins[nulls].sum(axis=-1)
    errors = adjusted.error * (cells != nulls), np.sqrt(level * (1 - level) * shares)
    return np.stack([adjusted.value, rate.value[nulls, place], coarse, *errors, cells == nulls])


def _loss_columns(
    layout: Layout, totals: list[Counts], columns: dict[str, np.ndarray], usable: np.ndarray
) -> dict[str, np.ndarray]:
    """Return the columns of forecasts and estimators."""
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


def _bootstrap_problems(test: Named, lost: int, pool: int, level: float) -> Iterator[str]:
    if pool * level < _FEWEST_BELOW_A_CUTOFF:
        yield (
            f"A cut-off of test {test.label!r} rests on only {pool:,} bootstrap series, which is "
            f"too few for a level of {level:g}. Raise replications."
        )
    if lost:
        yield (
            f"Test {test.label!r} failed on {lost:,} of its bootstrap series. They count as more "
            "extreme than the data, so its rates are too low."
        )
    if isinstance(test.calibrate, int) and 1 / (test.calibrate + 1) >= level:
        yield (
            f"With {test.calibrate} bootstrap series, test {test.label!r} never has a p-value "
            f"below {level:g}. Raise calibrate to {10 / level:,.0f} or so."
        )
