"""A study's tables for a reader: a column for each test, and a row for each cell."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from jaxts._method.rule import REJECTION
from jaxts._report.summary import Table
from jaxts._study.design import StudyDesign
from jaxts._study.nulls import Null
from jaxts._study.table import IS_NULL, SIZE_ERROR

# A rate lies within so many standard errors of the truth 95% of the time.
_BAND = 1.96


def tables(design: StudyDesign, table: pd.DataFrame, most_rows: int) -> Iterator[Table]:
    """Yield the table of each measure that the study has, thinned to about ``most_rows`` rows."""
    errors = f"standard errors at most {table['std_error'].fillna(0).max():.3f}"
    captions = {
        "rejection_rate": f"Rejection rate ({errors})",
        "size_adjusted": "Size-adjusted power",
        "selection_rate": "How often each hypothesis is picked; one not shown takes the rest",
        "mean_loss": "Mean forecast loss",
        "bias": "Bias",
        "rmse": "Root mean squared error",
        "coverage": f"Coverage ({errors})",
    }
    if table["size"].notna().any():
        yield _sizes(design, table, most_rows)
    meaningful = measures(design, table)
    for column, caption in captions.items():
        if column in meaningful:
            yield _by_cell(design, table, column, caption, most_rows)


def measures(design: StudyDesign, table: pd.DataFrame) -> list[str]:
    """Return the columns of the results that the study's tests give a meaning."""
    found = ["selection_rate", "mean_loss", "bias", "rmse", "coverage"]
    if any(slot.measure == REJECTION for slot in design.layout.slots):
        found = ["rejection_rate", *(["size_adjusted"] if design.nulls else []), *found]
    return [name for name in found if name in table]


def slot_columns(design: StudyDesign) -> list[str]:
    """Return those of "hypothesis" and "level" that the results have."""
    return list(design.names_of(design.layout.slots[0]))[1:]


def solution_table(solution: pd.DataFrame) -> Table:
    *names, _, axis, _, _ = solution.columns
    rows = [
        [
            *map(value_text, own),
            *(("", "") if math.isnan(x) else (f"{x:.5g}", f"{low:.5g} to {high:.5g}")),
        ]
        for *own, _, x, low, high in solution.itertuples(index=False)
    ]
    caption = f"The {axis} that gives a power of {solution['power'].iloc[0]:g}"
    return Table(caption, [*names, axis, "95% interval"], rows)


def describe_null(design: StudyDesign, null: Null) -> str:
    owners = [] if null.test is None else [design.tests[null.test].label]
    owners += [] if null.hypothesis is None else [f"hypothesis {null.hypothesis}"]
    return assignments(null.parameters) + (f", for {', '.join(owners)}" if owners else "")


def value_text(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def assignments(parameters: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {value_text(value)}" for name, value in parameters.items())


def _sizes(design: StudyDesign, table: pd.DataFrame, most_rows: int) -> Table:
    """Return the null cells' rates, with a mark on those that are not the level."""
    axes = [x for x in design.grid if not all(x in null.parameters for null in design.nulls)]
    keys, labels = [*axes, *slot_columns(design)], [test.label for test in design.tests]
    found: dict[tuple[str, ...], dict[str, tuple[str, bool]]] = {}
    for row in table.dropna(subset="size").to_dict("records"):
        level = row["level"] if design.settings.lists_levels else design.settings.level
        is_off = abs(row["size"] - level) > _BAND * row[SIZE_ERROR]
        own = found.setdefault(tuple(value_text(row[key]) for key in keys), {})
        own.setdefault(row["test"], (f"{row['size']:.3f}", is_off))
    shown = list(found.items())[:: -(-len(found) // most_rows)]
    lead = keys or [""]
    rows = [[*(names or ["size"]), *(own.get(x, [""])[0] for x in labels)] for names, own in shown]
    marked = {
        (i, len(lead) + labels.index(label))
        for i, (_, own) in enumerate(shown)
        for label, (_, is_off) in own.items()
        if is_off
    }
    caption = "Size; a star marks a rate outside the level's 95% Monte Carlo band"
    if len(shown) < len(found):
        caption += f"; {len(shown)} of {len(found):,} rows"
    return Table(caption, [*lead, *labels], rows, marked=marked)


def _by_cell(
    design: StudyDesign, table: pd.DataFrame, column: str, caption: str, most_rows: int
) -> Table:
    points, labels, keys = (
        design.points,
        [test.label for test in design.tests],
        slot_columns(design),
    )
    names = [tuple(map(value_text, row)) for row in table[keys].to_numpy(object)]
    lost = (table["failed"] == table["replications"]) & (table["failed"] > 0)
    texts = [
        "failed" if failed else "" if math.isnan(x) else f"{x:.3f}"
        for x, failed in zip(table[column], lost, strict=True)
    ]
    values = dict(zip(zip(table.index, names, table["test"], strict=True), texts, strict=True))
    distinct, nulls = list(dict.fromkeys(names)), set(table.index[table[IS_NULL] == 1])
    most_rows = max(most_rows // len(distinct), 2)
    stride = -(-len(points) // most_rows)
    shown = [i for i in range(len(points)) if i % stride == 0 or i in nulls]
    shown = shown if len(shown) <= 2 * most_rows else shown[:: -(-len(shown) // most_rows)]
    if len(shown) < len(points):
        caption += f"; {len(shown)} of {len(points):,} cells"
    rows = [
        [*map(value_text, points[i].values()), *name, *cells]
        for name in distinct
        for i in shown
        if any(cells := [values.get((i, name, label), "") for label in labels])
    ]
    return Table(caption, [*design.grid, *keys, *labels], rows)
