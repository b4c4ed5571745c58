"""The look that all plots share. Figures are made without pyplot, so they hold no global state."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from jaxts._report.summary import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
else:
    Axes, Figure = "Axes", "Figure"  # Matplotlib is loaded only when a figure is drawn.

# Okabe and Ito's colours, which stay apart under colour blindness, and a grey.
COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#777777")
_LONGEST, _DAY = 60, len("2000-01-01")
LINE_STYLES = ("-", "--", "-.", ":")
MARKERS = "os^vDPX"


def panels(
    layout: Sequence[Sequence[str]], height: float, heights: Sequence[float] | None = None
) -> tuple[Figure, dict[str, Axes]]:
    """Return a figure whose panels are named and placed by ``layout``, as in ``subplot_mosaic``."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, height))
    figure.set_layout_engine("constrained", h_pad=0.08)
    axes = figure.subplot_mosaic([list(row) for row in layout], height_ratios=heights)
    for panel in axes.values():
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", color="0.92")
        panel.set_axisbelow(True)
    return figure, axes


def literal(text: str) -> str:
    """Keep a user's text from being read as mathematics, and from crowding out the plot."""
    text = printable(text)
    return (text if len(text) <= _LONGEST else text[: _LONGEST - 3] + "...").replace("$", r"\$")


def whole_ticks(panel: Axes) -> None:
    """Put the ticks of an axis of lags or steps at whole numbers."""
    panel.locator_params(axis="x", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])


def label_dates(panel: Axes, dates: Sequence[str], most: int = 8) -> None:
    """Label an axis of positions 0, 1, ... with a few round dates."""
    from matplotlib.ticker import MaxNLocator

    years = [int(date[:4]) if len(date) > 4 and not date.isdigit() else int(date) for date in dates]
    locator = MaxNLocator(most, integer=True, steps=[1, 2, 5, 10])
    round_years = locator.tick_values(years[0], years[-1])
    ticks = [years.index(int(year)) for year in round_years if year in years]
    if len(ticks) > 2 and ticks[1] - ticks[0] < ticks[2] - ticks[1]:
        del ticks[0]  # The first year is cut short, and its label would run into the next.
    # The first day of a year needs no more than the year, and a time goes under its day.
    labels = [
        dates[tick][:4] if tick and len(dates[tick]) >= _DAY else dates[tick] for tick in ticks
    ]
    if len(ticks) < 3:
        ticks = list(range(0, len(dates), len(dates) // (most - 2) + 1))
        labels = [dates[tick] for tick in ticks]
    panel.set_xticks(ticks, [label.replace(" ", "\n") for label in labels])
