"""All that a study's tables and plots need besides its counts. A folder's manifest holds it."""

import dataclasses
import functools
import itertools
from typing import Annotated, Any, NamedTuple

from jaxts._errors import InputError
from jaxts._method.rule import Doubt
from jaxts._options import Checked, Count, Level, Limits, Number, Seed, check
from jaxts._study.layout import Group, Layout, Slot
from jaxts._study.nulls import Null


@dataclasses.dataclass(frozen=True)
class Settings(Checked):
    seed: Seed = 0
    replications: Annotated[Count, Limits(ge=1, lt=2**31)] = 1000
    level: Any = 0.05
    """One level, or a tuple of them."""
    title: str = "Power study"
    target_std_error: Annotated[Number, Limits(gt=0, lt=0.5)] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        several = isinstance(self.level, list)
        levels = tuple(
            check("level", one, Level) for one in (self.level if several else [self.level])
        )
        if not levels or len(set(levels)) < len(levels):
            raise InputError("level needs at least one value, and none twice")
        object.__setattr__(self, "level", levels if several else levels[0])

    @property
    def lists_levels(self) -> bool:
        return isinstance(self.level, tuple)

    @property
    def levels(self) -> tuple[float, ...]:
        return self.level if self.lists_levels else (self.level,)


class Named(NamedTuple):
    label: str
    name: str
    doubt: Doubt = Doubt()
    calibrate: int | str | None = None


@dataclasses.dataclass(frozen=True)
class StudyDesign:
    settings: Settings
    process_kind: str
    fixed: dict[str, Any]
    """The parameters in [process] that the grid leaves alone."""
    grid: dict[str, list[Any]]
    nulls: list[Null]
    tests: list[Named]
    layout: Layout
    notes: list[str]
    warnings: list[str] = dataclasses.field(default_factory=list)

    @functools.cached_property
    def points(self) -> list[dict[str, Any]]:
        return combinations(self.grid)

    def point_of(self, cell: int) -> dict[str, Any]:
        """Return a cell's place on the grid's axes, also for a null cell off the grid."""
        if cell < len(self.points):
            return self.points[cell]
        null = next(one for one in self.nulls if cell in one.cells)
        point = self.points[null.cells.index(cell)]
        return {name: null.parameters.get(name, x) for name, x in point.items()}

    def names_of(self, slot: Slot) -> dict[str, Any]:
        """Return the columns that tell a slot's rows from the others of their cell."""
        names: dict[str, Any] = {"test": self.tests[slot.test].label}
        if any(one.hypothesis for one in self.layout.slots):
            names["hypothesis"] = slot.hypothesis
        if self.settings.lists_levels:
            names["level"] = self.settings.levels[slot.level]
        return names

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "StudyDesign":
        """Return the design of which ``dataclasses.asdict`` gave this."""
        groups = [
            Group(cells, [Slot(*slot) for slot in slots])
            for cells, slots in stored["layout"]["groups"]
        ]
        stored = dict(stored)
        if "nulls" not in stored:  # Format 2 has one null for all.
            null = [None, None, stored.pop("null"), stored.pop("null_cells")]
            stored["nulls"] = [null] if null[2] else []
        built: dict[str, Any] = {
            "settings": Settings(**stored["settings"]),
            "nulls": [Null(*one) for one in stored["nulls"]],
            "tests": [
                Named(label, name, Doubt(*(rest[0] if rest else ())), *rest[1:])
                for label, name, *rest in stored["tests"]
            ],
            "layout": Layout(groups),
        }
        return cls(**stored | built)


def combinations(grid: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
