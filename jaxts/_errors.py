"""What jaxts raises and warns."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

T = TypeVar("T")

LOST_PRECISION = (
    "its regression is too close to an exact fit to compute. If the series grows explosively, "
    "take logs; if it repeats itself, use fewer lags"
)


class InputError(ValueError):
    """The data or the options cannot be used. The message names the cause."""


class OptimizationError(InputError):
    """A numerical search did not converge, so there is no result."""


class ReliabilityWarning(UserWarning):
    """A result was computed but may mislead, for instance because chains have not converged."""


def attempt(function: Callable[..., T], *arguments: Any) -> T | InputError:
    """Call the function, and return its result or else the `InputError` that it raises."""
    try:
        return function(*arguments)
    except InputError as error:
        return error


def require_finite(*arrays: Any) -> None:
    """Refuse the data if the computation that gave these arrays has lost its precision."""
    import numpy as np

    if not all(np.isfinite(array).all() for array in arrays):
        raise InputError(LOST_PRECISION)


@contextlib.contextmanager
def about(subject: str | None) -> Iterator[None]:
    """Say what any refusal inside the block is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"in {subject}, {error}" if subject else str(error)) from None


@contextlib.contextmanager
def tracing(what: str) -> Iterator[None]:
    """Turn the failure of a user's function under JAX into a refusal."""
    try:
        yield
    except Exception as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"JAX cannot trace {what}: {type(error).__name__}: {cause}") from error
