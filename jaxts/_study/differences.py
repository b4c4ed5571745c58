"""A study's further tables: paired differences between tests, and the replications that failed."""

import numpy as np
import pandas as pd

from jaxts._study.counts import Counts
from jaxts._study.design import StudyDesign
from jaxts_kernels.ledger import UNITS


def mean_and_error(count: np.ndarray, total: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Return the mean and its standard error, on a new last axis."""
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = total / count
        return np.stack([mean, np.sqrt(np.maximum(squares / count - mean**2, 0) / count)], axis=-1)


def loss_sums(counts: Counts) -> np.ndarray:
    """Return the sums of the losses' powers 0, 1 and 2, shaped ``[power, cell, quantity]``."""
    return np.moveaxis(np.sum(counts.sums["losses"] * UNITS, axis=-1), -1, 0)


def differences(design: StudyDesign, totals: list[Counts]) -> pd.DataFrame:
    """Return a row for each cell and pair of tests, with the first's figure less the other's."""
    points, by_level = design.points, ["level"] if design.settings.lists_levels else []
    rows: list[tuple] = []
    for group, counts in zip(design.layout.groups, totals, strict=True):
        compared = group.comparisons()
        both, first, second = np.moveaxis(counts.sums["verdicts"], -1, 0)
        gaps = loss_sums(counts)[..., len(compared.own_losses) :]
        sums = np.concatenate([[both, first - second, first + second], gaps], axis=-1)
        figures = mean_and_error(*sums).tolist()
        for cell, sizes, values in zip(group.cells, sums[0], figures, strict=True):
            pairs = zip(compared.verdicts + compared.loss_gaps, sizes, values, strict=True)
            for (i, j), size, value in pairs if cell < len(points) else ():
                one, other = group.slots[i], group.slots[j]
                labels = design.tests[one.test].label, design.tests[other.test].label
                hypothesis = one.hypothesis or other.hypothesis
                comparison = *labels, hypothesis, one.measure, int(size), *value
                level = [design.settings.levels[one.level]] * len(by_level)
                rows.append((cell, *points[cell].values(), *level, *comparison))
    names = "test", "against", "hypothesis", "measure", "replications", "difference", "std_error"
    rows.sort(key=lambda row: row[0])
    return pd.DataFrame([row[1:] for row in rows], columns=[*design.grid, *by_level, *names])


def failures(design: StudyDesign, totals: list[Counts]) -> pd.DataFrame:
    """Return a row for each replication of a cell in which some test failed."""
    each = zip(design.layout.groups, totals, strict=True)
    parts = [(np.take(group.cells, own.failures[:, 0]), own.failures[:, 1]) for group, own in each]
    found = np.vstack([np.column_stack(part) for part in parts])
    cells, numbers = found[np.lexsort(found.T[::-1])].T
    distinct, places = np.unique(cells, return_inverse=True)
    points = [design.point_of(cell) for cell in distinct.tolist()]
    table = pd.DataFrame(points, range(len(distinct)), list(design.grid))
    own = pd.DataFrame({"cell": cells, "replication": numbers})
    return pd.concat([table.iloc[places].reset_index(drop=True), own], axis=1)
