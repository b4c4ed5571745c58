"""The figure of a periodic unit-root result."""

from typing import TYPE_CHECKING

import numpy as np

from jaxts._analyses.series_plot import draw_series
from jaxts._data.series import Series
from jaxts._report.plots import COLORS, LINE_STYLES, panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from jaxts._analyses.periodic.result import PeriodicUnitRootResult


def plot(result: "PeriodicUnitRootResult", series: Series) -> "Figure":
    wide = {"series": 2.6, **({"dates": 1.3} if result.given_break else {}), "periodicity": 1.6}
    heights = [*wide.values(), 2.2]
    layout = [*([name] * 2 for name in wide), ["phi", "product"]]
    figure, axes = panels(layout, sum(heights) + 0.8, heights)
    draw_series(axes, series, result.break_dates, result.break_probabilities)
    if result.given_break:
        axes["dates"].set_title("Probability that a new regime starts, given a break", loc="left")

    panel, dates = axes["periodicity"], list(map(series.calendar.label, range(len(series.values))))
    tests = {
        "Up to here": result.periodicity_forwards,
        "From here on": result.periodicity_backwards,
    }
    for i, (label, p_values) in enumerate(tests.items()):
        x = [dates.index(date) for date in p_values]
        panel.plot(x, list(p_values.values()), LINE_STYLES[i], color=COLORS[i], label=label)
    panel.sharex(axes["series"])
    panel.axhline(result.level, color="0.5", linewidth=0.8)
    panel.set_ylim(-0.05, 1.05)
    panel.set_title("P-value of no periodicity", loc="left")
    panel.legend(frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 0.95))

    seasons = np.arange(result.period) + 1
    axes["phi"].vlines(seasons, *np.transpose(result.phi_hpd), color=COLORS[0])
    axes["phi"].plot(seasons, result.phi_mean, "o", color=COLORS[0])
    axes["phi"].set_xticks(seasons)
    axes["phi"].axhline(1, color="0.5", linewidth=0.8)
    axes["phi"].set_title("Coefficient by season, with its HPD interval", loc="left")

    product = result.draws["product"].to_numpy()
    edges = np.linspace(np.quantile(product, 0.001), np.quantile(product, 0.999), 61)
    axes["product"].stairs(*np.histogram(product, edges, density=True), color=COLORS[0])
    axes["product"].axvline(1, color="0.5", linewidth=0.8)
    axes["product"].set_yticks([])
    axes["product"].set_title("Posterior of their product", loc="left")
    return figure
