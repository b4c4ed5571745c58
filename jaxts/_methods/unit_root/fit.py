"""From a checked series to a result."""

import math

import jax
import numpy as np

from jaxts._data.series import Series, refuse_perfect_fit
from jaxts._method.calibration import calibrate, fit_nulls
from jaxts._method.declaration import Context
from jaxts._method.diagnostics import Diagnostics, diagnose
from jaxts._method.result import break_fields, describe
from jaxts._method.root import half_life
from jaxts._method.rule import Shape
from jaxts._methods.unit_root.draws import Draws
from jaxts._methods.unit_root.options import UnitRootOptions
from jaxts._methods.unit_root.posterior import Posterior, prepare, sample_models, weigh_models
from jaxts._methods.unit_root.result import TAIL_FROM, BestModel, UnitRootResult
from jaxts._methods.unit_root.rule import FIT, STUDY, WIDE_TABLE, kernel_prior, make_rule
from jaxts._runtime.calls import Call, Steps
from jaxts_kernels.models import unit_root as model
from jaxts_kernels.models.unit_root._importance import LARGEST_ERROR
from jaxts_kernels.moments import Moments

# Independent draws from an exact posterior need not be as many as a sampler's.
_EXACT_DRAWS = (4, 1000)
# A table is wide if it has more series than this.
_WIDE = 100


def fit(options: UnitRootOptions, series: Series, context: Context) -> Steps[UnitRootResult]:
    (seed, runner, _), shape = context, Shape(len(series.values))
    rule, notes = make_rule(options, shape, WIDE_TABLE if series.table_size > _WIDE else FIT)
    procedure, space = rule.procedure, rule.procedure.space
    refuse_perfect_fit(series, space.max_lags)
    stated = options.full_prior()
    prior, prepared = kernel_prior(stated, space), (yield from prepare(procedure, series.values))

    states, diagnostics, warnings, log_evidence = None, None, list[str](), None
    if procedure.chains:
        posterior, states = sample_models(procedure, prepared, prior, seed, runner)
        diagnostics, unconverged = _diagnose(states, space)
        warnings += unconverged
    else:
        posterior = yield from weigh_models(procedure, prepared, prior, runner)
        warnings += _imprecision(posterior)
    if posterior.log_evidence is not None:
        log_evidence = posterior.log_evidence - space.rows * math.log(prepared.standardized.scale)

    def chosen(index: tuple[int, int]) -> tuple[int, np.ndarray, Moments, model.Prior]:
        dates = prepared.padded(posterior.dates[index[0]], space)
        return space.lag_orders[index[1]], dates, prepared.data, prior

    def positions(rows: np.ndarray) -> list[int]:
        return (rows[rows < space.rows] + space.max_lags + 1).tolist()

    def labels(rows: np.ndarray) -> list[str]:
        return list(map(series.calendar.label, positions(rows)))

    calibrated = None
    if options.calibrate:
        partition, order = posterior.best_model(unit_root=True)
        if (quick := make_rule(options, shape, STUDY)[0]).procedure.partitions:
            rule = quick
            notes.append("The calibration series were analysed by importance sampling.")
        found = space.lag_orders[order], posterior.dates[partition]
        nulls, margins = fit_nulls(rule, series.values, found, prior), [posterior.log_odds()]
        (calibrated,), problems = calibrate(rule, prior, nulls, margins, options, context)
        warnings += problems

    best = posterior.best_model(unit_root=False)
    tail, explosive = (yield Call(_tails, None, chosen(best))).tolist()
    drawn = options.chains or _EXACT_DRAWS[0], options.draws or _EXACT_DRAWS[1]
    joint = posterior.lags_and_breaks()
    by_breaks, by_date = joint.sum(axis=0), posterior.date_probabilities()
    break_rows = posterior.best_dates(int(by_breaks.argmax()))
    root_mean = 1 - posterior.average(1 - posterior.root_mean)
    by_lags = dict(zip(space.lag_orders, joint.tolist(), strict=True))
    chances = zip(labels(np.flatnonzero(by_date)), by_date[by_date > 0].tolist(), strict=True)
    return UnitRootResult(
        **describe(series, notes + _notes(by_breaks, explosive)),
        rows=space.rows,
        warnings=tuple(warnings),
        p_unit_root=min(posterior.average(posterior.p_unit_root), 1.0),
        p_unit_root_best_model=float(posterior.p_unit_root[best]),
        calibrated_p_value=calibrated,
        best_model=BestModel(space.lag_orders[best[1]], labels(posterior.dates[best[0]])),
        break_count=dict(enumerate(by_breaks.tolist())),
        lag_count=dict(zip(space.lag_orders, joint.sum(axis=1).tolist(), strict=True)),
        lags_and_breaks={lags: dict(enumerate(row)) for lags, row in by_lags.items()},
        **break_fields(series, positions(break_rows)),
        break_probabilities=dict(chances),
        root_mean=root_mean,
        half_life=half_life(root_mean),
        tail_probability=tail,
        p_explosive=explosive,
        log_evidence=log_evidence,
        diagnostics=diagnostics,
        method="sampler" if procedure.chains else "importance" if procedure.partitions else "exact",
        trend=space.trend,
        min_regime=space.min_regime,
        prior=stated,
        calibrate=options.calibrate or 0,
        bootstrap=options.bootstrap,
        seed=seed,
        _procedure=procedure,
        _drawn=Draws(procedure, stated, series.values, drawn, seed, states),
    )


def _diagnose(states: model.State, space: model.ModelSpace) -> tuple[Diagnostics, tuple[str, ...]]:
    dates = {f"break date {i + 1}": states.break_dates[..., i] for i in range(space.max_breaks)}
    count = (states.break_dates < space.rows).sum(axis=-1)
    parameters = {"the root": states.root, "the variance": states.variance}
    return diagnose({**parameters, "the lag order": states.lags, "the break count": count, **dates})


def _imprecision(posterior: Posterior) -> list[str]:
    if posterior.error <= LARGEST_ERROR:
        return []
    return [
        f"importance sampling leaves the probability a standard error of {posterior.error:.2f}. "
        "Use method 'exact' or 'sampler'."
    ]


def _notes(by_breaks: np.ndarray, explosive: float) -> list[str]:
    notes = []
    if len(by_breaks) > 2 and by_breaks[-1] > 0.5:
        notes.append(
            "The most probable break count is the largest allowed: try a higher max_breaks."
        )
    if explosive > 0.99:
        notes.append(
            "The root seems to lie above one, which neither hypothesis allows. If the series "
            "grows at a steady rate, take logs."
        )
    return notes


def _tails(
    _: None, lags: jax.Array, dates: jax.Array, data: Moments, prior: model.Prior
) -> jax.Array:
    state = model.state_of_model(lags, dates, prior)
    thresholds = jax.numpy.array([TAIL_FROM, 1.0])
    tail = jax.vmap(lambda threshold: model.tail_probability(threshold, state, data, prior))
    return tail(thresholds)
