"""The figure of a seasonal unit-root result."""

import numpy as np

from jaxts._data.series import Series
from jaxts._method.series_plot import plot_above
from jaxts._report.plots import COLORS, LINE_STYLES, Figure
from jaxts_kernels.seasonality import pi_frequencies

_COLUMNS = 4
_SETTINGS = ["No shift", "With a shift"]


def plot_seasonal(
    series: Series, break_dates: list[str], break_probabilities: dict[str, float], draws: np.ndarray
) -> Figure:
    """Draw the figure from the ``draws`` of pi, shaped ``[filter, shift, chain, draw]``."""
    period, may_shift = len(draws), bool(break_probabilities)
    labels = ["Averaged over the shifts"] if may_shift and draws.shape[1] == 1 else _SETTINGS
    names = [f"pi {i + 1}" for i in range(period)]
    grid = np.reshape(names + ["."] * (-len(names) % _COLUMNS), (-1, _COLUMNS)).tolist()
    given, rows = "a shift" if may_shift else None, [(row, 1.9) for row in grid]
    figure, axes = plot_above(series, break_dates, break_probabilities, given, rows)

    for name, frequency, own in zip(names, pi_frequencies(period), draws, strict=True):
        edges = np.linspace(np.quantile(own, 0.0005), np.quantile(own, 0.9995), 41)
        for i, (values, label) in enumerate(zip(own, labels, strict=False)):
            density = np.histogram(values, edges, density=True)[0]
            color, style = COLORS[i], LINE_STYLES[i]
            axes[name].stairs(density, edges, color=color, linestyle=style, label=label)
        axes[name].axvline(0, color="0.5", linewidth=0.8)
        axes[name].set_yticks([])
        axes[name].set_title(f"{name}, frequency {frequency}", loc="left", fontsize=10)
    handles = axes[names[0]].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=2, frameon=False)
    return figure
