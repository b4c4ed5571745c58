"""What each way of reading dates gives."""

from typing import NamedTuple

import numpy as np

from jaxts._data.calendar import Calendar


class Timeline(NamedTuple):
    calendar: Calendar
    rows: np.ndarray
    """The positions of the rows that the calendar covers."""
    notes: list[str]
