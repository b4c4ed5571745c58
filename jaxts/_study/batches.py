"""Grouping cells that can share a compilation."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import InputError, tracing
from jaxts._method.rule import CellRule, Doubt, Rule, Shape
from jaxts._options import Checked
from jaxts._runtime.blocks import at_once
from jaxts._runtime.runner import Runner
from jaxts._study.design import Named, Settings, StudyDesign
from jaxts._study.layout import Group, Layout
from jaxts._study.nulls import refuse_unknown_hypotheses
from jaxts._study.spec import Cell, Spec
from jaxts._study.step import ByLevel, Plan

_FEWEST_IN_A_BLOCK = 8


PROCESS = "the process (key, length, **parameters)"


@dataclasses.dataclass(frozen=True)
class Batch:
    """Cells that differ in numbers alone. Those that vary are laid out as ``[tile, cell]``."""

    cells: list[int]
    plan: Plan
    options: list[Checked]
    """The options of the test behind each of the plan's rules."""
    fixed: dict[str, Any]
    varying: dict[str, np.ndarray]

    def arguments(self, position: int) -> dict[str, Any]:
        """Return the process's numeric arguments in one of the cells."""
        place = divmod(position, self.plan.cells_per_tile)
        return {**self.fixed, **{name: values[place] for name, values in self.varying.items()}}

    def shared(self, settings: Settings, runner: Runner) -> Any:
        """Return the arrays that the step takes. This simulates any critical values."""
        seed, plan, constants, by_cell = settings.seed, self.plan, [], []
        for rule, options in zip(plan.rules, self.options, strict=True):
            each = [rule.constants(options, level, seed, runner) for level in settings.levels]
            constants.append(ByLevel.of(each))
            by_cell.append(self._cell_constants(rule, options, seed, runner))
        return seed, self.fixed, (self.varying, by_cell), constants

    def _cell_constants(self, rule: Rule, options: Checked, seed: int, runner: Runner) -> Any:
        if not isinstance(rule, CellRule):
            return None
        tiling = self.plan.tiles, self.plan.cells_per_tile
        parameters = [rule.parameter(self.arguments(i)) for i in range(math.prod(tiling))]
        found = rule.cell_constants(np.array(parameters, float), options, seed, runner)
        return jax.tree.map(lambda x: x.reshape(*tiling, *x.shape[1:]), found)


def make_batches(spec: Spec, scale: int) -> tuple[list[Batch], StudyDesign]:
    """Group the cells for devices whose blocks are ``scale`` times a core's."""
    groups: dict[Any, list[int]] = {}
    for i, cell in enumerate(spec.cells):
        shapes = tuple((name, np.shape(value)) for name, value in _numeric(cell).items())
        groups.setdefault((cell.length, _static(cell), shapes), []).append(i)
    batches, notes = zip(*(_batch(spec, cells, scale) for cells in groups.values()), strict=True)
    layout = Layout([Group(batch.cells, batch.plan.slots()) for batch in batches])
    tests = []
    for i, test in enumerate(spec.tests):
        # A test may take different routes at different lengths.
        doubt = Doubt.either(batch.plan.rules[i].doubt() for batch in batches)
        count = test.calibration.calibrate if test.calibration else None
        tests.append(Named(test.label, test.name, doubt, count))
    refuse_unknown_hypotheses(spec.nulls, layout.slots)
    described = spec.settings, spec.process_kind, spec.fixed, spec.grid, spec.nulls
    distinct = list(dict.fromkeys(note for own in notes for note in own))
    return list(batches), StudyDesign(
        *described, tests, layout, distinct, list(_misfits(spec, batches[0]))
    )


def _misfits(spec: Spec, batch: Batch) -> Iterator[str]:
    """Yield a warning on each test that is told of a built-in process that it does not fit."""
    for test, rule in zip(spec.tests, batch.plan.rules, strict=True):
        if isinstance(rule, CellRule) and spec.process_kind != "custom":
            found = dict.fromkeys(x for cell in spec.cells for x in rule.misfits(cell.arguments))
            if found:
                yield (
                    f"Test {test.label!r} does not allow for the process's {', '.join(found)}. In "
                    "those cells its size is not measured, and its power bounds nothing."
                )


def _batch(spec: Spec, cells: list[int], scale: int) -> tuple[Batch, list[str]]:
    first, process = spec.cells[cells[0]], spec.process.function
    axes = _shape(process, first)
    shape = Shape(first.length, spec.process.period(first.arguments), *axes[1:])
    rules, notes = zip(*(test.rule_at(shape) for test in spec.tests), strict=True)
    most = at_once(math.prod(axes), _FEWEST_IN_A_BLOCK)
    block = min(min(rule.series_at_once() or most, most) for rule in rules) * scale
    tiles = -(-len(cells) // block)
    width = -(-len(cells) // tiles)
    tiling, levels = (len(cells), tiles, width, block // width), len(spec.settings.levels)
    plan = Plan(process, axes, _static(first), rules, *tiling, levels)

    padded = [_numeric(spec.cells[i]) for i in np.resize(cells, tiles * width)]
    columns = {name: np.array([cell[name] for cell in padded]) for name in padded[0]}
    fixed = {name: values[0] for name, values in columns.items() if (values == values[0]).all()}
    varying = {
        name: values.reshape(tiles, width, *values.shape[1:])
        for name, values in columns.items()
        if name not in fixed
    }
    for rule in rules:
        if isinstance(rule, CellRule):
            rule.parameter(padded[0])  # This refuses a missing one before any work is done.
    options = [test.options for test in spec.tests]
    return Batch(cells, plan, options, fixed, varying), [note for own in notes for note in own]


def _shape(process: Callable[..., Any], cell: Cell) -> tuple[int, ...]:
    def simulate(key: jax.Array, arguments: dict[str, Any]) -> jax.Array:
        return jnp.asarray(process(key, cell.length, **dict(_static(cell)), **arguments))

    with tracing(PROCESS):
        arguments = {name: np.array(value) for name, value in _numeric(cell).items()}
        shape = jax.eval_shape(simulate, jax.random.key(0), arguments).shape
    if shape[:1] != (cell.length,) or len(shape) > 2 or 0 in shape:
        raise InputError(
            f"{PROCESS} should return an array of shape {(cell.length,)}, or for a system "
            f"({cell.length}, series); got {shape}"
        )
    return shape


def _is_numeric(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_numeric, value)) and len({np.shape(item) for item in value}) <= 1
    return isinstance(value, int | float) and not isinstance(value, bool)


def _numeric(cell: Cell) -> dict[str, Any]:
    traced = (name for name in sorted(cell.arguments) if name not in cell.shape_arguments)
    return {name: cell.arguments[name] for name in traced if _is_numeric(cell.arguments[name])}


def _static(cell: Cell) -> tuple[tuple[str, Any], ...]:
    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    return tuple(
        (name, frozen(value))
        for name, value in sorted(cell.arguments.items())
        if name in cell.shape_arguments or not _is_numeric(value)
    )
