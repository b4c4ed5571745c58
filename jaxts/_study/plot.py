"""Power curves in small multiples, and heat maps."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jaxts._method.rule import REJECTION, SQUARED_ERROR
from jaxts._report.plots import COLORS, LINE_STYLES, MARKERS, Axes, Figure, literal, panels
from jaxts._study.design import StudyDesign
from jaxts._study.summary import slot_columns, value_text
from jaxts._study.table import ADJUSTED_ERROR

if TYPE_CHECKING:
    from matplotlib.lines import Line2D

MOST_PANELS = 24
_TITLES = {
    "rejection_rate": "Rejection rate",
    "size_adjusted": "Size-adjusted power",
    "selection_rate": "Picked",
    "mean_loss": "Mean loss",
    "bias": "Bias",
    "rmse": "RMSE",
    "coverage": "Coverage",
}
_ERRORS = {
    "rejection_rate": "std_error",
    "size_adjusted": ADJUSTED_ERROR,
    "coverage": "std_error",
    **{name: f"{name}_std_error" for name in ("mean_loss", "bias", "rmse")},
}
_UNBOUNDED = "mean_loss", "bias", "rmse"
# Heat maps print their values only if a row of panels has at most so many cells across.
_MOST_CELLS_ACROSS = 21
_CHARACTERS_ACROSS = 80


def varying_axes(design: StudyDesign) -> list[str]:
    """Return the axes with several values. Curves run along the first: a null's, or the longest."""
    tested = {name for null in design.nulls for name in null.parameters}
    axes = [name for name, values in design.grid.items() if len(values) > 1]
    return sorted(axes, key=lambda name: (name not in tested, -len(design.grid[name])))


def curves(design: StudyDesign, table: pd.DataFrame, measures: list[str]) -> Figure:
    """Return a panel for each measure, hypothesis, level and place on the other axes."""
    along, keys = next(iter(varying_axes(design)), None), slot_columns(design)
    if all(slot.measure not in (REJECTION, SQUARED_ERROR) for slot in design.layout.slots):
        table = table.assign(step=table["hypothesis"].str.removeprefix("step ").astype(int))
        along, keys = "step", keys[1:]
    keys = [
        x for x in (*design.grid, *keys) if x != along and (x in keys or len(design.grid[x]) > 1)
    ]
    groups, across = _multiples(table, keys)
    if len(groups) <= 3 and len(measures) > 1:
        layout = [[f"{i} {measure}" for measure in measures] for i in range(len(groups))]
    else:
        # A measure has no panel where only tests of another kind ran.
        known = (
            [f"{i} {measure}" for i, (_, rows) in enumerate(groups) if rows[measure].notna().any()]
            for measure in measures
        )
        names = [own or [f"0 {measure}"] for own, measure in zip(known, measures, strict=True)]
        layout = [row for own in names for row in _in_rows(own, across)]
    tests, is_small = [test.label for test in design.tests], len(layout[0]) > 2
    figure, axes = panels(layout, (2.4 if is_small else 3.1) * len(layout) + 0.7)
    lines = {}
    for i, (caption, rows) in enumerate(groups):
        for measure in (one for one in measures if f"{i} {one}" in axes):
            panel = axes[f"{i} {measure}"]
            for test, curve in rows.groupby("test", sort=False):
                x, number = list(curve[along] if along else curve["test"]), tests.index(str(test))
                lines[number] = _curve(panel, x, curve, measure, number, len(tests))
            if measure in ("rejection_rate", "size_adjusted"):
                level = (
                    rows["level"].iloc[0] if design.settings.lists_levels else design.settings.level
                )
                panel.axhline(level, color="0.5", linewidth=0.8)
            panel.set(
                xlabel=literal(along or ""), ylim=None if measure in _UNBOUNDED else (-0.02, 1.02)
            )
            words = {str(x) for x in rows[along or "test"] if isinstance(x, str | list)}
            if max(map(len, words), default=0) * len(words) * len(layout[0]) > _CHARACTERS_ACROSS:
                panel.tick_params(axis="x", labelrotation=90)
            _title(panel, [_TITLES[measure], *caption], is_small)
    handles, labels = zip(*((lines[i], literal(tests[i])) for i in sorted(lines)), strict=True)
    figure.legend(
        handles,
        labels,
        loc="outside upper center",
        ncols=min(len(labels), 4),
        frameon=False,
        handlelength=3,
    )
    return figure


