"""Running any sweep over chains and data sets."""

import dataclasses
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import jax
import numpy as np
from pydantic import Field

from jaxts._options import Checked, Count, Device, Positive, Seed
from jaxts._runtime.progress import track
from jaxts._runtime.runner import Runner
from jaxts_kernels.chains import run_chain
from jaxts_kernels.gibbs import Kernel
from jaxts_kernels.streams import Purpose, stream

# Chains advance this many sweeps at a time, so that one compilation serves any number of draws.
_SEGMENT = 250
CHAINS_AT_ONCE = 256
_VALUES_AT_ONCE, _FEWEST_AT_ONCE = 2**17, 32

Start = Callable[[jax.Array, Any, Any], Any]
Keep = Callable[[Any, Any, Any], Any]
ChainCount = Annotated[Count, Field(ge=2, le=4096)]
DrawCount = Annotated[Count, Field(ge=10, le=10**7)]
WarmupCount = Annotated[Count, Field(le=10**7)]


class Chains(NamedTuple):
    """States and infos as NumPy arrays, with axes for data set (if several), chain and draw."""

    states: Any
    info: Any


class RunLengths(NamedTuple):
    chains: int
    warmup: int
    draws: int


@dataclasses.dataclass(frozen=True, kw_only=True)
class RunOptions(Checked):
    """The size of a sampler's run, as far as the user has set it."""

    chains: ChainCount | None = None
    warmup: WarmupCount | None = None
    draws: DrawCount | None = None

    def run_lengths(self, defaults: RunLengths) -> RunLengths:
        warmup = defaults.warmup if self.warmup is None else self.warmup
        return RunLengths(self.chains or defaults.chains, warmup, self.draws or defaults.draws)


@dataclasses.dataclass(frozen=True)
class _Lengths(Checked):
    chains: ChainCount
    warmup: WarmupCount
    draws: DrawCount
    seed: Seed
    block: Positive


def chains_at_once(length: int) -> int:
    """For a sweep that passes over a whole series, whose arrays should stay in a core's cache."""
    fitting = max(_VALUES_AT_ONCE // length, _FEWEST_AT_ONCE)
    return min(1 << fitting.bit_length() - 1, CHAINS_AT_ONCE)


def run_chains(
    kernel: Kernel,
    start: Start,
    data: Any,
    prior: Any,
    *,
    batched: bool = False,
    keep: Keep | None = None,
    chains: int = 32,
    warmup: int = 500,
    draws: int = 2000,
    seed: int = 0,
    block: int = CHAINS_AT_ONCE,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
) -> Chains:
    """Run a sweep in float64 over chains and data sets, on all cores or accelerators.

    ``kernel`` is ``(key, state, data, prior) -> (state, info)``, as `jaxts_kernels.gibbs.compose`
    builds it, and ``start`` is ``(key, data, prior) -> state``. With ``batched``, the first axis
    of every array in ``data`` runs over data sets. A chain's random numbers depend only on the
    seed, the data set's number and its own. ``keep`` is ``(state, data, prior) -> arrays``, which
    are then stored in place of each state. A core advances up to ``block`` chains side by side;
    fewer are faster if each sweep passes over a long series.
    """
    lengths = _Lengths(chains, warmup, draws, seed, block)
    runner = Runner.on(devices, progress, device)
    with runner.scope():
        data = jax.tree.map(lambda x: np.asarray(x) if batched else np.asarray(x)[None], data)
        found = _run(runner, (kernel, keep), start, data, prior, lengths)
    return found if batched else jax.tree.map(lambda x: x[0], found)


def _run(
    runner: Runner,
    sweep: tuple[Kernel, Keep | None],
    start: Start,
    data: Any,
    prior: Any,
    lengths: _Lengths,
) -> Chains:
    shape = (len(jax.tree.leaves(data)[0]), lengths.chains)
    numbers = np.indices(shape).reshape(2, -1).T
    block = min(-(-len(numbers) // runner.mesh.size), runner.block_size(lengths.block))
    shared = (lengths.seed, data, prior)
    state = runner.map(_start_block, start, numbers, shared, block=block)
    total, kept = lengths.warmup + lengths.draws, None
    with track("Sampling", total, runner.progress) as advance:
        for first in range(0, total, _SEGMENT):
            state, part = runner.map(
                _run_block, sweep, (numbers, state), (first, shared), block=block
            )
            kept = kept or jax.tree.map(
                lambda x: np.empty((len(x), lengths.draws, *x.shape[2:]), x.dtype), part
            )
            place = first - lengths.warmup
            for whole, new in zip(*map(jax.tree.leaves, (kept, part)), strict=True):
                wanted = new[:, max(-place, 0) : total - first]
                whole[:, max(place, 0) :][:, : wanted.shape[1]] = wanted
            advance(_SEGMENT)
    return jax.tree.map(lambda x: x.reshape(shape + x.shape[1:]), kept)


def _keys_and_data(number: jax.Array, seed: jax.Array, data: Any) -> tuple[jax.Array, Any]:
    key = jax.random.fold_in(stream(seed, Purpose.CHAINS, number[0]), number[1])
    # A lone data set is shared by its chains, not copied to each.
    own = jax.tree.map(lambda x: x[0] if len(x) == 1 else x[number[0]], data)
    return jax.random.split(key), own


def _start_block(start: Start, numbers: jax.Array, shared: Any) -> Any:
    seed, data, prior = shared

    def one(number: jax.Array) -> Any:
        keys, own = _keys_and_data(number, seed, data)
        return start(keys[0], own, prior)

    return jax.vmap(one)(numbers)


def _run_block(sweep: tuple[Kernel, Keep | None], items: Any, operands: Any) -> tuple[Any, Chains]:
    (kernel, keep), (first, (seed, data, prior)) = sweep, operands

    def one(number: jax.Array, state: Any) -> tuple[Any, Chains]:
        keys, own = _keys_and_data(number, seed, data)
        states, info = run_chain(keys[1], kernel, state, own, prior, _SEGMENT, first)
        kept = jax.lax.map(lambda state: keep(state, own, prior), states) if keep else states
        return jax.tree.map(lambda x: x[-1], states), Chains(kept, info)

    return jax.vmap(one)(*items)
