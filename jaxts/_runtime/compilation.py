"""``jax.jit`` with the compiler options that suit this package, and with its results kept."""

import contextlib
import functools
from collections.abc import Callable, Hashable
from typing import Any

import jax
from jax.extend.mlir.passmanager import PassManager

from jaxts._runtime import programs
from jaxts._runtime.turns import out_of_turn

# XLA's pass that joins a loop over tiny arrays into one kernel. It fails if one holds a barrier.
_JOINING = "small-while-loop-hoisting"
_OLDER_GENERATOR = "xla_cpu_use_fusion_emitters"
_CPU_OPTIONS: dict[str, Any] = {
    # Each core is a device of its own, so threads within a device only get in each other's way.
    # And the kernels' barriers should last until operations are fused.
    "xla_disable_hlo_passes": f"cpu-parallel-task-assigner,cse_barrier_expander,{_JOINING}",
    "xla_cpu_scheduler_type": "CPU_SCHEDULER_TYPE_MEMORY_OPTIMIZED",
    "xla_cpu_prefer_vector_width": 512,
    # Where JAX still has it, the older code generator compiles sooner. The kernels suit both.
    _OLDER_GENERATOR: False,
}
_UNOPTIMISED: dict[str, Any] = {"xla_backend_optimization_level": 0}
_PROGRAMS_IN_MEMORY = 256


def jit(
    function: Callable[..., Any],
    static: int | tuple[int, ...] = (),
    *,
    light: bool = False,
    tiny_loops: bool = False,
) -> Callable[..., Any]:
    """Compile on first use, as a whole program: the result cannot be called while tracing.

    A ``light`` function runs for so short a time that optimising its machine code would not pay.
    With ``tiny_loops`` such as a scatter's, joining them is worth the risk of compiling twice.
    """
    places = (static,) if isinstance(static, int) else static

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        traced = [x for i, x in enumerate(arguments) if i not in places]
        leaves, structure = jax.tree.flatten(traced)
        kinds = tuple((x.shape, x.dtype, x.weak_type) for x in map(jax.typeof, leaves))
        setting = jax.config.jax_enable_x64, _device(), (tiny_loops, light)  # type: ignore[attr-defined]
        fixed = (arguments[i] for i in places)
        return _program(function, places, (structure, kinds), setting, *fixed)(*traced)

    return call


@functools.lru_cache(maxsize=_PROGRAMS_IN_MEMORY, typed=True)
def _program(
    function: Callable[..., Any],
    places: tuple[int, ...],
    traced: tuple[Any, tuple],
    setting: tuple[bool, Any, tuple[bool, bool]],
    *fixed: Hashable,
) -> jax.stages.Compiled:
    (structure, kinds), (_, device, effort) = traced, setting

    def build() -> jax.stages.Compiled:
        arguments = structure.unflatten(jax.ShapeDtypeStruct(*x[:2], weak_type=x[2]) for x in kinds)
        for place, value in zip(places, fixed, strict=True):
            arguments.insert(place, value)
        lowered = jax.jit(function, static_argnums=places).lower(*arguments)
        on_cpu = device.platform == "cpu"
        with out_of_turn():
            return compile_for_cpu(lowered, *effort) if on_cpu else lowered.compile()

    meshes = [one for one in fixed if isinstance(one, jax.sharding.Mesh)]
    devices = list(meshes[0].devices.flat) if meshes else [device]
    return programs.load_or_build(function, (places, traced, fixed, effort), devices, build)


def compile_for_cpu(
    lowered: jax.stages.Lowered, tiny_loops: bool, light: bool = False
) -> jax.stages.Compiled:
    _merge_repeats(lowered)
    options = compiler_options() | (_UNOPTIMISED if light else {})
    # The newer code generator makes no loop of a scatter, and would join large loops too.
    if (
        tiny_loops
        and _OLDER_GENERATOR in options
        and (passes := options.get("xla_disable_hlo_passes"))
    ):
        joined = options | {"xla_disable_hlo_passes": passes.removesuffix(f",{_JOINING}")}
        with contextlib.suppress(jax.errors.JaxRuntimeError):
            return lowered.compile(joined)
    return lowered.compile(options)


def _merge_repeats(lowered: jax.stages.Lowered) -> None:
    """Merge the operations that a program repeats. XLA does so only after its slowest passes."""
    module: Any = lowered.compiler_ir()
    PassManager.parse("builtin.module(cse)", module.context).run(module.operation)


def _device() -> Any:
    chosen = jax.config.jax_default_device  # type: ignore[attr-defined]
    return chosen if isinstance(chosen, jax.Device) else jax.local_devices(backend=chosen)[0]


@functools.cache
def compiler_options() -> dict[str, Any]:
    """Return those of the options for a CPU that work with this version of XLA."""
    if _works(_CPU_OPTIONS):
        return _CPU_OPTIONS
    return {name: value for name, value in _CPU_OPTIONS.items() if _works({name: value})}


def _works(options: dict[str, Any]) -> bool:
    def tiny_loop(x: jax.Array) -> jax.Array:
        return jax.lax.fori_loop(0, 9, lambda _, x: jax.lax.optimization_barrier(x * x) + 1, x)

    try:
        jax.jit(tiny_loop, compiler_options=options).lower(0.0).compile()
    except jax.errors.JaxRuntimeError:
        return False
    return True
