"""A cointegrated system of each form of common cycles, from a few numbers."""

import dataclasses
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from jaxts._errors import InputError
from jaxts._options import Count, Limits, Matrix, Number, Numbers
from jaxts._study.processes.built_in import Shocks
from jaxts._study.processes.vec import Vec
from jaxts_kernels.models.vec import Form


@dataclasses.dataclass(frozen=True)
class _Parameters(Shocks):
    form: Form = "strong"
    series: Annotated[Count, Limits(ge=2, le=100)] = 3
    rank: Count = 1
    cofeatures: Annotated[Count, Limits(ge=1)] = 1
    """A plain VEC ignores it, so that ``form`` can vary on a grid."""
    adjustment: Number = 0.3
    persistence: Number = 0.5
    intercept: Numbers = ()
    correlation: Number | None = None
    covariance: Matrix = ()


class CommonCycles(Vec):
    parameters: type[Shocks] = _Parameters

    def arguments(self, length: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
        own = _Parameters(**parameters)
        count, rank = own.series, own.rank
        cycles = count - own.cofeatures * (own.form != "vec")
        if cycles < 1 or rank >= count or (own.form == "strong" and rank > cycles):
            raise InputError(
                f"rank and cofeatures should each be below the {count} series, and in the "
                f"strong form add up to at most that; got {rank} and {own.cofeatures}"
            )
        effects, vectors = np.eye(count, cycles), np.eye(rank, count)
        effects[cycles:], vectors[:, -1] = -1 / cycles, -1
        loadings = effects[:, :rank] if own.form == "strong" else np.eye(count, rank)
        shared = {name: value for name, value in own.given().items() if name not in _STRUCTURE}
        found = super().arguments(length, {**shared, "series": count})
        long_run = 0.0 - own.adjustment * loadings @ vectors
        lagged = own.persistence * effects @ np.eye(cycles, count) + 0.0
        return found | {"long_run": long_run.tolist(), "lag_coefficients": [lagged.tolist()]}


_STRUCTURE = "form", "rank", "cofeatures", "adjustment", "persistence"
