"""Plots of series with their breaks, and of one figure for each null or series."""

from collections.abc import Mapping, Sequence

import numpy as np

from jaxts._data.series import Series
from jaxts._data.system import System
from jaxts._report.plots import COLORS, Axes, Figure, label_dates, literal, panels

MOST_PANELS, _MOST_DOTS = 12, 40


def draw_series(
    axes: Mapping[str, Axes],
    series: Series,
    break_dates: Sequence[str],
    break_probabilities: Mapping[str, float],
    narrow: bool = False,
) -> None:
    """Fill the panel "series", and the panel "dates" if there is one."""
    dates = [series.calendar.label(row) for row in range(len(series.values))]
    axes["series"].plot(series.values, color=COLORS[0], linewidth=1.2)
    for date in break_dates:
        axes["series"].axvline(dates.index(date) - 0.5, color=COLORS[1], linestyle="--")
    name = f"{series.transform} of {series.name}" if series.transform else series.name
    breaks = f": new regime from {', '.join(break_dates)}" if break_dates and not narrow else ""
    axes["series"].set_title(literal(name) + breaks, loc="left")
    label_dates(axes["series"], dates, 5 if narrow else 8)
    if "dates" in axes:
        chances = [break_probabilities.get(date, 0.0) for date in dates]
        axes["dates"].sharex(axes["series"])
        axes["dates"].stairs(chances, np.arange(len(dates) + 1) - 0.5, fill=True, color=COLORS[1])
        axes["dates"].set_ylim(0, 1.05 * max(*chances, 0.1))
        axes["dates"].set_title("Probability that a new regime starts", loc="left")


def plot_above(
    series: Series,
    break_dates: Sequence[str],
    break_probabilities: Mapping[str, float],
    given: str | None,
    rows: Sequence[tuple[list[str], float]],
) -> tuple[Figure, dict[str, Axes]]:
    """Draw a series above empty ``rows`` of panels, each of which is its names and its height.

    If ``given`` names a kind of break, a panel between them shows its date's probabilities.
    """
    across = len(rows[0][0])
    dates = [(["dates"] * across, 1.3)] if given else []
    layout, heights = zip((["series"] * across, 2.6), *dates, *rows, strict=True)
    figure, axes = panels(layout, sum(heights) + 0.8, heights)
    draw_series(axes, series, break_dates, break_probabilities)
    if given:
        axes["dates"].set_title(f"Probability that a new regime starts, given {given}", loc="left")
    return figure, axes


def plot_series(
    members: Sequence[Series], break_dates: Mapping[str, Sequence[str]], below: float = 0
) -> tuple[Figure, dict[str, Axes]]:
    """Plot the first few series, above an empty panel "below" if that is given a height."""
    shown, across = members[:MOST_PANELS], 1 + (len(members) > 2)
    places = [str(i) if i < len(shown) else "." for i in range(len(shown) + len(shown) % across)]
    layout = [places[i : i + across] for i in range(0, len(places), across)]
    heights = [2.6 if len(shown) == 1 else 1.9] * len(layout)
    if below:
        layout.append(["below"] * across)
        heights.append(below)
    figure, axes = panels(layout, sum(heights), heights)
    for i, one in enumerate(shown):
        draw_series({"series": axes[str(i)]}, one, break_dates.get(one.name, []), {}, across > 1)
    return figure, axes


def plot_test(
    source: Series | System, break_dates: Sequence[str], p_values: Mapping[str, float]
) -> Figure:
    members = source.members if isinstance(source, System) else [source]
    below = 0.9 + 0.25 * len(p_values) if p_values else 0
    figure, axes = plot_series(members, {members[0].name: break_dates}, below)
    if p_values:
        panel = axes["below"]
        _dots(panel, {name: max(p, 1e-5) for name, p in p_values.items()})
        title = "P-value of each null; left of the line it is rejected at 5%"
        if len(p_values) == 1:
            panel.set_yticks([])
            title = "P-value; left of the line the null is rejected at 5%"
        panel.axvline(0.05, color=COLORS[1], linestyle="--")
        panel.set(xscale="log", xlim=(7e-6, 1.3))
        ticks = ["0.00001", "0.0001", "0.001", "0.01", "0.05", "1"]
        panel.set_xticks(list(map(float, ticks)), ticks)
        panel.set_title(title, loc="left")
    return figure


def plot_by_series(label: str, values: Mapping[str, float]) -> Figure:
    few, is_share = len(values) <= _MOST_DOTS, all(0 <= x <= 1 for x in values.values())
    figure, axes = panels([["all"]], 1 + 0.25 * len(values) if few else 3)
    if few:
        _dots(axes["all"], values)
    else:
        ends = (0, 1) if is_share else None
        axes["all"].hist(list(values.values()), 40, range=ends, color=COLORS[0])
        axes["all"].set_ylabel("Series")
    if is_share:
        axes["all"].set_xlim(0, 1)
    title = label if few else f"{label}, over the series"
    if label.startswith("P-value"):
        axes["all"].axvline(0.05, color=COLORS[1], linestyle="--")
        title += "; left of the line the null is rejected at 5%"
    axes["all"].set_title(title, loc="left")
    return figure


def _dots(panel: Axes, values: Mapping[str, float]) -> None:
    panel.plot(list(values.values()), range(len(values)), "o", color=COLORS[0], clip_on=False)
    panel.set_yticks(range(len(values)), list(map(literal, values)))
    panel.set_ylim(len(values) - 0.5, -0.5)
