"""Which rows a study's table has, and where their counts are kept."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jaxts._errors import InputError

# A row of the table takes 6 kB on each device.
MOST_ROWS = 50_000


class Slot(NamedTuple):
    """A test, by its position in the study, and one of its nulls."""

    test: int
    hypothesis: str
    selects: bool
    """Whether the test picks one among its hypotheses."""


@dataclasses.dataclass(frozen=True)
class Layout:
    """A cell with fewer series than another has fewer ranks, and so lacks some slots."""

    slots: list[Slot]
    present: np.ndarray
    """``[cell, slot]``."""

    @classmethod
    def of(cls, groups: Sequence[tuple[list[int], list[Slot]]]) -> "Layout":
        """From groups of cells, each with the slots that it fills."""
        slots = sorted(dict.fromkeys(s for _, own in groups for s in own), key=lambda s: s.test)
        count = sum(len(cells) for cells, _ in groups)
        require_room(count * len(slots))
        layout = cls(slots, np.zeros((count, len(slots)), bool))
        for cells, own in groups:
            layout.present[layout.index(cells, own)] = True
        return layout

    def index(self, cells: list[int], slots: list[Slot]) -> tuple[np.ndarray, ...]:
        return np.ix_(cells, [self.slots.index(slot) for slot in slots])


def require_room(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            f"a study can have at most {MOST_ROWS:,} cells x tests x hypotheses; got {rows:,}"
        )
