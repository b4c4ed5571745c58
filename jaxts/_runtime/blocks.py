"""The sizes of blocks and of padded series.

A block is the batch that one traced call handles. It is fastest when its arrays stay in a core's
second-level cache, so every block is sized from the one budget here.
"""

from typing import Any

import numpy as np

_VALUES_IN_CACHE = 80_000
_FEWEST_PLACES = 256


def at_once(footprint: float, fewest: int = 1) -> int:
    """Return how many items a core takes side by side, if each holds ``footprint`` values."""
    return max(int(_VALUES_IN_CACHE // footprint), fewest)


def padded_length(length: int, step: int | None = None, remainder: int = 0) -> int:
    """Round a length up, so that series of like length share a compilation.

    The result is a power of two, or with a ``step`` it leaves that ``remainder``.
    """
    if step is None:
        return max(1 << (length - 1).bit_length(), _FEWEST_PLACES)
    return length + (remainder - length) % step


def pad(values: np.ndarray, places: int) -> np.ndarray:
    """Return ``values`` followed by zeros. Their true length travels with them as a number."""
    return np.concatenate([values, np.zeros((places - len(values), *values.shape[1:]))])


def align_end(padded: Any, length: Any) -> Any:
    """Move a padded series to the end of its array, on the device, and repeat its first value.

    The periodic kernels need this, since they count the seasons back from the last value.
    """
    return padded[(np.arange(-len(padded), 0) + length).clip(0)]