def heat_maps(design: StudyDesign, table: pd.DataFrame, measure: str) -> Figure:
    """Return a panel over the grid's two axes for each test, hypothesis and level."""
    (along, down), known = varying_axes(design), table.dropna(subset=measure)
    groups, across = _multiples(known if len(known) else table, [*slot_columns(design), "test"])
    layout = _in_rows([str(i) for i in range(len(groups))], across)
    height = min(1.3 + 0.25 * len(design.grid[down]), 3.2)
    figure, axes = panels(layout, height * len(layout) + 0.4)
    limits = table[measure].agg(["min", "max"]) if measure in _UNBOUNDED else (0, 1)
    for panel, (caption, rows) in zip(axes.values(), groups, strict=True):
        values = np.full((len(design.grid[down]), len(design.grid[along])), np.nan)
        for cell, value in zip(rows.index, rows[measure], strict=True):
            values[tuple(design.grid[x].index(design.points[cell][x]) for x in (down, along))] = (
                value
            )
        image = panel.pcolormesh(
            values, cmap="cividis", clim=tuple(limits), rasterized=values.size > 400
        )
        for (row, column), value in np.ndenumerate(values):
            if (
                values.shape[1] * across <= _MOST_CELLS_ACROSS
                and len(values) <= 12
                and not np.isnan(value)
            ):
                color = "white" if value < np.dot(limits, [0.45, 0.55]) else "black"
                panel.text(
                    column + 0.5,
                    row + 0.5,
                    f"{value:.2f}",
                    color=color,
                    fontsize=8,
                    ha="center",
                    va="center",
                )
        for axis, name, most in (panel.xaxis, along, 18 // across), (panel.yaxis, down, 12):
            ticks = np.arange(len(design.grid[name]))[:: -(-len(design.grid[name]) // most)]
            axis.set_ticks(ticks + 0.5, [literal(value_text(design.grid[name][i])) for i in ticks])
            axis.set_label_text(literal(name))
        panel.grid(False)
        panel.tick_params(labelleft=panel.get_subplotspec().is_first_col())  # type: ignore[union-attr]
        panel.yaxis.label.set_visible(panel.get_subplotspec().is_first_col())  # type: ignore[union-attr]
        _title(panel, [part.removeprefix("test = ") for part in caption], across > 2)
    figure.colorbar(image, ax=list(axes.values()), label=_TITLES[measure], aspect=15 * len(layout))
    return figure


def _multiples(
    table: pd.DataFrame, keys: list[str]
) -> tuple[list[tuple[list[str], pd.DataFrame]], int]:
    """Return each panel's caption and rows, and how many panels stand side by side.

    Where it can, a row of panels runs through the values of the last key that varies.
    """
    texts = table[keys].map(value_text)
    captions = [
        tuple(f"{key} = {text}" for key, text in zip(keys, row, strict=True) if text)
        for row in texts.to_numpy()
    ]
    numbers = {caption: i for i, caption in enumerate(dict.fromkeys(captions))}
    places = np.array([numbers[caption] for caption in captions])
    groups = [
        (list(caption), table[places == i]) for caption, i in list(numbers.items())[:MOST_PANELS]
    ]
    last = next((count for count in reversed(texts.nunique().tolist()) if count > 1), 1)
    return groups, 4 if last == 2 and len(groups) > 6 else last if last <= 4 else 3


def _in_rows(names: list[str], across: int) -> list[list[str]]:
    padded = names + ["."] * (-len(names) % across)
    return [padded[i : i + across] for i in range(0, len(padded), across)]


def _title(panel: Axes, parts: list[str], is_small: bool) -> None:
    first, *rest = list(map(literal, parts)) or [""]
    lines = [first, *rest] if is_small else [first, ", ".join(rest)]
    panel.set_title("\n".join(filter(None, lines)), loc="left", fontsize=9 if is_small else 11)


def _curve(
    panel: Axes, x: list[Any], curve: pd.DataFrame, measure: str, number: int, count: int
) -> "Line2D":
    """Draw the test with this ``number`` among ``count``. Words on the axis get dots."""
    color, marker = COLORS[number % len(COLORS)], MARKERS[number % len(MARKERS)]
    if is_numeric := len(x) > 1 and all(type(value) in (int, float) for value in x):
        places, curve = np.sort(x), curve.iloc[np.argsort(x)]
        panel.locator_params(axis="x", nbins=5)
    else:
        labels = [literal(value_text(value)) for value in x]
        panel.xaxis.update_units(labels)
        places = np.array(panel.xaxis.convert_units(labels))
        panel.set_xmargin(0.15)
        places = places + (0.6 * (number + 0.5) / count - 0.3 if len(x) > 1 else 0)
    y, style = (
        curve[measure].to_numpy(),
        LINE_STYLES[number % len(LINE_STYLES)] if is_numeric else "",
    )
    every = -(-len(x) // 8) if is_numeric else 1
    (line,) = panel.plot(
        places, y, color=color, linestyle=style, marker=marker, markersize=4, markevery=every
    )
    if measure in _ERRORS:
        margin = 2 * curve[_ERRORS[measure]].to_numpy()
        if is_numeric:
            panel.fill_between(places, y - margin, y + margin, color=color, alpha=0.2, linewidth=0)
        else:
            panel.vlines(places, y - margin, y + margin, color=color, alpha=0.4, linewidth=2)
    return line
