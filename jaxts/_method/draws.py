"""Posterior draws as an xarray data set."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from xarray import Dataset as Dataset
else:
    Dataset = "xarray.Dataset"  # xarray is loaded only when draws are asked for.

EACH = "chain", "draw"


def numbered_dataset(variables: Mapping[str, tuple[Any, Any]], **labels: Any) -> Dataset:
    """Return a data set of the ``(axes, values)`` pairs that are not empty.

    An axis without ``labels`` is numbered: chains and draws from 0, and any other from 1.
    """
    import xarray

    found = xarray.Dataset({name: pair for name, pair in variables.items() if pair[1].size})
    numbers = {axis: np.arange(size) + (axis not in EACH) for axis, size in found.sizes.items()}
    return found.assign_coords({**numbers, **labels})
