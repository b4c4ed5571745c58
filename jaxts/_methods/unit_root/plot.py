"""The figure of a unit-root result."""

import numpy as np

from jaxts._data.series import Series
from jaxts._method.root import draw_root
from jaxts._method.series_plot import draw_series
from jaxts._report.plots import Axes, Figure, panels


def plot_unit_root(
    series: Series,
    break_dates: list[str],
    break_probabilities: dict[str, float],
    lags_and_breaks: dict[int, dict[int, float]],
    roots: np.ndarray,
    p_unit_root: float,
) -> Figure:
    layout = [["series", "series"], ["dates", "dates"], ["models", "root"]]
    heights = [3.0, 1.3, 2.6]
    if len(next(iter(lags_and_breaks.values()))) == 1:
        del layout[1], heights[1]
    figure, axes = panels(layout, sum(heights) + 0.4, heights)
    draw_series(axes, series, break_dates, break_probabilities)
    _models(axes["models"], lags_and_breaks)
    draw_root(axes["root"], roots, p_unit_root)
    return figure


def _models(panel: Axes, lags_and_breaks: dict[int, dict[int, float]]) -> None:
    joint = np.array([list(row.values()) for row in lags_and_breaks.values()])
    panel.imshow(joint, cmap="Blues", vmin=0, vmax=1, aspect="auto", origin="lower")
    for (row, column), value in np.ndenumerate(joint):
        if value >= 0.005:
            color = "white" if value > 0.6 else "black"
            panel.text(column, row, f"{value:.2f}", ha="center", va="center", color=color)
    panel.set_xticks(range(joint.shape[1]))
    panel.set_yticks(range(len(joint)), map(str, lags_and_breaks))
    panel.set(xlabel="Breaks", ylabel="Lags")
    panel.grid(False)
    panel.set_title("Posterior of lags and breaks", loc="left")
