"""Which rows a study's tables have, and where their counts are kept."""

import dataclasses
import functools
import itertools
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from jaxts._errors import InputError
from jaxts._method.rule import REJECTION

# A row of the table takes 6 kB on each device.
MOST_ROWS = 50_000
_MOST_PAIRS = 200_000


Role = Literal["own", "pooled", "twin"]
"""A slot has its own verdict on each series. Or it is pooled: its cut-off is known only afterwards,
from the bootstrap series that its twin counts. Twins have no rows in the tables."""


class Slot(NamedTuple):
    """A test, by its position in the study, with one of its nulls and one level."""

    test: int
    hypothesis: str
    selects: bool
    """Whether the test picks one among its hypotheses."""
    measure: str = REJECTION
    """What it is compared by: its rejections, its squared error, or a forecast's loss."""
    has_interval: bool = True
    level: int = 0
    """The position of its level among the study's."""
    role: Role = "own"


class Comparisons(NamedTuple):
    """What the rows of a `Ledger` hold, as positions among a group's slots."""

    verdicts: tuple[tuple[int, int], ...]
    own_losses: tuple[int, ...]
    loss_gaps: tuple[tuple[int, int], ...]
    """The pairs whose losses are compared. Their rows follow those of ``own_losses``."""

    @classmethod
    def among(cls, slots: Sequence[Slot], cells: int) -> "Comparisons":
        """Pair the comparable slots. If there are too many, keep only the first test's pairs."""
        pairs = [
            (i, j)
            for (i, one), (j, other) in itertools.combinations(enumerate(slots), 2)
            if one.test != other.test
            and (one.measure, one.level) == (other.measure, other.level)
            and one.role == other.role == "own"
            and len({one.hypothesis, other.hypothesis} - {""}) < 2
        ]
        pairs = [(i, j) for i, j in pairs if len(pairs) * cells <= _MOST_PAIRS or not slots[i].test]
        losses = tuple(i for i, slot in enumerate(slots) if slot.measure != REJECTION)
        verdicts = tuple(pair for pair in pairs if pair[0] not in losses)
        return cls(verdicts, losses, tuple(pair for pair in pairs if pair[0] in losses))


class Group(NamedTuple):
    """Cells that are simulated together, and the slots that they fill."""

    cells: list[int]
    slots: list[Slot]

    def comparisons(self) -> Comparisons:
        return Comparisons.among(self.slots, len(self.cells))


@dataclasses.dataclass(frozen=True)
class Layout:
    """The groups of a study's cells, and the slots of its table.

    A cell with fewer series than another has fewer ranks, and so lacks some slots.
    """

    groups: list[Group]

    def __post_init__(self) -> None:
        require_room(self.shape[0] * self.shape[1])

    @functools.cached_property
    def slots(self) -> list[Slot]:
        return sorted(dict.fromkeys(s for _, own in self.groups for s in own), key=lambda s: s.test)

    @property
    def shape(self) -> tuple[int, int]:
        return sum(len(cells) for cells, _ in self.groups), len(self.slots)

    def index(self, group: Group) -> tuple[np.ndarray, ...]:
        return np.ix_(group.cells, [self.slots.index(slot) for slot in group.slots])

    def gather(self, parts: Sequence[np.ndarray]) -> np.ndarray:
        """Join each group's ``[cell, slot, ...]`` in one array, with zeros for an absent slot."""
        found = np.zeros(self.shape + parts[0].shape[2:], parts[0].dtype)
        for group, part in zip(self.groups, parts, strict=True):
            found[self.index(group)] = part
        return found


def require_room(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            f"a study can have at most {MOST_ROWS:,} cells x tests x hypotheses x levels; "
            f"got {rows:,}"
        )
