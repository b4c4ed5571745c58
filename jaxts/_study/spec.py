"""Reading and checking a study's specification."""

import dataclasses
import math
import os
import tomllib
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from jaxts._errors import InputError
from jaxts._files import read_bytes
from jaxts._options import (
    Count,
    Limits,
    Number,
    check,
    field_names,
    plain,
    reject_unknown,
)
from jaxts._study.design import Settings, combinations
from jaxts._study.layout import MOST_ROWS, require_room
from jaxts._study.nulls import Null, read_nulls
from jaxts._study.processes import Process, find_process
from jaxts._study.tests import StudyTest, read_test

RESERVED_COLUMNS = (
    "test",
    "hypothesis",
    "replications",
    "failed",
    "rejection_rate",
    "std_error",
    "size_adjusted",
    "size",
    "mean_statistic",
    "unconverged",
    "selection_rate",
    "mean_loss",
    "coverage",
)
LONGEST = 100_000
_Length = Annotated[Count, Limits(ge=2, le=LONGEST)]


@dataclasses.dataclass(frozen=True)
class Cell:
    """One combination of a length and the process's arguments."""

    length: int
    arguments: dict[str, Any]
    shape_arguments: tuple[str, ...]


@dataclasses.dataclass(frozen=True)
class Spec:
    settings: Settings
    process: Process
    grid: dict[str, list[Any]]
    null: dict[str, Any]
    """The table [null], as it was given."""
    tests: list[StudyTest]
    cells: list[Cell]
    """The grid's combinations in order, then any null cells that are not among them."""
    nulls: list[Null]
    process_kind: str
    fixed: dict[str, Any]
    parameters: list[dict[str, Any]]
    """The length and the process's parameters in each of the grid's cells."""

    def along(self, axis: str, values: list[Any], cell: int, test: int) -> "Spec":
        """Return the study of one test alone, with one ``cell`` moved along an axis."""
        parameters = [self.parameters[cell] | {axis: value} for value in values]
        cells, _ = _make_cells(self.process, parameters, [])
        own = dataclasses.replace(self.tests[test], null=None)
        changes: dict[str, Any] = {"null": {}, "nulls": [], "parameters": parameters}
        return dataclasses.replace(self, grid={axis: values}, tests=[own], cells=cells, **changes)


def read_spec(source: Any, overrides: Mapping[str, Any]) -> Spec:
    entries = (
        _load(source)
        if isinstance(source, str | os.PathLike)
        else _table({} if source is None else source, "the study")
    )
    entries = {**entries, **{name: value for name, value in overrides.items() if value is not None}}
    scalars = field_names(Settings)
    reject_unknown(
        entries, [*scalars, "process", "cases", "grid", "null", "tests"], "key in the study"
    )
    settings = Settings(**{name: entries[name] for name in scalars if name in entries})
    tests = _read_tests(entries.get("tests"))

    given = entries.get("process", {})
    fixed = {"kind": given} if callable(given) else _table(given, "[process]")
    kind = fixed.pop("kind", "arma")
    process = find_process(kind)
    axes = _table(entries.get("grid", {}), "[grid]")
    null = _table(entries.get("null", {}), "[null]")
    nulls = list(read_nulls(null, None))
    nulls += [one for i, test in enumerate(tests) for one in read_nulls(test.null or {}, i)]
    cases = _read_cases(entries.get("cases"), axes)
    if (names := process.parameter_names()) is not None:
        reject_unknown(fixed, [*names, "length", "kind"], "key in [process]")
        reject_unknown(axes, [*names, "length"], "key in [grid]")
        for one in nulls:
            reject_unknown(one.parameters, [*names, "length"], "key in [null]")
        for name, own in cases.items():
            reject_unknown(own, [*names, "length"], f"key in the case {name!r}")
    if any("length" not in {**fixed, **axes, **own} for own in cases.values() or [{}]):
        raise InputError("the study needs a length, in [grid] or in [process]")
    for name in set(axes) & set(RESERVED_COLUMNS):
        raise InputError(
            f"{name!r} is a column of the results, so it cannot name an axis of [grid]"
        )
    grid = {name: _read_axis(name, values) for name, values in axes.items()}
    if cases:
        grid = {"case": list(cases), **grid}
    require_room(math.prod(map(len, grid.values())) * len(tests))

    fixed, null = ({name: plain(value) for name, value in part.items()} for part in (fixed, null))
    points = [{**fixed, **point} for point in combinations(grid)]
    for point in points if cases else ():
        point |= cases[point.pop("case")]
    cells, nulls = _make_cells(process, points, nulls)
    process.refuse_unused([cell.arguments for cell in cells])
    fixed = {name: value for name, value in fixed.items() if name not in grid}
    kind = "custom" if callable(kind) else kind
    return Spec(settings, process, grid, null, tests, cells, nulls, kind, fixed, points)


