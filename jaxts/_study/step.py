"""The step that runs on a device: simulate a block of series, test them, and count."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._method.rule import SQUARED_ERROR, Rule
from jaxts._study.bootstrapped import WarpSpeed
from jaxts._study.layout import Comparisons, Role, Slot
from jaxts_kernels.ledger import Ledger, add_losses, add_verdicts, empty_ledger
from jaxts_kernels.streams import Purpose, stream
from jaxts_kernels.tally import Outcome, Tally, empty_tally, record

# One call marks the failures of about so many series, and of at least so many blocks.
_SERIES_IN_A_CALL, _BLOCKS_IN_A_CALL = 2**21, 256


@dataclasses.dataclass(frozen=True)
class Plan:
    """All that fixes the compiled step. A block is ``replications`` of every cell.

    Nothing here depends on the chunk size or the number of devices, so results do not either.
    """

    process: Callable[..., Any]
    shape: tuple[int, ...]
    """The length and, for a system, the number of series."""
    static_arguments: tuple[tuple[str, Any], ...]
    rules: tuple[Rule, ...]
    cells: int
    tiles: int
    cells_per_tile: int
    replications: int
    levels: int = 1

    @property
    def ring(self) -> int:
        """Blocks this far apart share a place in `Total.failed`."""
        return max(_SERIES_IN_A_CALL // (self.cells * self.replications), _BLOCKS_IN_A_CALL)

    def simulate(self, key: jax.Array, arguments: dict[str, Any]) -> jax.Array:
        series = self.process(key, self.shape[0], **dict(self.static_arguments), **arguments)
        return jnp.asarray(series, float)

    def slots(self) -> list[Slot]:
        def roles(rule: Rule) -> tuple[Role, ...]:
            return ("pooled", "twin") if isinstance(rule, WarpSpeed) else ("own",)

        return [
            Slot(i, name, rule.selects(), rule.measure(), rule.has_interval(), level, role)
            for i, rule in enumerate(self.rules)
            for level in range(self.levels)
            for role in roles(rule)
            for name in rule.hypotheses()
        ]


class ByLevel(NamedTuple):
    """A rule's constants at each level. Only what depends on the level is computed for each."""

    first: Any
    varying: dict[int, np.ndarray]
    """The leaves that differ between the levels, by their position, with the level first."""

    @classmethod
    def of(cls, each: list[Any]) -> "ByLevel":
        leaves = enumerate(map(np.stack, zip(*map(jax.tree.leaves, each), strict=True)))
        return cls(each[0], {i: x for i, x in leaves if (x != x[0]).any()})

    def map(self, function: Callable[[Any], Outcome], levels: int) -> Outcome:
        """Return the function's outcome at each level in turn, as ``[row, series]``."""
        leaves, structure = jax.tree.flatten(self.first)

        def at(own: dict[int, Any]) -> Outcome:
            outcome = function(
                jax.tree.unflatten(structure, (own.get(i, x) for i, x in enumerate(leaves)))
            )
            return Outcome._make(jnp.broadcast_arrays(*outcome))

        found = jax.vmap(at, axis_size=levels)(self.varying) if levels > 1 else at({})
        return jax.tree.map(lambda x: x.reshape(-1, x.shape[-1]), found)


class Total(NamedTuple):
    tally: Tally
    ledger: Ledger
    failed: jax.Array
    """``[block, cell, replication]``: whether any test failed."""


def empty(plan: Plan) -> Total:
    cells, slots = plan.tiles * plan.cells_per_tile, plan.slots()
    verdicts, own, gaps = map(len, Comparisons.among(slots, plan.cells))
    failed = jnp.zeros((plan.ring, cells, plan.replications), bool)
    ledger = empty_ledger(cells, verdicts, own + gaps)
    return Total(empty_tally((cells, len(slots))), ledger, failed)


def add_block(
    plan: Plan, total: Total, replications: jax.Array, live: jax.Array, shared: Any
) -> Total:
    outcome, slots, ledger = block_outcomes(plan, replications, shared), plan.slots(), total.ledger
    usable = jnp.isfinite(outcome.value) & ~jnp.isnan(outcome.margin)
    counted, (verdicts, own, gaps) = usable & live, Comparisons.among(slots, plan.cells)
    if verdicts:
        (first, second), rejects = np.transpose(verdicts), outcome.margin < 0
        both = counted[:, first] & counted[:, second]
        ledger = add_verdicts(ledger, rejects[:, first], rejects[:, second], both)
    if own:
        squared = np.array([[slot.measure == SQUARED_ERROR] for slot in slots])
        losses = jnp.where(squared, outcome.value**2, outcome.value)
        first, second = np.transpose([*zip(own, own, strict=True), *gaps])
        compared = losses[:, first] - jnp.where((first != second)[:, None], losses[:, second], 0.0)
        ledger = add_losses(ledger, compared, counted[:, first] & counted[:, second])
    place = replications[0] // plan.replications % plan.ring
    is_whole = jnp.all(usable | np.array([[slot.role == "twin"] for slot in slots]), axis=1)
    failed = jax.lax.dynamic_update_index_in_dim(total.failed, live & ~is_whole, place, 0)
    return Total(record(total.tally, outcome, live), ledger, failed)


def block_outcomes(plan: Plan, replications: jax.Array, shared: Any) -> Outcome:
    """Simulate and test a block, and return the outcomes as ``[cell, slot, replication]``.

    A replication's shocks are drawn once for all cells.
    """
    seed, fixed, varying, constants = shared
    shock_keys = jax.vmap(lambda i: stream(seed, Purpose.SHOCKS, i))(replications)
    repeated = jnp.repeat(replications, plan.cells_per_tile)
    test_keys = jax.vmap(lambda i: stream(seed, Purpose.CHAINS, i))(repeated)

    def simulate(key: jax.Array, arguments: dict[str, jax.Array]) -> jax.Array:
        return jax.vmap(
            lambda own: plan.simulate(key, {**fixed, **own}),
            out_axes=-1,
            axis_size=plan.cells_per_tile,
        )(arguments)

    def test(rule: Rule, series: jax.Array, by_cell: Any, own: Any) -> Outcome:
        if by_cell is not None:
            cells = np.tile(np.arange(plan.cells_per_tile), plan.replications)
            own = own, jax.tree.map(lambda x: x[cells], by_cell)
        return rule.outcome(test_keys, series, own)

    def run_tile(_: None, tile: tuple[dict[str, jax.Array], list[Any]]) -> tuple[None, Outcome]:
        series = jax.vmap(simulate, (0, None), -2)(shock_keys, tile[0]).reshape(*plan.shape, -1)
        outcomes = [
            own.map(functools.partial(test, rule, series, by_cell), plan.levels)
            for rule, by_cell, own in zip(plan.rules, tile[1], constants, strict=True)
        ]
        return None, jax.tree.map(lambda *parts: jnp.vstack(parts), *outcomes)

    def by_row(part: jax.Array) -> jax.Array:
        part = part.reshape(plan.tiles, -1, plan.replications, plan.cells_per_tile)
        return part.transpose(0, 3, 1, 2).reshape(-1, part.shape[1], plan.replications)

    return jax.tree.map(by_row, jax.lax.scan(run_tile, None, varying, length=plan.tiles)[1])
