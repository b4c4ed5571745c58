"""All that a study's tables and plots need besides its counts. A folder's manifest holds it."""

import dataclasses
import functools
import itertools
from typing import Annotated, Any, NamedTuple

from jaxts._method.rule import Doubt
from jaxts._options import Checked, Count, Level, Limits, Number, Seed
from jaxts._study.layout import Group, Layout, Slot


@dataclasses.dataclass(frozen=True)
class Settings(Checked):
    seed: Seed = 0
    replications: Annotated[Count, Limits(ge=1, lt=2**31)] = 1000
    level: Level = 0.05
    title: str = "Power study"
    target_std_error: Annotated[Number, Limits(gt=0, lt=0.5)] | None = None


class Named(NamedTuple):
    label: str
    name: str
    doubt: Doubt = Doubt()


@dataclasses.dataclass(frozen=True)
class StudyDesign:
    settings: Settings
    process_kind: str
    fixed: dict[str, Any]
    """The parameters in [process] that the grid leaves alone."""
    grid: dict[str, list[Any]]
    null: dict[str, Any]
    null_cells: list[int]
    """For each of the grid's cells, the position of its null cell; empty without a null."""
    tests: list[Named]
    layout: Layout
    notes: list[str]

    @functools.cached_property
    def points(self) -> list[dict[str, Any]]:
        return combinations(self.grid)

    def point_of(self, cell: int) -> dict[str, Any]:
        """Also of a null cell that is not on the grid."""
        points = self.points
        if cell < len(points):
            return points[cell]
        return {
            name: self.null.get(name, x) for name, x in points[self.null_cells.index(cell)].items()
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "StudyDesign":
        """The inverse of ``dataclasses.asdict``."""
        groups = [
            Group(cells, [Slot(*slot) for slot in slots])
            for cells, slots in stored["layout"]["groups"]
        ]
        built: dict[str, Any] = {
            "settings": Settings(**stored["settings"]),
            "tests": [
                Named(label, name, *map(Doubt._make, rest))
                for label, name, *rest in stored["tests"]
            ],
            "layout": Layout(groups),
        }
        return cls(**stored | built)


def combinations(grid: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
