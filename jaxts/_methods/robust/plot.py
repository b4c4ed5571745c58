"""The panels that explain the robust test's verdict."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from jaxts._data.series import Series
from jaxts._method.series_plot import draw_series
from jaxts._report.plots import COLORS, Axes, label_dates


def draw_explanation(
    axes: Mapping[str, Axes],
    series: Series,
    level: Sequence[float],
    sd: Sequence[float],
    events: Mapping[str, Mapping[str, float]],
) -> None:
    """Fill the panel "series" with the fitted level and the outliers, and "sd" with the sd."""
    dates, panel = [series.calendar.label(row) for row in range(len(level))], axes["series"]
    draw_series(axes, series, list(events["shift"]), {})
    panel.plot(level, color="black", linewidth=2.2, label="Fitted level")
    if outliers := [dates.index(date) for date in events["outlier"]]:
        marker: dict[str, Any] = {
            "markerfacecolor": "none",
            "markeredgewidth": 1.5,
            "markersize": 9,
        }
        panel.plot(
            outliers, series.values[outliers], "o", color=COLORS[1], label="Outlier", **marker
        )
    if (missing := np.flatnonzero(np.isnan(series.values))).size:
        panel.plot(series.values, ".", color=COLORS[0], markersize=3)
        floor = panel.get_xaxis_transform()
        panel.plot(
            missing, np.full(missing.size, 0.02), "|", color="0.4", transform=floor, label="Missing"
        )
    panel.legend(frameon=False)

    panel = axes["sd"]
    panel.plot(sd, color=COLORS[0])
    for date in events["variance change"]:
        panel.axvline(dates.index(date) - 0.5, color=COLORS[1], linestyle="--")
    panel.set_ylim(0, 1.15 * max(sd))
    panel.set_title("Standard deviation of the errors", loc="left")
    label_dates(panel, dates, 5)
