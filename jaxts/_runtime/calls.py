"""Running the fits of many series, with their calls to the device made together.

Such a fit is a generator, which yields each `Call` and is sent its result.
"""

import inspect
from collections.abc import Callable, Generator, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

from jaxts._errors import InputError

T = TypeVar("T")


class Call(NamedTuple):
    """A request for ``function(static, *arguments)``, compiled, with its result as NumPy."""

    function: Callable[..., Any]
    static: Hashable
    arguments: tuple
    is_linear: bool = False
    """Whether the work is linear in the length, so that it is brief even on a long series."""
    is_heavy: bool = False
    """Whether even a short series takes so long that the machine code is worth optimising."""


Steps = Generator[Call, Any, T]
Answer = Callable[[Sequence[Call]], list[Any]]


def together(fits: Sequence[Any], answer: Answer, advance: Callable[[int], None]) -> list[Any]:
    """Return each generator's result, or its refusal. Anything else is passed through."""
    results = list(fits)
    answers = dict.fromkeys(i for i, one in enumerate(fits) if inspect.isgenerator(one))
    while answers:
        calls = {}
        for i, last in answers.items():
            try:
                calls[i] = fits[i].send(last)
            except (StopIteration, InputError) as end:
                results[i] = end.value if isinstance(end, StopIteration) else end
                advance(1)
        answers = dict(zip(calls, answer(list(calls.values())), strict=True))
    return results


def alone(fit: Steps[T], answer: Answer) -> T:
    """Return the result of one fit, or raise its refusal."""
    (result,) = together([fit], answer, lambda _: None)
    if isinstance(result, InputError):
        raise result
    return result
