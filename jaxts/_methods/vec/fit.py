"""From a checked system to a result."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from jaxts._data.system import System
from jaxts._errors import InputError
from jaxts._method.declaration import Context
from jaxts._method.design import design_fields, design_for
from jaxts._method.draws import EACH
from jaxts._method.system_checks import relation_values, second_order_warning
from jaxts._methods.cointegration.calibration import calibrate_system
from jaxts._methods.cointegration.comparison import probabilities
from jaxts._methods.cointegration.dynamics import Band, band_levels, draw_paths, dynamics_fields
from jaxts._methods.cointegration.nulls import nulls_of
from jaxts._methods.cointegration.posterior import Posterior, run_lengths
from jaxts._methods.cointegration.runs import ModelRuns
from jaxts._methods.vec import draws
from jaxts._methods.vec.options import VecFitOptions
from jaxts._methods.vec.regression import Regression, VecEstimator
from jaxts._methods.vec.result import VecModel, VecResult
from jaxts._methods.vec.rule import questions
from jaxts._methods.vec.specification import Specification, constrained, restrictable
from jaxts._options import reject_unknown

_SAVAGE_DICKEY = (
    "the Savage-Dickey ratio takes a posterior density far in its tail. It can overstate a log "
    "evidence by tens, far beyond its standard error, and pick the wrong model. Check it with the "
    "default evidence, smc."
)


class _Weighed(NamedTuple):
    runs: ModelRuns
    posterior: Posterior
    regression: Regression
    models: list[Specification]
    paired: list[int]
    """The models that come both with and without the restrictions."""
    notes: list[str]


def _weigh(options: VecFitOptions, system: System, context: Context) -> _Weighed:
    names, lengths = [one.name for one in system.members], run_lengths(options)
    models, design = options.models(len(names)), design_for(options.design(), system)
    regressors, held = _regressors_ahead(options, system)
    regression = Regression.of(
        options, design, names, horizon=options.horizon, regressors=regressors
    )
    free = restrictable(models, regression.restrictions, len(names))
    models += constrained(free)
    paired = [i for i, one in enumerate(models) if one.constrained or one in free]
    by_ratio, bingham = options.evidence == "savage-dickey", options.update == "bingham"
    estimator = VecEstimator(design.lags, regression.free_terms, bingham, by_ratio)
    runs = ModelRuns(regression, estimator, models, system.values, context.seed, context.runner)
    # More runs would not cure the ratio's bias.
    precision = math.inf if by_ratio else options.precision
    monitor = functools.partial(draws.monitored, names, regression.matched)
    found = Posterior(runs, precision, lengths, monitor, paired)
    return _Weighed(runs, found, regression, models, paired, held)


def future_paths(
    system: System, horizon: int, period: int, lags: int, context: Context
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Return what `Method.paths` asks for, averaged over the ranks, with seasonal dummies."""
    seasons: dict[str, Any] = {"seasonal": True, "period": period} if period > 1 else {}
    found = _weigh(VecFitOptions(horizon=horizon, lags=lags, **seasons), system, context).posterior
    return draw_paths(found.averaged(), system, context.seed), found.warnings


