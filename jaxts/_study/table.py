"""From counts to the table of results."""

import csv
import io
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from jaxts._study.layout import Layout
from jaxts._study.spec import Spec
from jaxts._study.store import Counts
from jaxts_kernels.tally import FRACTION, REJECTING_BINS

# Above this share of a null cell in the cut-off's bin, the size adjustment is mostly interpolation.
_COARSE_SHARE = 0.1


def make_table(spec: Spec, layout: Layout, counts: Counts) -> tuple[pd.DataFrame, list[str]]:
    """A row for each of the grid's cells, test and hypothesis, indexed by cell; and warnings."""
    points = spec.points
    histogram, whole, fraction, unconverged, selected = map(np.asarray, counts.tally)
    usable, done = histogram.sum(axis=-1), counts.done[:, None] * layout.present
    with np.errstate(invalid="ignore", divide="ignore"):
        rate = histogram[..., :REJECTING_BINS].sum(axis=-1) / usable
        adjusted = size = coarse = np.full((len(points), len(layout.slots)), np.nan)
        if spec.null_cells:
            size = rate[spec.null_cells]
            adjusted, coarse = _size_adjusted(
                histogram[: len(points)], histogram[spec.null_cells], spec.settings.level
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
        forecasts = np.array([spec.tests[slot.test].name == "forecast" for slot in layout.slots])
        if forecasts.any():
            for name in ("size_adjusted", "size"):
                columns[name] = np.where(forecasts, np.nan, columns[name])
            coarse = np.where(forecasts, np.nan, coarse)
            columns["mean_loss"] = np.where(forecasts, columns["mean_statistic"], np.nan)
            columns["coverage"] = np.where(forecasts, 1 - rate, np.nan)
        selects = np.array([slot.selects for slot in layout.slots])
        if selects.any():
            columns["selection_rate"] = np.where(selects, selected / usable, np.nan)
    cells, slots = np.nonzero(layout.present[: len(points)])
    named = any(slot.hypothesis for slot in layout.slots)
    names = [
        {"test": spec.tests[test].label, **({"hypothesis": hypothesis} if named else {})}
        for test, hypothesis, _ in layout.slots
    ]
    rows = [{**points[cell], **names[slot]} for cell, slot in zip(cells, slots, strict=True)]
    table = pd.DataFrame(rows, index=cells)
    table = table.assign(**{name: values[cells, slots] for name, values in columns.items()})

    warnings: list[str] = []
    for i, test in enumerate(spec.tests):
        own = [j for j, slot in enumerate(layout.slots) if slot.test == i]
        ties = (coarse[:, own] > _COARSE_SHARE + 5 / np.sqrt(counts.done[0])).any()
        totals = (
            int(part[:, own].max(axis=1).sum()) for part in (done, done - usable, unconverged)
        )
        warnings += _problems(test.label, bool(ties), *totals)
    return table, warnings


def _problems(label: str, ties: bool, total: int, failed: int, stuck: int) -> Iterator[str]:
    if failed:
        yield (
            f"Test {label!r} failed on {failed:,} of {total:,} series. They are "
            "counted under 'failed' and left out of the rates. Strongly explosive series, "
            "whose cross-products lose their digits, are the usual cause."
        )
    if stuck:
        yield (
            f"The chains of test {label!r} had an R-hat above 1.1 on {stuck:,} of "
            f"{total:,} series. They are counted under 'unconverged' and kept in the rates. "
            "Raise draws and warmup."
        )
    if ties:
        yield (
            f"The statistic of test {label!r} has many near-ties at its size-adjusted "
            "cut-off, which are split at random. Rescale the statistic if it is continuous."
        )


def as_csv(table: pd.DataFrame) -> str:
    content = io.StringIO()
    writer = csv.writer(content, lineterminator="\n")
    writer.writerow(map(_cell, table.columns))
    writer.writerows(map(_cell, row) for row in table.itertuples(index=False))
    return content.getvalue()


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(f"{value:.12g}"))
    # A spreadsheet would run text that starts like a formula.
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(
        ("=", "+", "-", "@", "\t", "\r")
    )
    return f"'{value}" if is_formula else str(value)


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
