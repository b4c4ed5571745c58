"""``jax.jit`` with the compiler options that suit this package's programs on a CPU."""

import functools
from collections.abc import Callable
from typing import Any

import jax

_CPU_OPTIONS: dict[str, Any] = {
    # Each core is a device of its own, so threads within a device only get in each other's way.
    # And the kernels' barriers should last until operations are fused.
    "xla_disable_hlo_passes": "cpu-parallel-task-assigner,cse_barrier_expander",
    "xla_cpu_scheduler_type": "CPU_SCHEDULER_TYPE_MEMORY_OPTIMIZED",
    "xla_cpu_prefer_vector_width": 512,
    # The older code generator compiles much sooner, to code that is as fast.
    "xla_cpu_use_fusion_emitters": False,
}


def jit(function: Callable[..., Any], static: int | tuple[int, ...] = ()) -> Callable[..., Any]:
    """Compile on first use, as a whole program: the result cannot be called while tracing."""
    changes: dict[str, Any] = {}

    @functools.cache
    def build() -> Callable[..., Any]:
        options = compiler_options() | changes
        return jax.jit(function, static_argnums=static, compiler_options=options)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return build()(*arguments)
        except jax.errors.JaxRuntimeError as error:
            if "opt-barrier" not in str(error):
                raise
        # XLA turns a loop over tiny arrays into one kernel, which cannot hold a barrier.
        changes["xla_disable_hlo_passes"] = "cpu-parallel-task-assigner"
        build.cache_clear()
        return build()(*arguments)

    return call


@functools.cache
def compiler_options() -> dict[str, Any]:
    """Those of the options that this version of XLA knows."""
    if jax.default_backend() != "cpu":
        return {}
    return {name: value for name, value in _CPU_OPTIONS.items() if _is_known(name, value)}


def _is_known(name: str, value: Any) -> bool:
    try:
        jax.jit(jax.lax.optimization_barrier, compiler_options={name: value}).lower(0).compile()
    except jax.errors.JaxRuntimeError:
        return False
    return True
