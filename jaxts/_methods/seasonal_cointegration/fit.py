"""From a checked system to a result."""

import functools
from typing import Any

import numpy as np

from jaxts._data.system import System
from jaxts._errors import InputError
from jaxts._method.declaration import Context
from jaxts._method.design import design_for
from jaxts._method.options import DesignOptions
from jaxts._method.result import describe
from jaxts._method.system_checks import by_date, second_order_warning
from jaxts._methods.cointegration.calibration import calibrate_system
from jaxts._methods.cointegration.dynamics import draw_paths, dynamics_fields
from jaxts._methods.cointegration.nulls import nulls_of
from jaxts._methods.cointegration.posterior import Posterior, run_lengths
from jaxts._methods.cointegration.runs import ModelRuns
from jaxts._methods.seasonal_cointegration import draws
from jaxts._methods.seasonal_cointegration.components import components
from jaxts._methods.seasonal_cointegration.options import (
    FREQUENCIES,
    CointegrationFitOptions,
    Specification,
)
from jaxts._methods.seasonal_cointegration.regression import Regression, SeasonalEstimator
from jaxts._methods.seasonal_cointegration.result import (
    SeasonalCointegrationModel,
    SeasonalCointegrationResult,
)
from jaxts._methods.seasonal_cointegration.rule import questions


def _weigh(
    options: CointegrationFitOptions, system: System, context: Context
) -> tuple[ModelRuns, Posterior]:
    (length, count), names = system.values.shape, [one.name for one in system.members]
    _require_quarters(system, options.period)
    models, lengths = options.models(length, count, options.ranks), run_lengths(options)
    if options.calibrate:
        nulls_of(questions(models))  # This refuses fixed ranks before any work is done.
    # The same regression in other coordinates, for its checks of collinearity.
    design_for(DesignOptions(lags=options.most_lags + 3, seasonal=True, period=4), system)

    regression = Regression(length, options.most_lags, options.horizon, options.full_prior())
    estimator = SeasonalEstimator(options.most_lags, options.evidence == "prior")
    runs = ModelRuns(regression, estimator, models, system.values, context.seed, context.runner)
    monitor = functools.partial(draws.monitored, names)
    return runs, Posterior(runs, options.precision, lengths, monitor)


def future_paths(
    system: System, horizon: int, period: int, lags: int, context: Context
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Return what `Method.paths` asks for, averaged over all the models."""
    _require_quarters(system, period)
    options = CointegrationFitOptions(horizon=horizon, lags=lags, period=4)
    _, found = _weigh(options, system, context)
    return draw_paths(found.averaged(), system, context.seed), found.warnings


def fit(
    options: CointegrationFitOptions, system: System, context: Context
) -> SeasonalCointegrationResult:
    seed, _, transform = context
    (length, count), names = system.values.shape, [one.name for one in system.members]
    first, prior = options.pivots(names), options.full_prior()
    runs, found = _weigh(options, system, context)
    models = options.models(length, count, options.ranks)
    tested = questions(models)
    spaces, notes = draws.spaces(runs, found.best, found.kept, names, first, options.coverage)
    best = models[found.best]
    fields, ranks = _structure(best) | found.lag_fields(options), best.ranks
    lags, roots = fields["lags"], zip((1, -1, 1j, -1j), (*ranks, ranks[2]), strict=True)
    imposed = {complex(root): count - rank for root, rank in roots}
    paths = components(system.values, spaces, best.trend, options.most_lags)
    calibrated, warnings = None, found.warnings + second_order_warning(system, lags + 3, 4)
    if options.calibrate:
        p_values, problems = calibrate_system(runs, found.records, tested, options, context)
        each = sorted(zip(FREQUENCIES, tested, strict=True))
        calibrated = {key: [p_values[name] for name in one.nulls()] for key, one in each}
        warnings += problems
    return SeasonalCointegrationResult(
        **describe(system, notes),
        **dynamics_fields(found.averaged(), system, transform, options.coverage, seed),
        **fields,
        **found.checks(lags + 4, imposed, count * (count * lags + sum(ranks) + ranks[2])),
        relations=by_date(system, np.hstack([own for _, own in paths.values()]).real),
        **found.evidence(found.best),
        rows=length - 4 - options.most_lags,
        warnings=warnings,
        calibrated_p_values=calibrated,
        spaces=spaces,
        models=found.table(_describe),
        rank_probabilities={
            key: np.bincount([one.ranks[f] for one in models], found.chances, count + 1).tolist()
            for key, f in sorted(zip(FREQUENCIES, range(3), strict=True))
        },
        trend_probabilities=found.marginal("trend"),
        p_seasonal=found.marginal("seasonal").get(True, 0.0),
        diagnostics=found.diagnostics,
        prior=prior,
        evidence=options.evidence,
        calibrate=options.calibrate or 0,
        bootstrap=options.bootstrap,
        seed=seed,
        _draws={**found.variables(), "shrinkage": (("chain", "draw"), found.states.shrinkage)},
    )


def _require_quarters(system: System, period: int | None) -> None:
    calendar = system.calendar
    if calendar.unit == "row" and period is None:
        raise InputError(
            "it has no dates. Give quarterly ones, or period=4 if the rows are quarters"
        )
    if period not in (None, 4) or (calendar.unit != "row" and calendar.period != 4):
        seen = f"period={period}"
        if period in (None, 4):
            seen = f"dates {calendar.label(0)}, {calendar.label(1)}, ..."
        raise InputError(
            f"the model is for quarterly data; got {seen}. Aggregate to quarters, or test the "
            "long-run rank alone with fbst-rank"
        )


def _describe(which: Specification, **fields: Any) -> SeasonalCointegrationModel:
    return SeasonalCointegrationModel(**_structure(which), **fields)


def _structure(which: Specification) -> dict[str, Any]:
    return {**which._asdict(), "ranks": list(which.ranks)}
