"""The jobs of `jaxts.benchmark`, gathered from the methods' declarations.

A job takes the keywords that choose the devices, and gives figures with their Monte Carlo errors.
"""

import functools
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from jaxts._catalog import declarations, public_function
from jaxts._data.bundled import example
from jaxts._method.declaration import ExampleJob
from jaxts._study.api import study

Figures = tuple[ArrayLike, ArrayLike]

# The studies that a method may join.
_STUDIES: dict[str, dict[str, Any]] = {
    "power-study": {
        "replications": 100_000,
        "process": {"kind": "arma", "length": 200, "ma": [0.55]},
        "grid": {"root": {"from": 0.802, "to": 1.0, "steps": 100}},
    },
    "classical-study": {"replications": 50_000, "process": {"kind": "seasonal", "length": 100}},
    "rank-study": {
        "replications": 50_000,
        "process": {"kind": "vec", "loadings": [[-0.1, 0.0]], "cointegrating_vectors": [[1, -1]]},
        "grid": {"length": 100},
    },
}


def all_jobs() -> dict[str, Callable[..., Figures]]:
    """Return every job by its name, the studies first."""
    tests: dict[str, list[dict[str, Any]]] = {name: [] for name in _STUDIES}
    fits = {}
    for command, method in declarations().items():
        columns = ["lrm", "lry"] if method.takes == "system" else "lrm"
        default = {method.name: ExampleJob("danish_data", columns)}
        for name, job in (default if method.jobs is None else method.jobs).items():
            if isinstance(job, ExampleJob):
                fits[name] = functools.partial(_fit, command, job)
            else:
                tests[name].append({"name": method.name, **job})
    studies = {name: functools.partial(_study, _STUDIES[name], own) for name, own in tests.items()}
    return {**studies, **fits}


def _study(spec: dict[str, Any], tests: list[dict[str, Any]], **where: Any) -> Figures:
    """Run a study, and return its rejection rates with their tolerance.

    The shocks are the same everywhere, so only a verdict on the edge of rounding can differ.
    """
    found = study(spec, tests=tests, **where)
    return found.to_frame()["rejection_rate"], 0.5 / spec["replications"]


def _fit(command: str, job: ExampleJob, **where: Any) -> Figures:
    function = public_function(command)
    return job.figures(function(example(job.example), column=job.columns, **job.options, **where))
