"""Running an analysis of one series on many, with their calls to the device made together.

Such an analysis is a generator, which yields each `Call` and is sent its result.
"""

import functools
import inspect
from collections.abc import Callable, Generator, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import jax
import numpy as np

from jaxts._errors import InputError, attempt
from jaxts._runtime.compilation import jit
from jaxts._runtime.runner import Runner

T = TypeVar("T")
# Fewer calls than this are not worth the compilation of a batch.
_BATCH, _BLOCKS = 32, 16
_SMALLEST_BUCKET = 256


class Call(NamedTuple):
    """``function(static, *arguments)``, compiled, with its result as NumPy."""

    function: Callable[..., Any]
    static: Hashable
    arguments: tuple

    def run(self) -> Any:
        return jax.device_get(_compiled(self.function)(self.static, *self.arguments))


Steps = Generator[Call, Any, T]


def bucket(values: np.ndarray) -> np.ndarray:
    """With zeros up to a power of two, so that series of like length share a compilation."""
    size = max(1 << (len(values) - 1).bit_length(), _SMALLEST_BUCKET)
    return np.concatenate([values, np.zeros(size - len(values))])


def alone(steps: Steps[T]) -> T:
    answer = None
    try:
        while True:
            answer = steps.send(answer).run()
    except StopIteration as stop:
        return stop.value


def together(analyses: Sequence[Any], runner: Runner, advance: Callable[[int], None]) -> list[Any]:
    """Each generator's result, or its refusal. Anything else is passed through."""
    results = list(analyses)
    answers: dict[int, Any] = {
        i: None for i, one in enumerate(analyses) if inspect.isgenerator(one)
    }
    while answers:
        groups: dict[Any, dict[int, Call]] = {}
        for i, answer in answers.items():
            try:
                call = attempt(analyses[i].send, answer)
            except StopIteration as stop:
                results[i] = stop.value
                advance(1)
                continue
            if isinstance(call, InputError):
                results[i] = call
                advance(1)
            else:
                leaves, structure = jax.tree.flatten(call.arguments)
                groups.setdefault((*call[:2], structure, *map(np.shape, leaves)), {})[i] = call
        answers = {}
        for group in groups.values():
            answers |= zip(group, _answer(list(group.values()), runner), strict=True)
    return results


def _answer(calls: list[Call], runner: Runner) -> list[Any]:
    if len(calls) < _BATCH:
        return [call.run() for call in calls]
    items = jax.tree.map(lambda *leaves: np.stack(leaves), *(call.arguments for call in calls))
    leaves, structure = jax.tree.flatten(
        runner.map(_each, calls[0][:2], items, None, block=1, blocks=_BLOCKS)
    )
    return [jax.tree.unflatten(structure, own) for own in zip(*leaves, strict=True)]


def _each(static: tuple, items: tuple, _: None) -> Any:
    return jax.lax.map(lambda arguments: static[0](static[1], *arguments), items)


@functools.cache
def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    return jit(function, static=0)
