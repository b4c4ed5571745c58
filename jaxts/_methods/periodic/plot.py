"""The lower panels in the figure of a periodic unit-root result."""

import numpy as np

from jaxts._data.series import Series
from jaxts._report.plots import COLORS, LINE_STYLES, Axes


def draw_periodicity(
    axes: dict[str, Axes],
    series: Series,
    forwards: dict[str, float],
    backwards: dict[str, float],
    level: float,
) -> None:
    """Draw the p-values of equal coefficients, on the data up to and from each date."""
    panel, dates = axes["periodicity"], list(map(series.calendar.label, range(len(series.values))))
    tests = {"Up to here": forwards, "From here on": backwards}
    for i, (label, p_values) in enumerate(tests.items()):
        x = [dates.index(date) for date in p_values]
        panel.plot(x, list(p_values.values()), LINE_STYLES[i], color=COLORS[i], label=label)
    panel.sharex(axes["series"])
    panel.axhline(level, color="0.5", linewidth=0.8)
    panel.set_ylim(-0.05, 1.05)
    panel.set_title("P-value of no periodicity", loc="left")
    panel.legend(frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 0.95))


def draw_coefficients(
    axes: dict[str, Axes],
    phi_mean: list[float],
    phi_hpd: list[tuple[float, float]],
    product: np.ndarray,
) -> None:
    """Draw each season's coefficient, and the draws of their ``product``."""
    seasons = np.arange(len(phi_mean)) + 1
    axes["phi"].vlines(seasons, *np.transpose(phi_hpd), color=COLORS[0])
    axes["phi"].plot(seasons, phi_mean, "o", color=COLORS[0])
    axes["phi"].set_xticks(seasons)
    axes["phi"].axhline(1, color="0.5", linewidth=0.8)
    axes["phi"].set_title("Coefficient by season, with its HPD interval", loc="left")

    edges = np.linspace(np.quantile(product, 0.001), np.quantile(product, 0.999), 61)
    axes["product"].stairs(*np.histogram(product, edges, density=True), color=COLORS[0])
    axes["product"].axvline(1, color="0.5", linewidth=0.8)
    axes["product"].set_yticks([])
    axes["product"].set_title("Posterior of their product", loc="left")