def _load(path: str | os.PathLike) -> dict[str, Any]:
    try:
        return tomllib.loads(read_bytes(path).decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None


def _table(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{where} should be a table of keys and values; got {value!r}")
    return dict(value)


def _read_cases(given: Any, axes: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Return each named case's parameters, which replace those in [process]."""
    cases = {}
    for name, own in _table({} if given is None else given, "[cases]").items():
        cases[check("a case's name", name, str)] = plain(_table(own, f"the case {name!r}"))
        for key in {"case", *own} & set(axes):
            raise InputError(f"{key!r} is set both by [cases] and by [grid]. Keep one")
    return cases


def _read_tests(entries: Any) -> list[StudyTest]:
    if not isinstance(entries, list | tuple) or not entries:
        raise InputError("the study needs a list of at least one test, each under [[tests]]")
    tests = [read_test(entry, number) for number, entry in enumerate(entries, start=1)]
    labels = [test.label for test in tests]
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f"two tests are called {label!r}. Give each its own label")
    return tests


def _read_axis(name: str, values: Any) -> list[Any]:
    if isinstance(values, Mapping):
        keys = ("from", "to", "steps")
        reject_unknown(values, keys, f"key in the range of {name}")
        if len(values) < len(keys):
            raise InputError(f"the range of {name} needs from, to and steps")
        start, stop = (check(f"{name}.{key}", values[key], Number) for key in keys[:2])
        steps = check(
            f"{name}.steps", values["steps"], Annotated[Count, Limits(ge=2, le=MOST_ROWS)]
        )
        # Rounding lets 0.8 + 20 * 0.01 be the 1.0 that [null] names.
        digits = 12 - math.ceil(math.log10(max(abs(start), abs(stop), 1e-200)))
        points = [round(point, digits) + 0.0 for point in np.linspace(start, stop, steps).tolist()]
        whole = all(isinstance(plain(values[key]), int) for key in keys) and all(
            p.is_integer() for p in points
        )
        values = [int(point) for point in points] if whole else points
    values = plain(values)
    values = values if isinstance(values, list) else [values]
    if not values or len(set(map(repr, values))) < len(values):
        raise InputError(f"{name} in [grid] needs at least one value, and none twice")
    return values


def _make_cells(
    process: Process, points: list[dict[str, Any]], nulls: list[Null]
) -> tuple[list[Cell], list[Null]]:
    def make(parameters: dict[str, Any]) -> Cell:
        length = check("length", parameters["length"], _Length)
        return Cell(
            length,
            process.arguments(length, {k: v for k, v in parameters.items() if k != "length"}),
            process.shape_arguments,
        )

    def identity(cell: Cell) -> str:
        return repr((cell.length, sorted(cell.arguments.items())))

    cells = [make(point) for point in points]
    positions = {identity(cell): i for i, cell in enumerate(cells)}

    def position(cell: Cell) -> int:
        if positions.setdefault(identity(cell), len(cells)) == len(cells):
            cells.append(cell)
        return positions[identity(cell)]

    placed = [
        null._replace(cells=[position(make(point | null.parameters)) for point in points])
        for null in nulls
    ]
    return cells, placed
