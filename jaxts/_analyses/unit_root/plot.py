"""The figure of a unit-root result."""

from typing import TYPE_CHECKING

import numpy as np

from jaxts._data.series import Series
from jaxts._report.plots import COLORS, label_dates, literal, panels
from jaxts._report.summary import probability

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from jaxts._analyses.unit_root.result import UnitRootResult


def plot(result: "UnitRootResult", series: Series) -> "Figure":
    layout = [["series", "series"], ["dates", "dates"], ["models", "root"]]
    heights = [3.0, 1.3, 2.6]
    if len(result.break_count) == 1:
        del layout[1], heights[1]
    figure, axes = panels(layout, sum(heights) + 0.4, heights)
    dates = [series.calendar.label(row) for row in range(len(series.values))]

    axes["series"].plot(series.values, color=COLORS[0], linewidth=1.2)
    for date in result.break_dates:
        axes["series"].axvline(dates.index(date) - 0.5, color=COLORS[1], linestyle="--")
    name = f"{series.transform} of {series.name}" if series.transform else series.name
    breaks = f": new regime from {', '.join(result.break_dates)}" if result.break_dates else ""
    axes["series"].set_title(literal(name) + breaks, loc="left")
    label_dates(axes["series"], dates)
    if "dates" in axes:
        chances = [result.break_probabilities.get(date, 0.0) for date in dates]
        axes["dates"].sharex(axes["series"])
        axes["dates"].stairs(chances, np.arange(len(dates) + 1) - 0.5, fill=True, color=COLORS[1])
        axes["dates"].set_ylim(0, 1.05 * max(*chances, 0.1))
        axes["dates"].set_title("Probability that a new regime starts", loc="left")
    _models(axes["models"], result)
    _root(axes["root"], result)
    return figure


def _models(panel: "Axes", result: "UnitRootResult") -> None:
    joint = np.array([list(row.values()) for row in result.lags_and_breaks.values()])
    panel.imshow(joint, cmap="Blues", vmin=0, vmax=1, aspect="auto", origin="lower")
    for (row, column), value in np.ndenumerate(joint):
        if value >= 0.005:
            color = "white" if value > 0.6 else "black"
            panel.text(column, row, f"{value:.2f}", ha="center", va="center", color=color)
    panel.set_xticks(list(result.break_count))
    panel.set_yticks(range(len(joint)), map(str, result.lag_count))
    panel.set(xlabel="Breaks", ylabel="Lags")
    panel.grid(False)
    panel.set_title("Posterior of lags and breaks", loc="left")


def _root(panel: "Axes", result: "UnitRootResult") -> None:
    roots = result.draws["root"].to_numpy().ravel()
    below = roots[roots < 1]
    edges = np.linspace(below.min(initial=0.9), 1, 41)
    panel.hist(below, edges.tolist(), weights=np.full(len(below), 1 / len(roots)), color=COLORS[0])
    panel.plot(
        [1, 1], [0, result.p_unit_root], color=COLORS[1], marker="o", markevery=[1], clip_on=False
    )
    panel.set(xlabel="Root", ylabel="Probability", ylim=(0, None))
    panel.set_title(f"Root; P(unit root) {probability(result.p_unit_root)}", loc="left")
