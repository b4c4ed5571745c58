"""From a checked series to a result."""

import dataclasses
import math
from operator import itemgetter

import jax
import numpy as np
from scipy.special import expit

from jaxts._data.series import Series
from jaxts._method import seasons
from jaxts._method.calibration import calibrate, fit_nulls
from jaxts._method.declaration import Context
from jaxts._method.diagnostics import Diagnostics, diagnose, unsettled
from jaxts._method.result import break_fields, describe
from jaxts._method.rule import Shape
from jaxts._methods.seasonal import runs
from jaxts._methods.seasonal.options import SeasonalOptions
from jaxts._methods.seasonal.posterior import SeasonalPosterior, summarize
from jaxts._methods.seasonal.result import SeasonalUnitRootResult
from jaxts._methods.seasonal.rule import SeasonalRule, kernel_prior
from jaxts._runtime.compilation import jit
from jaxts._runtime.run_lengths import RunLengths
from jaxts_kernels.models import seasonal_unit_root as model

_LENGTHS = RunLengths(chains=8, warmup=250, draws=1500)
_LONGER = 4
# R-hat magnifies the few visits to so rare a verdict, though they hardly move its probability.
_RARE = 0.02


def fit(options: SeasonalOptions, series: Series, context: Context) -> SeasonalUnitRootResult:
    (seed, runner, _), estimator = context, options.evidence
    period = seasons.period_of(series, options.period)
    rule, notes = SeasonalRule.of(options, Shape(len(series.values), period))
    space = rule.space
    seasons.refuse_exact_pattern(series, space.period, space.max_lags)
    stated = options.full_prior()
    prior = jax.device_get(kernel_prior(stated, space))
    scaled, scale = jax.device_get(_standardize(series.values, space))

    attempts = [options.run_lengths(_LENGTHS)]
    if options.draws is None:
        attempts.append(attempts[0]._replace(draws=_LONGER * _LENGTHS.draws))
    for lengths in attempts:
        states = runs.sample(scaled, prior, space, lengths, seed, runner)
        diagnostics, warnings = _diagnose(states, space)
        if not warnings:
            break
    found = runs.weigh(states, scaled, prior, space, estimator, seed, runner)
    units = space.rows * math.log(scale)
    found = dataclasses.replace(found, log_evidence=found.log_evidence - units)

    alone = np.where(np.eye(space.max_breaks + 1), 0.0, -np.inf)
    given = [summarize(found, log_prior, space) for log_prior in alone]
    overall, p_break = given[-1], None if stated.shift_variance is None else 0.0
    if space.max_breaks and p_break is not None:
        log_prior = np.log([1 - stated.p_break, stated.p_break])
        overall = summarize(found, log_prior, space)
        log_odds = np.diff(found.log_evidence[:, runs.ANY_ROOTS] + log_prior).item()
        p_break = float(expit(log_odds))
        error = np.linalg.norm(found.error[:, runs.ANY_ROOTS]).item()
        warnings += unsettled("a shift against none", log_odds, error)
        warnings += _outsized_shift(states, prior, space)

    calibrated = None
    if options.calibrate:
        margins = rule.margins(list(overall.root_probabilities.values()))
        nulls = fit_nulls(rule, scaled, margins, prior)
        p_values, problems = calibrate(rule, prior, nulls, margins.tolist(), options, context)
        calibrated = dict(zip(rule.hypotheses(), p_values, strict=True))
        warnings += tuple(problems)

    dates = states.date[-1, runs.NO_ROOT].ravel()
    chances = (np.bincount(dates, minlength=space.date_count) / len(dates))[: space.date_count]
    first = space.length - space.rows
    has_break = space.max_breaks and (p_break is None or p_break > 0.5)
    rootless = jax.tree.map(lambda x: x[:, runs.NO_ROOT].copy(), states)
    label = series.calendar.label
    return SeasonalUnitRootResult(
        **describe(series, notes),
        **vars(overall),
        **break_fields(series, [first + int(chances.argmax())] if has_break else []),
        rows=space.rows,
        warnings=(*warnings, *_unsettled_roots(overall, given)),
        calibrated_p_values=calibrated,
        p_break=p_break,
        break_probabilities={label(row): p for row, p in enumerate(chances.tolist(), first)},
        given_no_break=given[0],
        given_break=given[1] if space.max_breaks else None,
        diagnostics=diagnostics,
        period=space.period,
        trend=space.trend,
        prior=stated,
        evidence=estimator,
        calibrate=options.calibrate or 0,
        bootstrap=options.bootstrap,
        seed=seed,
        _lengths=lengths,
        _drawn=(rootless, space, series, scale),
    )


def _diagnose(states: model.State, space: model.ModelSpace) -> tuple[Diagnostics, tuple[str, ...]]:
    """Diagnose the runs whose draws are reported. The rest give only an evidence and its error."""
    quantities: dict[str, np.ndarray | jax.Array] = {}
    for shift, setting in enumerate(["no shift", "a shift"][: space.max_breaks + 1]):
        free = jax.tree.map(itemgetter((shift, runs.ANY_ROOTS)), states)
        rootless = jax.tree.map(itemgetter((shift, runs.NO_ROOT)), states)
        own = {f"pi {i + 1}": pi for i, pi in enumerate(np.moveaxis(rootless.pi, -1, 0))}
        for frequency, root in enumerate(np.moveaxis(free.roots, -1, 0)):
            own[f"the root at frequency {frequency}"] = root & (_RARE < root.mean() < 1 - _RARE)
        own |= {"the lag count": free.lags, "the date": rootless.date}
        quantities |= {f"{name}, given {setting}": draws for name, draws in own.items()}
    return diagnose(quantities)


def _outsized_shift(
    states: model.State, prior: model.Prior, space: model.ModelSpace
) -> tuple[str, ...]:
    """Return a warning if the shift lies so far out in its prior that it inflates the variance."""
    shifts, variance = states.shifts[-1, runs.NO_ROOT], states.variance[-1, runs.NO_ROOT]
    penalty = np.mean(np.sum(shifts**2, axis=-1) / variance) * prior.shift_precision
    if penalty < 2 * space.period + space.rows / 4:
        return ()
    return (
        "the shift is far larger than its prior expects, which makes unit roots look more likely "
        "than they are. Use the published prior, or raise shift_variance.",
    )


def _unsettled_roots(overall: SeasonalPosterior, given: list[SeasonalPosterior]) -> list[str]:
    named = dict(zip(given, [", given no shift", ", given a shift"], strict=False)) | {overall: ""}
    warnings: list[str] = []
    for posterior, setting in named.items():
        for key, error in posterior.log_bayes_factor_errors.items():
            log_odds = posterior.log_evidences[key] - posterior.log_evidences["none"]
            warnings += unsettled(f"the root at frequency {key}{setting}", log_odds, error)
    return warnings


_standardize = jit(model.standardize, static=1, light=True)
