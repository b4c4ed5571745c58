"""Cutting batched work into chunks and spreading it over devices.

A block is the batch that one traced call handles, sized to stay in cache. A chunk is the run of
blocks that the devices work through between two returns to Python. The next chunk is queued before
this one is awaited, so devices never idle.

The functions given to a runner take a hashable ``static`` description first and arrays after
it. Equal descriptions and shapes share one compilation.
"""

import contextlib
import dataclasses
import functools
import time
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.sharding import Mesh, NamedSharding
from jax.sharding import PartitionSpec as P

from jaxts._options import Device
from jaxts._runtime.compilation import jit
from jaxts._runtime.devices import AXIS, block_scale, device_mesh
from jaxts._runtime.progress import track

_CHUNK_SECONDS = 0.5
_CHUNK_GROWTH = 32


@dataclasses.dataclass(frozen=True)
class Runner:
    """The devices to use, and whether to show progress. Call it inside its `scope`."""

    mesh: Mesh
    progress: bool

    @classmethod
    def on(cls, devices: int | None, progress: bool, device: Device = "auto") -> "Runner":
        return cls(device_mesh(devices, device), progress)

    @property
    def kind(self) -> Device:
        """The ``device`` that selects these."""
        platform = self.mesh.devices.flat[0].platform
        return platform if platform in ("cpu", "gpu") else "auto"

    @property
    def scale(self) -> int:
        """An accelerator wants far larger blocks than a core's cache holds."""
        return block_scale(list(self.mesh.devices.flat))

    def block_size(self, on_cpu: int) -> int:
        return on_cpu * self.scale

    @contextlib.contextmanager
    def scope(self) -> Iterator[None]:
        """Compute in float64, and on the first of these devices where work is not spread."""
        with jax.enable_x64(True), jax.default_device(self.mesh.devices.flat[0]):
            yield

    def map(
        self,
        function: Callable[[Any, Any, Any], Any],
        static: Hashable,
        items: Any,
        operands: Any,
        *,
        block: int,
        blocks: int = 1,
        label: str | None = None,
    ) -> Any:
        """Apply ``function(static, block_of_items, operands)`` to all items; return NumPy.

        Items and results have the item on their first axis. Each device takes ``blocks`` blocks
        in a chunk, and the last chunk is filled up with repeats.
        """
        count = len(jax.tree.leaves(items)[0])
        if self.scale > 1:  # Few items do not fill an accelerator's block.
            block = min(block, 1 << ((count - 1) // (self.mesh.size * blocks)).bit_length())
        shape = (self.mesh.size * blocks, block)
        size = shape[0] * block
        call = functools.partial(_map, function, static, self.mesh)
        operands = self._replicate(operands)

        def launch(first: int) -> Any:
            index = np.minimum(first + np.arange(size), count - 1).reshape(shape)
            return call(jax.tree.map(lambda leaf: leaf[index], items), operands)

        parts = []
        with track(label or "", count, self.progress and label is not None) as advance:
            running = launch(0)
            for first in range(0, count, size):
                done, running = running, launch(first + size) if first + size < count else None
                parts.append(
                    jax.tree.map(lambda x: np.asarray(x).reshape(size, *x.shape[2:]), done)
                )
                advance(min(size, count - first))
        if len(parts) == 1:
            return jax.tree.map(lambda x: x[:count], parts[0])
        return jax.tree.map(lambda *leaves: np.concatenate(leaves)[:count], *parts)

    def accumulate(
        self,
        function: Callable[[Any, Any, jax.Array, jax.Array, Any], Any],
        empty: Callable[[Any], Any],
        static: Hashable,
        operands: Any,
        span: range,
        *,
        block: int,
        chunk: int | None,
        most: int,
    ) -> Iterator[tuple[range, Any]]:
        """Fold ``function(static, total, indices, live, operands)`` over the indices in ``span``.

        Yields each chunk's span and total, which starts from ``empty(static)``. An index has
        the same place in the same block however the span is cut, and ``live`` masks the places
        outside the chunk. Without ``chunk``, chunks grow until they take about half a second.
        None is longer than ``most``.
        """
        call = functools.partial(_accumulate, (function, empty, block), static, self.mesh)
        operands = self._replicate(operands)
        round_size = block * self.mesh.size
        size = chunk or round_size

        def launch(first: int) -> tuple[range, Any]:
            part = range(first, span.stop)[: min(size, most) - (0 if chunk else first % block)]
            return part, call(part.start, part.stop, operands) if part else None

        part, running = launch(span.start)
        started = time.perf_counter()
        while part:
            following = launch(part.stop)
            totals = jax.tree.map(lambda x: np.asarray(x).sum(axis=0, dtype=x.dtype), running)
            if chunk is None:
                elapsed, started = time.perf_counter() - started, time.perf_counter()
                growth = min(_CHUNK_SECONDS / elapsed, _CHUNK_GROWTH)
                size = max(round(len(part) * growth / round_size), 1) * round_size
            yield part, totals
            part, running = following

    def _replicate(self, operands: Any) -> Any:
        return jax.device_put(operands, NamedSharding(self.mesh, P()))


@functools.partial(jit, static=(0, 1, 2))
def _map(function: Callable, static: Hashable, mesh: Mesh, items: Any, operands: Any) -> Any:
    def on_device(items: Any, operands: Any) -> Any:
        return jax.lax.map(lambda block: function(static, block, operands), items)

    return _spread(on_device, mesh, (P(AXIS), P()))(items, operands)


@functools.partial(jit, static=(0, 1, 2), tiny_loops=True)
def _accumulate(
    steps: tuple[Callable, Callable, int], static: Hashable, mesh: Mesh, *arguments: Any
) -> Any:
    function, empty, block = steps

    def on_device(first: jax.Array, stop: jax.Array, operands: Any) -> Any:
        own = first // block + jax.lax.axis_index(AXIS)

        def add(turn: jax.Array, total: Any) -> Any:
            indices = (own + turn * mesh.size) * block + jnp.arange(block)
            return function(static, total, indices, (indices >= first) & (indices < stop), operands)

        turns = ((stop - 1) // block - own) // mesh.size + 1
        return jax.tree.map(lambda x: x[None], jax.lax.fori_loop(0, turns, add, empty(static)))

    return _spread(on_device, mesh, (P(), P(), P()))(*arguments)


def _spread(on_device: Callable, mesh: Mesh, in_specs: tuple) -> Callable:
    return jax.shard_map(
        on_device, mesh=mesh, in_specs=in_specs, out_specs=P(AXIS), check_vma=False
    )
