"""The shipped quantiles of tests' null distributions, which are interpolated in the length.

A method's file holds the ``probabilities``, and for each setting its ``lengths`` and ``quantiles``
by length, statistic and probability. ``examples/null_tables.py`` makes the files.
"""

import functools
import json
from importlib import resources
from typing import Any

import numpy as np


def tabled_draws(
    method: str, setting: str, length: float, count: int, power: float = 1.0
) -> np.ndarray | None:
    """Return what ``count`` sorted draws of each statistic would be, or None if there is no table.

    The quantiles are linear in the length to the ``-power`` between those in the table. Beyond
    the longest, the law has settled.
    """
    tables = _read(method)
    if setting not in tables or length < tables[setting]["lengths"][0]:
        return None
    lengths, quantiles = (np.array(tables[setting][x], float) for x in ("lengths", "quantiles"))
    places = -(lengths**-power)
    weights = [np.interp(-(length**-power), places, one) for one in np.eye(len(places))]
    known, wanted = (
        _log_odds(tables["probabilities"]),
        _log_odds(np.r_[1 : count + 1] / (count + 1)),
    )
    return np.array([np.interp(wanted, known, one) for one in np.tensordot(weights, quantiles, 1)])


@functools.cache
def _read(method: str) -> dict[str, Any]:
    file = resources.files(__name__) / f"{method}.json"
    return json.loads(file.read_text("utf-8")) if file.is_file() else {}


def _log_odds(probabilities: Any) -> np.ndarray:
    """Return the scale on which the quantiles of a tail are nearly linear."""
    return np.log(probabilities) - np.log1p(np.negative(probabilities))
