"""These barriers make XLA keep a value in memory. They change the speed and never a value.

Left alone, XLA may compute an expression afresh for each of its uses, or inside a concatenation,
where nothing vectorises. Read ``store(x)`` as ``x``, and ``stored(x, y)`` as ``x, y``.
"""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import jax

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")


def stored(*arrays: Any) -> Any:
    """Return the tuple of ``arrays`` as they are, and have XLA keep them in memory.

    Each may be a tree of arrays. They pass the barrier with a further axis, which stops XLA from
    letting the next kernel write over its input, as such a kernel would not vectorise.
    """
    held = jax.lax.optimization_barrier(jax.tree.map(lambda x: jax.lax.broadcast(x, (1,)), arrays))
    return jax.tree.map(lambda x: jax.lax.squeeze(x, (0,)), held)


def store(value: _Value) -> _Value:
    """Return ``value``, an array or a tree of them, and have XLA keep it in memory."""
    (held,) = stored(value)
    return held


def stores_result(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Return ``function`` with `store` applied to its result, which leaves its body to algebra."""

    @functools.wraps(function)
    def storing(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Value:
        return store(function(*arguments, **keywords))

    return storing
