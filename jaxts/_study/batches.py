"""Grouping cells that can share a compilation."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import InputError, tracing
from jaxts._runtime.runner import Runner
from jaxts._study.estimators import EstimateJudge
from jaxts._study.layout import Group, Layout
from jaxts._study.outline import Named, Outline, Settings
from jaxts._study.spec import Cell, Spec
from jaxts._study.step import Plan

# A block of series should stay within a core's second-level cache.
_VALUES_AT_ONCE = 80_000


PROCESS = "the process (key, length, **parameters)"


@dataclasses.dataclass(frozen=True)
class Batch:
    """Cells that differ in numbers alone. Those that vary are laid out as ``[tile, cell]``."""

    cells: list[int]
    plan: Plan
    fixed: dict[str, Any]
    varying: dict[str, np.ndarray]

    def arguments(self, position: int) -> dict[str, Any]:
        """Of one of its cells."""
        place = divmod(position, self.plan.cells_per_tile)
        return {**self.fixed, **{name: values[place] for name, values in self.varying.items()}}

    def operands(self, settings: Settings, runner: Runner) -> Any:
        """What the step takes. This simulates any critical values."""
        own = [judge.operands(settings.level, settings.seed, runner) for judge in self.plan.judges]
        return settings.seed, self.fixed, self.varying, own


def make_batches(spec: Spec, scale: int) -> tuple[list[Batch], Outline]:
    """For devices whose blocks are ``scale`` times a core's."""
    groups: dict[Any, list[int]] = {}
    for i, cell in enumerate(spec.cells):
        shapes = tuple((name, np.shape(value)) for name, value in _numeric(cell).items())
        groups.setdefault((cell.length, _static(cell), shapes), []).append(i)
    batches, notes = [], []
    for (_, static, _), members in groups.items():
        first = spec.cells[members[0]]
        shape, period = _shape(spec.process.function, first), spec.process.period(first.arguments)
        judges, remarks = zip(*(test.at(shape, period) for test in spec.tests), strict=True)
        notes += [note for group in remarks for note in group]
        limits = [
            max(_VALUES_AT_ONCE // math.prod(shape), 8),
            *filter(None, (j.most_series() for j in judges)),
        ]
        block = min(limits) * scale
        tiles = -(-len(members) // block)
        width = -(-len(members) // tiles)
        plan = Plan(
            spec.process.function, shape, static, judges, len(members), tiles, width, block // width
        )

        padded = [_numeric(spec.cells[i]) for i in np.resize(members, tiles * width)]
        columns = {name: np.array([cell[name] for cell in padded]) for name in padded[0]}
        fixed = {name: values[0] for name, values in columns.items() if (values == values[0]).all()}
        varying = {
            name: values.reshape(tiles, width, *values.shape[1:])
            for name, values in columns.items()
            if name not in fixed
        }
        batches.append(Batch(members, plan, fixed, varying))
        for judge in judges:
            if isinstance(judge, EstimateJudge):
                judge.truth(padded[0])
    layout = Layout([Group(batch.cells, batch.plan.slots()) for batch in batches])
    tests = [Named(test.label, test.name) for test in spec.tests]
    described = spec.settings, spec.process_kind, spec.fixed, spec.grid, spec.null, spec.null_cells
    return batches, Outline(*described, tests, layout, list(dict.fromkeys(notes)))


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
