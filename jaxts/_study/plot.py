"""Power curves."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from jaxts._report.plots import COLORS, LINE_STYLES, literal, panels
from jaxts._study.spec import Spec

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 12
_TITLES = {"rejection_rate": "Rejection rate", "size_adjusted": "Size-adjusted power"}


def curve_axis(spec: Spec) -> str | None:
    """The axis that curves run along: one that the null sets if any does, and then the longest."""
    axes = [name for name, values in spec.grid.items() if len(values) > 1]
    return max(axes, key=lambda name: (name in spec.null, len(spec.grid[name])), default=None)


def plot(spec: Spec, table: pd.DataFrame) -> "Figure":
    """A row of panels for each combination of the other axes, and a curve for each test."""
    along = curve_axis(spec)
    others = [name for name in spec.grid if name != along]
    captions = [", ".join(f"{name} = {point[name]}" for name in others) for point in spec.points]
    groups = list(
        table.groupby(pd.Series(captions).repeat(len(spec.tests)).to_numpy(), sort=False)
    )[:MOST_PANELS]
    measures = list(_TITLES)[: 2 if spec.null else 1]
    layout = [[f"{i} {measure}" for measure in measures] for i in range(len(groups))]
    figure, axes = panels(layout, 3.1 * len(groups) + 0.7)
    for i, (caption, rows) in enumerate(groups):
        for measure in measures:
            panel = axes[f"{i} {measure}"]
            for number, (_, curve) in enumerate(rows.groupby("test", sort=False)):
                _curve(
                    panel, list(curve[along] if along else curve["test"]), curve, measure, number
                )
            panel.axhline(spec.settings.level, color="0.5", linewidth=0.8)
            panel.set(xlabel=literal(along or ""), ylim=(-0.02, 1.02))
            panel.set_title(
                ", ".join(filter(None, [_TITLES[measure], literal(str(caption))])),
                loc="left",
                fontsize=11,
            )
    lines = next(iter(axes.values())).get_lines()[: len(spec.tests)]
    labels = [literal(test.label) for test in spec.tests]
    figure.legend(
        lines, labels, loc="outside upper center", ncols=min(len(labels), 4), frameon=False
    )
    return figure


def _curve(panel: "Axes", x: list[Any], curve: pd.DataFrame, measure: str, number: int) -> None:
    numeric = all(isinstance(value, int | float) for value in x)
    if numeric:
        x, curve = sorted(x), curve.iloc[sorted(range(len(x)), key=x.__getitem__)]
    else:
        x = [literal(str(value)) for value in x]
    color, y = COLORS[number % len(COLORS)], curve[measure].to_numpy()
    style = LINE_STYLES[number % len(LINE_STYLES)] if numeric else ""
    panel.plot(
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
