"""What the first step gives."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd


class Sheet(NamedTuple):
    frame: pd.DataFrame
    notes: list[str]
    separator: str | None = None
    remarks: tuple[str, ...] = ()
    """The titles and notes around the table."""
    value_labels: Mapping[str, Mapping[Any, str]] = {}
    """By column, the names that a Stata file gives to its numbers."""
    series_column: str | None = None
    """The column that tells stacked series apart, if the source says so."""
    is_padded: bool = False
    """Whether its layout calls for empty cells before and after the data."""
    aliases: Mapping[str, str] = {}
    """The columns' names, by the source's own longer labels, which also pick them."""
