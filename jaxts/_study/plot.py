"""Power curves."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jaxts._method.rule import REJECTION, SQUARED_ERROR
from jaxts._report.plots import COLORS, LINE_STYLES, literal, panels
from jaxts._study.design import StudyDesign

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

MOST_PANELS = 12
_TITLES = {
    "rejection_rate": "Rejection rate",
    "size_adjusted": "Size-adjusted power",
    "selection_rate": "Picked",
    "mean_loss": "Mean loss",
    "bias": "Bias",
    "rmse": "RMSE",
    "coverage": "Coverage",
}


def curve_axis(design: StudyDesign) -> str | None:
    """The axis that curves run along: one that the null sets if any does, and then the longest."""
    axes = [name for name, values in design.grid.items() if len(values) > 1]
    return max(axes, key=lambda name: (name in design.null, len(design.grid[name])), default=None)


def plot(design: StudyDesign, table: pd.DataFrame) -> "Figure":
    """A row of panels for each combination of the other axes and the hypothesis."""
    along = curve_axis(design)
    if all(slot.measure not in (REJECTION, SQUARED_ERROR) for slot in design.layout.slots):
        table = table.assign(step=table["hypothesis"].str.removeprefix("step ").astype(int))
        along, table = "step", table.drop(columns="hypothesis")
    if all(slot.measure != REJECTION for slot in design.layout.slots):
        table = table.drop(columns=["rejection_rate", "size_adjusted"])
    others = [name for name in (*design.grid, "hypothesis") if name != along and name in table]
    captions = [
        ", ".join(f"{name} = {row[name]}" for name in others if row[name] != "")
        for row in table.to_dict("records")
    ]
    groups = list(table.groupby(np.array(captions), sort=False))[:MOST_PANELS]
    measures = [
        name for name in _TITLES if name in table and (design.null or name != "size_adjusted")
    ]
    tests = [test.label for test in design.tests]
    lines = {}
    layout = [[f"{i} {measure}" for measure in measures] for i in range(len(groups))]
    figure, axes = panels(layout, 3.1 * len(groups) + 0.7)
    for i, (caption, rows) in enumerate(groups):
        for measure in measures:
            panel = axes[f"{i} {measure}"]
            for test, curve in rows.groupby("test", sort=False):
                x = list(curve[along] if along else curve["test"])
                lines[test] = _curve(panel, x, curve, measure, tests.index(str(test)))
            if measure in ("rejection_rate", "size_adjusted"):
                panel.axhline(design.settings.level, color="0.5", linewidth=0.8)
            panel.set(
                xlabel=literal(along or ""),
                ylim=None if measure in ("mean_loss", "bias", "rmse") else (-0.02, 1.02),
            )
            panel.set_title(
                (", " if len(measures) < 3 else "\n").join(
                    filter(None, [_TITLES[measure], literal(str(caption))])
                ),
                loc="left",
                fontsize=11,
            )
    labels = [literal(str(test)) for test in lines]
    figure.legend(
        lines.values(), labels, loc="outside upper center", ncols=min(len(labels), 4), frameon=False
    )
    return figure


def _curve(panel: "Axes", x: list[Any], curve: pd.DataFrame, measure: str, number: int) -> "Line2D":
    numeric = all(isinstance(value, int | float) for value in x)
    if numeric:
        x, curve = sorted(x), curve.iloc[sorted(range(len(x)), key=x.__getitem__)]
    else:
        x = [literal(str(value)) for value in x]
    color, y = COLORS[number % len(COLORS)], curve[measure].to_numpy()
    style = LINE_STYLES[number % len(LINE_STYLES)] if numeric else ""
    (line,) = panel.plot(
        x,
        y,
        color=color,
        linestyle=style,
        marker="o" if len(x) <= 12 or not numeric else "",
        markersize=4,
    )
    if measure == "rejection_rate":
        margin = 2 * curve["std_error"].to_numpy()
        band = panel.fill_between if numeric and len(x) > 1 else panel.vlines
        band(
            x,
            y - margin,
            y + margin,
            color=color,
            alpha=0.25,
            linewidth=0 if band != panel.vlines else 3,
        )
    return line
