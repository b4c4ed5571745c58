"""P-values that are adjusted for the false discovery rate over the series of a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from jaxts._method.result import Result


def adjusted_fields(results: Sequence[Result]) -> list[dict[str, Any]]:
    """Return each result's p-values adjusted as by Benjamini and Hochberg (1995), as its fields.

    Each null is adjusted over the series on its own. A calibrated p-value goes before a plain one.
    """
    fields: list[dict[str, Any]] = [{} for _ in results]
    if (single := _gather(results, "p_value")) is not None:
        for own, p_value in zip(fields, _adjust(single), strict=True):
            own["adjusted_p_value"] = p_value
    several = _gather(results, "p_values")
    if several and isinstance(several[0], dict):
        rows = _adjust([list(one.values()) for one in several])
        for own, names, row in zip(fields, several, rows, strict=True):
            own["adjusted_p_values"] = dict(zip(names, row, strict=True))
    return fields


def _gather(results: Sequence[Result], name: str) -> list[Any] | None:
    for spelling in f"calibrated_{name}", name, f"ljung_box_{name}":
        found = [getattr(one, spelling, None) for one in results]
        if found and None not in found:
            return found
    return None


def _adjust(p_values: list[Any]) -> list[Any]:
    from scipy.stats import false_discovery_control

    return np.reshape(false_discovery_control(p_values), np.shape(p_values)).tolist()
