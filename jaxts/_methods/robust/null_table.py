"""The shipped quantiles of the log odds of a unit root, on Gaussian random walks of any length.

``examples/robust_null_table.py`` makes the table.
"""

import functools
import json
import statistics
from importlib import resources

import numpy as np

from jaxts._method.null_distribution import NullDistribution

# The table is read as if it were so many sorted draws, which sets the least p-value.
_DRAWS = 1999


@functools.lru_cache(maxsize=256)
def tabled_null(length: int, trend: str) -> NullDistribution:
    """Return the null at this length. Beyond the longest in the table, the law has settled."""
    table = json.loads((resources.files(__package__) / "null_table.json").read_text("utf-8"))
    places = -(np.array(table["lengths"], float) ** -0.5)
    quantiles = [np.interp(-(length**-0.5), places, one) for one in np.transpose(table[trend])]
    score = np.vectorize(statistics.NormalDist().inv_cdf)
    wanted = np.arange(1, _DRAWS + 1) / (_DRAWS + 1)
    return NullDistribution(np.interp(score(wanted), score(table["probabilities"]), quantiles))
