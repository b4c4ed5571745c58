"""From a checked system to a result."""

import dataclasses
import functools
import math
from typing import Any, Literal

import numpy as np

from jaxts._analyses.cointegration.dynamics import Band, band_levels, dynamics_fields
from jaxts._analyses.cointegration.posterior import Posterior, PosteriorOptions, run_lengths
from jaxts._analyses.cointegration.workshop import Workshop
from jaxts._analyses.design import design_fields
from jaxts._analyses.vec import draws
from jaxts._analyses.vec.options import Specification, VecOptions
from jaxts._analyses.vec.procedure import Procedure, VecEstimator
from jaxts._analyses.vec.result import VecModel, VecResult
from jaxts._data.series import Transform
from jaxts._data.system import System
from jaxts._errors import InputError
from jaxts._options import Numbers, reject_unknown
from jaxts._runtime.chains import RunOptions
from jaxts._runtime.runner import Runner

_SAVAGE_DICKEY = (
    "the Savage-Dickey ratio takes a posterior density far in its tail. It can overstate a log "
    "evidence by tens, far beyond its standard error, and pick the wrong model. Check it with the "
    "default evidence, smc."
)


@dataclasses.dataclass(frozen=True, kw_only=True)
class FitOptions(PosteriorOptions):
    evidence: Literal["smc", "savage-dickey"] = "smc"
    future: dict[str, Numbers] | None = None

    def regressors(self, system: System) -> tuple[tuple[tuple[float, ...], ...], list[str]]:
        """Over the sample and the horizon, and a note on any whose future is assumed."""
        future, names = self.future or {}, [one.name for one in system.regressors]
        reject_unknown(future, names, "regressor in future")
        paths = []
        for one in system.regressors:
            ahead = future.get(one.name, one.values[-1:])
            if len(ahead) not in (1, self.horizon):
                raise InputError(
                    f"future should give {one.name!r} one value, or one for each of the "
                    f"{self.horizon} steps; got {len(ahead)}"
                )
            paths.append(tuple(np.append(one.values, np.resize(ahead, self.horizon)).tolist()))
        held = ", ".join(name for name in names if name not in future)
        return tuple(paths), [
            f"Forecasts hold {held} at the last value. Give others with future."
        ] * bool(held)


def fit(
    options: VecOptions,
    extras: FitOptions,
    run: RunOptions,
    transform: Transform,
    seed: int,
    runner: Runner,
    system: System,
) -> VecResult:
    names, prior = [one.name for one in system.members], options.full_prior()
    first, attempts, models = extras.pivots(names), run_lengths(run), options.models(len(names))
    design, (regressors, held) = options.design().fit_to(system), extras.regressors(system)
    procedure = Procedure(design, extras.horizon, prior, options.has_cycles, regressors)
    papers = extras.evidence == "savage-dickey"
    estimator = VecEstimator(
        options.lags, procedure.free_terms, options.update == "bingham", papers
    )
    shop = Workshop(procedure, estimator, models, system.values, seed, runner)
    # More runs would not cure the ratio's bias.
    precision = math.inf if papers else extras.precision
    found = Posterior(shop, precision, attempts, functools.partial(draws.monitored, names))

    which = models[found.best]
    fitted = draws.Fitted(
        which,
        draws.Matrices.of(found.kept, which),
        procedure,
        shop.standardized(found.best),
        shop.scales,
        names,
    )
    spaces, notes = fitted.spaces(first, extras.coverage)
    fields = design_fields(design, system, notes + held) | which._asdict()

    def by_number(name: str, count: int) -> list[float]:
        chances = found.marginal(name)
        return [chances.get(number, 0.0) for number in range(count)]

    return VecResult(
        **fields,
        **found.evidence(found.best),
        **dynamics_fields(found.averaged(), system, transform, extras.coverage, seed),
        **fitted.coefficients(fields["regressors"], extras.coverage),
        **_decomposition(fitted, system, extras.coverage),
        warnings=found.warnings + (_SAVAGE_DICKEY,) * papers,
        spaces=spaces,
        models=found.table(_describe),
        rank_probabilities=by_number("rank", len(names) + 1),
        cofeature_probabilities=by_number("cofeatures", len(names)),
        form_probabilities=found.marginal("form"),
        trend_probabilities=found.marginal("trend"),
        diagnostics=found.diagnostics,
        prior=prior,
        evidence=extras.evidence,
        update=options.update,
        seed=seed,
        _has_cycles=options.has_cycles,
        _draws=found.variables() | _scalars(found.states, shop.candidates[0].prior),
    )


def _decomposition(fitted: draws.Fitted, system: System, coverage: float) -> dict[str, Any]:
    (drawn, cofeatures), lags = fitted.cycles(), fitted.procedure.design.lags
    cycles = np.quantile(drawn, band_levels(coverage), axis=0)

    def by_series(bands: np.ndarray) -> dict[str, Band]:
        return {name: Band(*bands[..., i].tolist()) for i, name in enumerate(fitted.names)}

    return {
        "dates": [system.calendar.label(row) for row in range(lags, len(system.values))],
        "trends": by_series(system.values[lags:] - cycles[[0, 2, 1]]),
        "cycles": by_series(cycles),
        "_cycle_draws": (drawn, cofeatures),
    }


def _scalars(states: Any, prior: Any) -> dict[str, Any]:
    """The chains of the shrinkages, and of any tightness that is estimated."""
    found = dict(
        zip((f"shrinkage_of_{name}" for name in draws.SHRINKAGES), states.shrinkage, strict=True)
    )
    laws = prior.space.law, prior.cycles and prior.cycles.space.law
    each = zip(("tightness", "cofeature_tightness"), states.tightness, laws, strict=True)
    found |= {name: values for name, values, law in each if law}
    return {name: (("chain", "draw"), values) for name, values in found.items()}


def _describe(which: Specification, **fields: Any) -> VecModel:
    return VecModel(**which._asdict(), **fields)
