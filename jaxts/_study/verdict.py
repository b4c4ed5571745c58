"""What a study found, in the one or two sentences with which its report opens."""

import pandas as pd

from jaxts._study.design import StudyDesign
from jaxts._study.summary import measures, slot_columns
from jaxts._study.table import IS_NULL

_MOST_NAMED = 6
# The measure that leads a verdict is the first of these that the study has.
_MEASURES = {
    "size_adjusted": "size-adjusted power",
    "rejection_rate": "rejection rate",
    "mean_loss": "mean forecast loss",
    "rmse": "root mean squared error",
}


def verdict(design: StudyDesign, table: pd.DataFrame) -> str:
    """Return the tests' sizes if the study has a null, and how they fare in the other cells."""
    is_null = table[IS_NULL] == 1
    sentences, sizes = [], table[is_null].dropna(subset="rejection_rate")
    if len(sizes):
        level = design.settings.levels[0]
        sizes = sizes[sizes["level"] == level] if design.settings.lists_levels else sizes
        found = _span(sizes, "rejection_rate")
        sentences.append(f"Under the null, at a level of {level:g}, the rejection rate {found}.")
    for name in (one for one in _MEASURES if one in measures(design, table)):
        if len(rows := table[~is_null].dropna(subset=name)):
            cells, other = rows.index.nunique(), "other " if len(sizes) else ""
            # Rates of different hypotheses or at different levels have no meaningful average.
            if slot_columns(design) or rows["test"].nunique() > _MOST_NAMED:
                found = _span(rows, name)
            else:
                means = rows.groupby("test", sort=False)[name].mean()
                each = ", ".join(f"{x:.3f} for {test}" for test, x in means.items())
                found = f"{'averages' if cells > 1 else 'is'} {each}"
            where = f"Over the {cells:,} {other}cells" if cells > 1 else f"In the one {other}cell"
            sentences.append(f"{where}, the {_MEASURES[name]} {found}.")
            break
    return " ".join(sentences) or "No replication has given a result yet."


def _span(rows: pd.DataFrame, column: str) -> str:
    """Return the least and the greatest value in a column, with the tests that have them."""

    def cited(row: pd.Series) -> str:
        hypothesis = f" (hypothesis {row['hypothesis']})" if row.get("hypothesis") else ""
        return f"{row[column]:.3f} for {row['test']}{hypothesis}"

    low, high = (cited(rows.sort_values(column, kind="stable").iloc[i]) for i in (0, -1))
    return f"is {low}" if low == high else f"runs from {low} to {high}"
