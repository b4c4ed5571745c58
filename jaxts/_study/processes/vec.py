"""The parameters of the cointegrated system, and their checks."""

import dataclasses
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from jaxts._errors import InputError
from jaxts._options import Count, Limits, Matrices, Matrix, Number, Numbers
from jaxts._study.processes.built_in import BuiltIn, Shocks, check_covariance, one_or_each, square
from jaxts_kernels import processes

_ADJUSTMENT = 0.2


@dataclasses.dataclass(frozen=True)
class _VecParameters(Shocks):
    series: Annotated[Count, Limits(ge=2, le=100)] | None = None
    rank: Count | None = None
    adjustment: Number | None = None
    loadings: Matrix = ()
    cointegrating_vectors: Matrix = ()
    lag_coefficients: Matrices = ()
    intercept: Numbers = ()
    trend: Numbers = ()
    correlation: Annotated[Number, Limits(gt=-1, lt=1)] | None = None
    covariance: Matrix = ()


class Vec(BuiltIn):
    function = staticmethod(processes.vec)
    parameters: type[Shocks] = _VecParameters

    def arguments(self, length: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
        arguments = _VecParameters(**parameters).given()
        long_run = _long_run(arguments)
        count = len(long_run)
        if "correlation" in arguments:
            if "covariance" in arguments:
                raise InputError("give correlation or covariance, not both")
            shared = arguments.pop("correlation")
            arguments["covariance"] = (shared + (1 - shared) * np.eye(count)).tolist()
        for name in ("intercept", "trend"):
            one_or_each(name, arguments.get(name, [0]), count)
        for matrix in arguments.get("lag_coefficients", ()):
            square("each of lag_coefficients", matrix, count)
        check_covariance(arguments.get("covariance", np.eye(count)), count)
        return {**arguments, "long_run": long_run.tolist()}


def _long_run(arguments: dict[str, Any]) -> np.ndarray:
    """Take the parameters that describe the long-run matrix out of ``arguments``, and build it."""
    count, rank = arguments.pop("series", None), arguments.pop("rank", None)
    adjustment = arguments.pop("adjustment", None)
    loadings, vectors = (arguments.pop(name, ()) for name in ("loadings", "cointegrating_vectors"))
    if not loadings and not vectors:
        count, rank = count or 2, (1 if adjustment is not None else 0) if rank is None else rank
        if rank > count:
            raise InputError(f"rank should be at most the {count} series; got {rank}")
        gaps = np.eye(count)
        gaps[:-1, -1] = -1
        speeds = (_ADJUSTMENT if adjustment is None else adjustment) * (np.arange(count) < rank)
        return 0.0 - speeds[:, None] * gaps
    sizes = {len(row) for row in (*loadings, *vectors)}
    if len(loadings) != len(vectors) or len(sizes) > 1 or min(sizes) < 2:
        raise InputError(
            "loadings and cointegrating_vectors should each hold one list for every relation, "
            "with a number for each of two or more series"
        )
    if count not in (None, *sizes) or rank not in (None, len(vectors)):
        raise InputError("series and rank should match loadings and cointegrating_vectors")
    speed = 1.0 if adjustment is None else adjustment
    return speed * np.transpose(loadings) @ np.array(vectors) + 0.0
