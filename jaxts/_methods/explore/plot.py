"""The figure of a first look at a series."""

import calendar
from collections.abc import Sequence

import numpy as np

from jaxts._data.series import Series
from jaxts._method.correlogram import Correlogram, draw_correlations, draw_correlogram
from jaxts._method.seasons import season_of
from jaxts._method.series_plot import MOST_PANELS, draw_series
from jaxts._report.plots import COLORS, Axes, Figure, panels

# The periodogram's axis reaches no further below its peak, so that a zero does not flatten it.
_DEPTH = 1e-10


def plot_first_look(
    series: Series,
    found: Correlogram,
    periodogram: dict[str, list[float]],
    period: int | None,
    seasonal_means: list[float] | None,
) -> Figure:
    """Draw the series above its correlations, its periodogram and any seasonal subseries."""
    last = ["periodogram", "seasons" if seasonal_means else "periodogram"]
    figure, axes = panels([["series", "series"], ["acf", "pacf"], last], 7.2)
    draw_series(axes, series, [], {})
    draw_correlogram(axes, found, period)
    _draw_periodogram(axes["periodogram"], periodogram, period)
    if period and not series.calendar.period:  # Its seasons may be the days of a week.
        axes["periodogram"].set_xlabel(f"Cycles in {period} observations")
    if seasonal_means:
        _draw_seasons(axes["seasons"], series, seasonal_means)
    return figure


def plot_side_by_side(looks: Sequence[tuple[Series, Correlogram]]) -> Figure:
    """Draw a row for each of the first few series, with its autocorrelations beside it."""
    shown = looks[:MOST_PANELS]
    figure, axes = panels([[f"{i}", f"{i} acf"] for i in range(len(shown))], 1.7 * len(shown))
    for i, (series, found) in enumerate(shown):
        draw_series({"series": axes[f"{i}"]}, series, [], {}, narrow=True)
        panel, title = axes[f"{i} acf"], "Its autocorrelations, by lag"
        draw_correlations(panel, found.acf, found.acf_band, series.calendar.period, title)
        panel.set(xlabel="", ylim=(-1.08, 1.08))
    return figure


def _draw_periodogram(panel: Axes, periodogram: dict[str, list[float]], period: int | None) -> None:
    power = np.array(periodogram["power"])
    shown = power.clip(_DEPTH * power.max())
    panel.semilogy(periodogram["frequencies"], shown, color=COLORS[0], linewidth=1)
    panel.set(xlabel="Cycles a year" if period else "Cycles an observation", xlim=(0, None))
    panel.minorticks_off()
    if period:
        panel.set_xticks(range(period // 2 + 1))
        panel.grid(axis="x", color="0.8", linestyle=":")
    panel.set_title("Periodogram", loc="left")


def _draw_seasons(panel: Axes, series: Series, means: list[float]) -> None:
    """Draw each season's values from year to year, side by side, with a bar at their mean."""
    period = len(means)
    for position in range(period):
        own, season = series.values[position::period], season_of(series, position, period)
        panel.plot(season + np.linspace(-0.4, 0.4, len(own)), own, color=COLORS[0], linewidth=0.8)
    seasons = np.arange(period)
    panel.hlines(means, seasons - 0.4, seasons + 0.4, color="black", linewidth=2, zorder=3)
    names = {4: ["Q1", "Q2", "Q3", "Q4"], 12: [name[0] for name in calendar.month_abbr[1:]]}
    panel.set_xticks(seasons, names.get(series.calendar.period or 0, list(map(str, seasons + 1))))
    panel.set_xlabel("Season")
    panel.set_title("Each season over time, and its mean", loc="left")
