"""The panels of a series and its breaks."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from jaxts._data.series import Series
from jaxts._report.plots import COLORS, label_dates, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_series(
    axes: Mapping[str, "Axes"],
    series: Series,
    break_dates: Sequence[str],
    break_probabilities: Mapping[str, float],
) -> None:
    """Fill the panel "series", and the panel "dates" if there is one."""
    dates = [series.calendar.label(row) for row in range(len(series.values))]
    axes["series"].plot(series.values, color=COLORS[0], linewidth=1.2)
    for date in break_dates:
        axes["series"].axvline(dates.index(date) - 0.5, color=COLORS[1], linestyle="--")
    name = f"{series.transform} of {series.name}" if series.transform else series.name
    breaks = f": new regime from {', '.join(break_dates)}" if break_dates else ""
    axes["series"].set_title(literal(name) + breaks, loc="left")
    label_dates(axes["series"], dates)
    if "dates" in axes:
        chances = [break_probabilities.get(date, 0.0) for date in dates]
        axes["dates"].sharex(axes["series"])
        axes["dates"].stairs(chances, np.arange(len(dates) + 1) - 0.5, fill=True, color=COLORS[1])
        axes["dates"].set_ylim(0, 1.05 * max(*chances, 0.1))
        axes["dates"].set_title("Probability that a new regime starts", loc="left")
