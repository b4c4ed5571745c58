"""From a checked system to a result."""

import dataclasses
import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from jaxts._analyses.cointegration import comparison
from jaxts._analyses.cointegration.comparison import Record
from jaxts._analyses.cointegration.dynamics import dynamics_fields
from jaxts._analyses.design import DesignOptions
from jaxts._analyses.result import describe
from jaxts._analyses.seasonal_cointegration import draws
from jaxts._analyses.seasonal_cointegration.options import (
    FREQUENCIES,
    CointegrationOptions,
    Specification,
)
from jaxts._analyses.seasonal_cointegration.procedure import Estimator, Procedure
from jaxts._analyses.seasonal_cointegration.result import (
    SeasonalCointegrationModel,
    SeasonalCointegrationResult,
)
from jaxts._analyses.seasonal_cointegration.runs import DRAWS_IN_A_RUN, Workshop
from jaxts._data.series import Transform
from jaxts._data.system import System
from jaxts._errors import InputError
from jaxts._options import Count, Counts, Names, Number, Probability, reject_unknown
from jaxts._runtime.chains import RunLengths, RunOptions
from jaxts._runtime.runner import Runner

_LENGTHS = RunLengths(chains=64, warmup=32, draws=512)
# Chains that have not converged are run again, this many times as long.
_THINNINGS = 1, 8
_MOST_DRAWS, _DRAWS_USED = 500_000, 8192
_FEWEST_STABLE, _ENOUGH_STABLE = 50, 1000


@dataclasses.dataclass(frozen=True, kw_only=True)
class FitOptions(CointegrationOptions):
    ranks: Counts | None = None
    period: Count | None = None
    normalize: Names = ()
    horizon: Annotated[Count, Field(ge=1, le=240)] = 8
    coverage: Probability = 0.95
    evidence: Literal["smc", "prior"] = "smc"
    precision: Annotated[Number, Field(ge=0.01, le=1)] = 0.1


def fit(
    options: FitOptions,
    run: RunOptions,
    transform: Transform,
    seed: int,
    runner: Runner,
    system: System,
) -> SeasonalCointegrationResult:
    (length, count), names = system.values.shape, [one.name for one in system.members]
    _require_quarters(system, options.period)
    reject_unknown(options.normalize, names, "series to normalize on")
    models = options.models(length, count, options.ranks)
    lengths = run.run_lengths(_LENGTHS)
    if lengths.chains * lengths.draws > _MOST_DRAWS:
        raise InputError(f"chains times draws should be at most {_MOST_DRAWS:,}")
    # The same regression in other coordinates, for its checks of collinearity.
    DesignOptions(lags=options.lags + 3, seasonal=True, period=4).fit_to(system)

    prior = options.full_prior()
    procedure = Procedure(length, options.lags, options.horizon, prior)
    estimator = Estimator(options.lags, options.evidence == "prior")
    shop = Workshop(procedure, estimator, models, system.values, seed, runner)
    records = shop.compare(options.precision)
    if not any(one.stable.any() for one in records):
        raise InputError(_too_few(0, models[0]))
    chances = comparison.probabilities(records)
    best = int(chances.argmax())

    for thinning in _THINNINGS if run.draws is None else _THINNINGS[:1]:
        states, stable = shop.chains(best, lengths, thinning)
        if stable.sum() < _FEWEST_STABLE:
            raise InputError(_too_few(stable.sum(), models[best]))
        diagnostics, warnings = draws.diagnose_chains(states, models[best], names)
        if not warnings:
            break
    warnings += (_too_few(stable.sum(), models[best]) + ".",) * bool(stable.sum() < _ENOUGH_STABLE)
    warnings += _doubts(models, records, options.precision)

    kept = draws.thin(states, stable, _DRAWS_USED)
    first = [names.index(name) for name in dict.fromkeys([*options.normalize, *names])]
    spaces, notes = draws.spaces(shop, best, kept, names, first, options.coverage)
    refined = chances * [not one.screened for one in records]
    parts = (len(models) > 1 and draws.averaged(shop, refined)) or [(best, kept)]
    described = [_describe(*each) for each in zip(models, records, chances.tolist(), strict=True)]
    return SeasonalCointegrationResult(
        **describe(system, notes),
        **dynamics_fields(
            draws.autoregressions(shop, parts), system, transform, options.coverage, seed
        ),
        **{
            name: value
            for name, value in vars(described[best]).items()
            if name not in ("probability", "screened")
        },
        rows=length - 4 - options.lags,
        warnings=warnings,
        spaces=spaces,
        models=sorted(described, key=lambda one: -(one.log_evidence or -math.inf)),
        rank_probabilities={
            key: np.bincount([one.ranks[f] for one in models], chances, count + 1).tolist()
            for key, f in sorted(zip(FREQUENCIES, range(3), strict=True))
        },
        trend_probabilities={
            trend: float(chances @ [one.trend == trend for one in models])
            for trend in dict.fromkeys(one.trend for one in models)
        },
        p_seasonal=min(float(chances @ [one.seasonal for one in models]), 1.0),
        diagnostics=diagnostics,
        lags=options.lags,
        prior=prior,
        evidence=options.evidence,
        seed=seed,
        _draws=draws.as_variables(shop, best, states, stable),
    )


def _require_quarters(system: System, period: int | None) -> None:
    calendar = system.calendar
    if calendar.unit == "row" and period is None:
        raise InputError(
            "it has no dates. Give quarterly ones, or period=4 if the rows are quarters"
        )
    if period not in (None, 4) or (calendar.unit != "row" and calendar.period != 4):
        seen = (
            f"period={period}"
            if period not in (None, 4)
            else f"dates {calendar.label(0)}, {calendar.label(1)}, ..."
        )
        raise InputError(
            f"the model is for quarterly data; got {seen}. Aggregate to quarters, or test the "
            "long-run rank alone with fbst-rank"
        )


def _doubts(
    models: list[Specification], records: list[Record], precision: float
) -> tuple[str, ...]:
    rough = comparison.imprecise(records, precision, DRAWS_IN_A_RUN)
    if not rough:
        return ()
    worst = max(rough, key=lambda i: records[i].evidence().error)
    error = records[worst].evidence().error
    cause = f"its standard error is {error:.2f}" if error < math.inf else "every draw is explosive"
    return (
        f"the evidence of {len(rough)} model(s) that may carry weight is too imprecise to rely on. "
        f"At {models[worst]}, {cause}.",
    )


def _too_few(count: int, which: Specification) -> str:
    return (
        f"only {count} of the draws at {which} have no explosive root. Lower the ranks, take "
        "logs of series that grow explosively, or raise draws"
    )


def _describe(
    which: Specification, record: Record, probability: float
) -> SeasonalCointegrationModel:
    value, error = record.evidence()
    whole = comparison.log_mean(record.evidences).value
    return SeasonalCointegrationModel(
        ranks=list(which.ranks),
        trend=which.trend,
        seasonal=which.seasonal,
        probability=probability,
        log_evidence=value if math.isfinite(value) else None,
        log_evidence_error=error if math.isfinite(error) else None,
        untruncated_log_evidence=whole,
        p_stable_prior=math.exp(record.prior().value),
        p_stable_posterior=math.exp(record.posterior().value - whole),
        screened=record.screened,
    )
