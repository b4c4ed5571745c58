"""A fixed piece of work for each method. Each gives figures, and their Monte Carlo errors."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import jaxts

Figures = tuple[ArrayLike, ArrayLike]
_MONEY = ["lrm", "lry"]


def _study(replications: int, process: dict, grid: dict, tests: list, **where: Any) -> Figures:
    """The shocks are the same everywhere, so only a verdict on the edge of rounding can differ."""
    found = jaxts.study(replications=replications, process=process, grid=grid, tests=tests, **where)
    return found.to_frame()["rejection_rate"], 0.5 / replications


def _power_study(**where: Any) -> Figures:
    tests = [{"name": "adf", "lags": 4}, {"name": "unit-root", "lags": 4, "max_breaks": 0}]
    grid = {"root": {"from": 0.802, "to": 1.0, "steps": 100}}
    return _study(100_000, {"kind": "arma", "length": 200, "ma": [0.55]}, grid, tests, **where)


def _classical(**where: Any) -> Figures:
    names = "dfgls", "pp", "kpss", "zivot-andrews", "hegy", "fbst-unit-root"
    tests = [{"name": name, "lags": 1, "null_draws": 10_000} for name in names]
    return _study(50_000, {"kind": "seasonal"}, {"length": 100}, tests, **where)


def _ranks(**where: Any) -> Figures:
    tests = [{"name": name, "null_draws": 10_000} for name in ("johansen", "fbst-rank")]
    process = {"kind": "vec", "loadings": [[-0.1, 0.0]], "cointegrating_vectors": [[1.0, -1.0]]}
    return _study(50_000, process, {"length": 100}, tests, **where)


def _enumeration(**where: Any) -> Figures:
    found: Any = jaxts.unit_root(jaxts.example("macrodata")["unemp"], **where)
    return [found.p_unit_root, found.log_evidence, *found.break_count.values()], 0.0


def _break_sampler(**where: Any) -> Figures:
    found: Any = jaxts.unit_root(jaxts.example("nile"), method="sampler", chains=512, **where)
    return [found.root_mean, *found.break_count.values()], 0.5 / np.sqrt(found.diagnostics.min_ess)


def _seasonal(**where: Any) -> Figures:
    series = jaxts.example("macrodata")["infl"]
    found: Any = jaxts.seasonal_unit_root(series, lags=1, max_breaks=0, **where)
    return found.pi_mean, np.divide(found.pi_sd, np.sqrt(found.diagnostics.min_ess))


def _periodic(**where: Any) -> Figures:
    found: Any = jaxts.periodic_unit_root(jaxts.example("macrodata")["unemp"], **where)
    return [found.p_linear_restriction, found.p_break, *found.phi_mean], 0.0


def _forecast(**where: Any) -> Figures:
    found: Any = jaxts.forecast(jaxts.example("elec_equip"), **where)
    return [one.probability for one in found.models], 0.0


def _vec(**where: Any) -> Figures:
    return _evidence(jaxts.vec(jaxts.example("danish_data")[_MONEY], rank=1, **where))


def _seasonal_cointegration(**where: Any) -> Figures:
    system = jaxts.example("danish_data")[_MONEY]
    return _evidence(jaxts.seasonal_cointegration(system, ranks=(1, 1, 1), **where))


def _evidence(found: Any) -> Figures:
    return [found.log_evidence], found.models[0].log_evidence_error


JOBS: dict[str, Callable[..., Figures]] = {
    "power-study": _power_study,
    "classical-study": _classical,
    "rank-study": _ranks,
    "enumeration": _enumeration,
    "break-sampler": _break_sampler,
    "seasonal-unit-root": _seasonal,
    "periodic-unit-root": _periodic,
    "forecast": _forecast,
    "vec": _vec,
    "seasonal-cointegration": _seasonal_cointegration,
}
