"""Grouping cells that can share a compilation, and the step that runs on the device."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import InputError, tracing
from jaxts._runtime.runner import Runner
from jaxts._study.judges import Judge
from jaxts._study.layout import Slot
from jaxts._study.spec import Cell, Spec
from jaxts_kernels.streams import Purpose, stream
from jaxts_kernels.tally import Outcome, Tally, empty_tally, record

# A block of series should stay within a core's second-level cache.
_VALUES_AT_ONCE = 80_000


PROCESS = "the process (key, length, **parameters)"


@dataclasses.dataclass(frozen=True)
class Plan:
    """All that fixes the compiled step. A block is ``replications`` of every cell.

    Nothing here depends on the chunk size or the number of devices, so results do not either.
    """

    process: Callable[..., Any]
    shape: tuple[int, ...]
    """The length and, for a system, the number of series."""
    static_arguments: tuple[tuple[str, Any], ...]
    judges: tuple[Judge, ...]
    tiles: int
    cells_per_tile: int
    replications: int

    def simulate(self, key: jax.Array, arguments: dict[str, Any]) -> jax.Array:
        series = self.process(key, self.shape[0], **dict(self.static_arguments), **arguments)
        return jnp.asarray(series, float)

    def slots(self) -> list[Slot]:
        return [
            Slot(i, name, judge.selects())
            for i, judge in enumerate(self.judges)
            for name in judge.hypotheses()
        ]


@dataclasses.dataclass(frozen=True)
class Batch:
    """Cells that differ in numbers alone. Those that vary are laid out as ``[tile, cell]``."""

    cells: list[int]
    plan: Plan
    fixed: dict[str, Any]
    varying: dict[str, np.ndarray]

    def first_arguments(self) -> dict[str, Any]:
        return {**self.fixed, **{name: values[0, 0] for name, values in self.varying.items()}}


def make_batches(spec: Spec, runner: Runner) -> tuple[list[Batch], list[str]]:
    """The study's batches, and notes on any default that had to be capped."""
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
        block = runner.block_size(min(limits))
        tiles = -(-len(members) // block)
        width = -(-len(members) // tiles)
        plan = Plan(spec.process.function, shape, static, judges, tiles, width, block // width)

        padded = [_numeric(spec.cells[i]) for i in np.resize(members, tiles * width)]
        columns = {name: np.array([cell[name] for cell in padded]) for name in padded[0]}
        fixed = {name: values[0] for name, values in columns.items() if (values == values[0]).all()}
        varying = {
            name: values.reshape(tiles, width, *values.shape[1:])
            for name, values in columns.items()
            if name not in fixed
        }
        batches.append(Batch(members, plan, fixed, varying))
    return batches, list(dict.fromkeys(notes))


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


def empty(plan: Plan) -> Tally:
    return empty_tally((plan.tiles * plan.cells_per_tile, len(plan.slots())))


def add_block(
    plan: Plan, tally: Tally, replications: jax.Array, live: jax.Array, operands: Any
) -> Tally:
    """Simulate, test and count a block. A replication's shocks are drawn once for all cells."""
    seed, fixed, varying, judge_operands = operands
    shock_keys = jax.vmap(lambda i: stream(seed, Purpose.SHOCKS, i))(replications)
    test_keys = jax.vmap(lambda i: stream(seed, Purpose.CHAINS, i))(
        jnp.repeat(replications, plan.cells_per_tile)
    )

    def cells_of(key: jax.Array, tile: dict[str, jax.Array]) -> jax.Array:
        return jax.vmap(
            lambda own: plan.simulate(key, {**fixed, **own}),
            out_axes=-1,
            axis_size=plan.cells_per_tile,
        )(tile)

    def judge_tile(_: None, tile: dict[str, jax.Array]) -> tuple[None, Outcome]:
        series = jax.vmap(cells_of, (0, None), out_axes=-2)(shock_keys, tile).reshape(
            *plan.shape, -1
        )
        outcomes = [
            Outcome._make(jnp.broadcast_arrays(*judge.outcome(test_keys, series, own)))
            for judge, own in zip(plan.judges, judge_operands, strict=True)
        ]
        return None, jax.tree.map(lambda *parts: jnp.vstack(parts), *outcomes)

    def by_row(part: jax.Array) -> jax.Array:
        part = part.reshape(plan.tiles, -1, plan.replications, plan.cells_per_tile)
        return part.transpose(0, 3, 1, 2).reshape(-1, part.shape[1], plan.replications)

    _, outcomes = jax.lax.scan(judge_tile, None, varying, length=plan.tiles)
    return record(tally, jax.tree.map(by_row, outcomes), live)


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