def fit(options: VecFitOptions, system: System, context: Context) -> VecResult:
    seed, _, transform = context
    names, prior = [one.name for one in system.members], options.full_prior()
    first, tested = options.pivots(names), questions(options.models(len(names)), options.has_cycles)
    if options.calibrate:
        nulls_of(tested)  # This refuses fixed models before any work is done.
    runs, found, regression, models, paired, held = _weigh(options, system, context)
    design, by_ratio = regression.design, options.evidence == "savage-dickey"

    which = models[found.best]
    drawn, standardized = (
        draws.Matrices.of(found.kept, which, regression.matched),
        runs.standardized(found.best),
    )
    fitted = draws.Fitted(which, drawn, regression, standardized, runs.scales, names)
    spaces, notes = fitted.spaces(first, options.coverage)
    fields = (
        design_fields(design, system, notes + held) | _structure(which) | found.lag_fields(options)
    )
    lags, count = fields["lags"], len(names)

    calibrated, warnings = None, (*found.warnings, _SAVAGE_DICKEY) if by_ratio else found.warnings
    warnings += second_order_warning(system, lags, design.period)
    if options.calibrate:
        p_values, problems = calibrate_system(runs, found.records, tested, options, context)
        calibrated = p_values if options.has_cycles else list(p_values.values())
        warnings += problems

    features = ["rank", "form", "cofeatures", "trend", *["lags"] * (which.lags is not None)]

    def by_number(name: str, count: int) -> list[float]:
        chances = found.marginal(name)
        return [chances.get(number, 0.0) for number in range(count)]

    return VecResult(
        **fields,
        **found.evidence(found.best),
        **dynamics_fields(found.averaged(), system, transform, options.coverage, seed),
        **fitted.coefficients(fields["regressors"], options.coverage),
        **_decomposition(fitted, system, options.coverage),
        **found.checks(lags + 1, {1: count - which.rank}, which.coefficients(count, lags)),
        **_restriction_fields(found, models, paired),
        restrictions=options.restrictions_in_words(),
        relations=relation_values(system, which.trend, spaces["0"].vectors),
        prior_probabilities={name: found.marginal(name, before=True) for name in features},
        cycle_prior="matched" if regression.matched else "product",
        warnings=warnings,
        calibrated_p_values=calibrated,
        spaces=spaces,
        models=found.table(lambda one, **figures: VecModel(**_structure(one), **figures)),
        rank_probabilities=by_number("rank", len(names) + 1),
        cofeature_probabilities=by_number("cofeatures", len(names)),
        form_probabilities=found.marginal("form"),
        trend_probabilities=found.marginal("trend"),
        diagnostics=found.diagnostics,
        prior=prior,
        evidence=options.evidence,
        update=options.update,
        calibrate=options.calibrate or 0,
        bootstrap=options.bootstrap,
        seed=seed,
        _has_cycles=options.has_cycles,
        _draws=found.variables() | _scalars(found.states, runs.candidates[0].prior),
    )


def _structure(which: Specification) -> dict[str, Any]:
    fields = which._asdict()
    fields["restricted"] = fields.pop("constrained")
    return fields


def _restriction_fields(
    found: Posterior, models: list[Specification], paired: list[int]
) -> dict[str, Any]:
    """Return the restrictions' probability among the models that can bear them, and theirs."""
    if not paired:
        return {}
    records = [found.records[i] for i in paired]
    if not any(one.stable.any() for one in records):
        raise InputError("every model that can bear the restrictions has only explosive draws")
    chance = probabilities(records) @ [models[i].constrained for i in paired]
    return {
        "p_restriction": min(float(chance), 1.0),
        "p_restrictable": min(float(found.chances[paired].sum()), 1.0),
    }


def _regressors_ahead(
    options: VecFitOptions, system: System
) -> tuple[tuple[tuple[float, ...], ...], list[str]]:
    """Return the regressors up to the horizon, and a note on any whose future is assumed."""
    future, names = options.future or {}, [one.name for one in system.regressors]
    reject_unknown(future, names, "regressor in future")
    paths = []
    for one in system.regressors:
        ahead = future.get(one.name, one.values[-1:])
        if len(ahead) not in (1, options.horizon):
            raise InputError(
                f"future should give {one.name!r} one value, or one for each of the "
                f"{options.horizon} steps; got {len(ahead)}"
            )
        paths.append(tuple(np.append(one.values, np.resize(ahead, options.horizon)).tolist()))
    held = ", ".join(name for name in names if name not in future)
    note = f"Forecasts hold {held} at the last value. Give others with future."
    return tuple(paths), [note] if held else []


def _decomposition(fitted: draws.Fitted, system: System, coverage: float) -> dict[str, Any]:
    (drawn, cofeatures), lags = fitted.cycles(), fitted.regression.design.lags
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
    """Return the chains of the shrinkages, and of any tightness that is estimated."""
    shrinkages = zip(draws.SHRINKAGES, states.shrinkage, strict=True)
    found = {f"shrinkage_of_{name}": values for name, values in shrinkages}
    laws = prior.space.law, prior.cycles and prior.cycles.space.law
    each = zip(("tightness", "cofeature_tightness"), states.tightness, laws, strict=True)
    found |= {name: values for name, values, law in each if law}
    return {name: (EACH, values) for name, values in found.items()}
