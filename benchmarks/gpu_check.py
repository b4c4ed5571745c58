"""Study steps that hold every method and sampler, compiled for an A100 with no device.

A launch is a fused kernel, a copy or a library call, and a loop of unknown length counts once. A
sweep is taken to be the long loop with a large body that makes the most launches.
"""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from harness import print_table

# So many of a core's blocks make one of an A100's.
SCALE = 256
FEWEST_PASSES, FEWEST_LAUNCHES = 10, 20
LAUNCH = re.compile(r" (?:fusion|copy|custom-call|sort)\(")
CALLED = re.compile(r" (?:while|call|conditional|async-start)\(")
CALLEES = re.compile(r"(?:body|calls|to_apply|_computations?)=(\{.*?\}|\S+)")
A100 = """
gpu_device_info {
  threads_per_block_limit: 1024 threads_per_warp: 32 threads_per_core_limit: 2048
  shared_memory_per_block: 49152 shared_memory_per_core: 167936
  shared_memory_per_block_optin: 166912
  core_count: 108 fpus_per_core: 64 clock_rate_ghz: 1.1105
  block_dim_limit_x: 2147483647 block_dim_limit_y: 65535 block_dim_limit_z: 65535
  memory_bandwidth: 2039000000000 l2_cache_size: 41943040 device_memory_size: 79050250240
  registers_per_core_limit: 65536 registers_per_block_limit: 65536
  cuda_compute_capability { major: 8 }
}
platform_name: "CUDA"
dnn_version_info { major: 9 minor: 3 }
device_description_str: "A100 80GB"
"""


class Loop(NamedTuple):
    passes: int | None
    launches: int
    """Those of one pass, apart from the ones in long loops within it."""
    times: int
    """How often the program makes a pass."""


class Program:
    """The computations of an optimised program, by name."""

    def __init__(self, text: str) -> None:
        found = re.findall(r"^(ENTRY )?%(\S+) \([^\n]*\{\n(.*?)^\}", text, re.M | re.S)
        self.lines = {name: body.splitlines() for _, name, body in found}
        self.entry = next(name for is_entry, name, _ in found if is_entry)

    def calls(self, name: str) -> Iterator[tuple[str, int | None, bool]]:
        """Yield each computation that this one calls, how often, and whether in a loop."""
        for line in filter(CALLED.search, self.lines[name]):
            passes, is_loop = re.search(r'known_trip_count":\{"n":"(\d+)', line), " while(" in line
            count = int(passes[1]) if passes else None if is_loop else 1
            for one in re.findall(r"%([\w.-]+)", " ".join(CALLEES.findall(line))):
                yield one, count, is_loop

    def launches(self, name: str, long_loops: bool = True) -> int:
        inner = (
            (count or 1) * self.launches(one, long_loops)
            for one, count, _ in self.calls(name)
            if long_loops or (count or 1) < FEWEST_PASSES
        )
        return sum(map(bool, map(LAUNCH.search, self.lines[name]))) + sum(inner)

    def loops(self, name: str, times: int = 1) -> Iterator[Loop]:
        for one, count, is_loop in self.calls(name):
            passes = times * (count or FEWEST_PASSES)
            if is_loop:
                yield Loop(count, self.launches(one, False), passes)
            yield from self.loops(one, passes)


def compile_step(name: str) -> Any:
    import jax
    from jax.experimental import topologies

    from study_steps import step_of

    card = topologies.get_topology_desc("a100", "cuda", target_config=A100, topology="1x1x1")
    on_card = jax.NamedSharding(jax.sharding.Mesh(card.devices, ("card",)), jax.P())
    with jax.enable_x64(True):
        function, arguments = step_of(name, SCALE)
        shapes = jax.tree.map(
            lambda x: jax.ShapeDtypeStruct(x.shape, x.dtype, sharding=on_card),
            jax.eval_shape(lambda given: given, arguments),
        )
        return jax.jit(function).lower(*shapes).compile()


def describe(name: str) -> list[Any]:
    compiled = compile_step(name)
    program, memory = Program(compiled.as_text()), compiled.memory_analysis()
    loops = list(program.loops(program.entry))
    long = [one for one in loops if (one.passes or FEWEST_PASSES) >= FEWEST_PASSES]
    sweeps = [one for one in long if one.launches >= FEWEST_LAUNCHES]
    busiest = max(sweeps, key=lambda one: one.times * one.launches).launches if sweeps else ""
    peak = memory.temp_size_in_bytes + memory.argument_size_in_bytes + memory.output_size_in_bytes
    unknown = sum(one.passes is None for one in loops)
    return [name, f"{program.launches(program.entry):,}", busiest, unknown, f"{peak >> 20:,}"]


def main() -> None:
    os.environ["JAX_PLATFORMS"] = "cpu"
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    from study_steps import STUDIES

    header = ["Study", "Launches", "In a sweep", "Loops of unknown length"]
    print_table([*header, "Peak MB"], [describe(name) for name in sys.argv[1:] or STUDIES])


if __name__ == "__main__":
    main()
