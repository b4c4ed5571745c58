"""From a checked series to a result."""

import dataclasses

import numpy as np

from jaxts._data.series import Series
from jaxts._method import seasons
from jaxts._method.calibration import calibrate, fit_nulls
from jaxts._method.declaration import Context
from jaxts._method.result import break_fields, describe
from jaxts._methods.periodic.exact import analyse_exactly
from jaxts._methods.periodic.options import PeriodicOptions
from jaxts._methods.periodic.posterior import Analysis, log_odds, summarize
from jaxts._methods.periodic.result import PeriodicUnitRootResult
from jaxts._methods.periodic.rule import PeriodicRule, SampledRule, make_rule
from jaxts._methods.periodic.sampled import analyse_by_chains

_DRAWS, _FEW_DRAWS = 50_000, 16
_UNITS = "Under a flat prior on the shifts, P(break) and the averages depend on the data's units."


def fit(options: PeriodicOptions, series: Series, context: Context) -> PeriodicUnitRootResult:
    period, length = seasons.period_of(series, options.period), len(series.values)
    rule, notes = make_rule(dataclasses.replace(options, draws=None), length, period)
    seasons.refuse_exact_pattern(series, period, 0)
    seasons.refuse_constant_season(series, period)
    found = _analyse(rule, options, series, context)

    calibrated, warnings = None, list[str]()
    if options.calibrate:
        nulls = fit_nulls(rule, series.values, None, options.level)
        margin = float(log_odds(found.settings[-1].tests.product, rule.prior.p_unit_root))
        (calibrated,), warnings = calibrate(rule, options.level, nulls, [margin], options, context)

    order, breaks = seasons.calendar_order(series, period), rule.space.max_breaks
    none, one, averaged = (
        summarize(setting, order, options, p_value)
        for setting, p_value in zip(found.settings, [None, None, calibrated], strict=True)
    )
    dates = np.flatnonzero(found.dates)
    positions, chances = (dates + length + 1 - len(found.dates)).tolist(), found.dates[dates]
    labels = map(series.calendar.label, positions)
    if breaks and not rule.prior.shift_variance:
        notes.append(_UNITS)
    return PeriodicUnitRootResult(
        **describe(series, notes),
        **vars(averaged),
        **break_fields(series, [positions[chances.argmax()]] if found.p_break > 0.5 else []),
        **found.fields,
        rows=length - rule.space.max_order,
        warnings=(*found.warnings, *warnings),
        calibrated_p_value=calibrated,
        p_break=found.p_break,
        break_probabilities=dict(zip(labels, chances.tolist(), strict=True)),
        given_break=one if breaks else None,
        given_no_break=none,
        period=period,
        trend=options.trend,
        prior=rule.prior,
        level=options.level,
        coverage=options.coverage,
        calibrate=options.calibrate or 0,
        bootstrap=options.bootstrap,
        seed=context.seed,
        _phi=found.settings[-1].phi[order],
        _broken=found.broken,
        _roots=found.settings[-1].product if rule.space.max_order > 1 else None,
    )


def _analyse(
    rule: PeriodicRule, options: PeriodicOptions, series: Series, context: Context
) -> Analysis:
    """Take the route that the model needs. The test of periodicity is always the thesis's."""
    if not isinstance(rule, SampledRule):
        rule = dataclasses.replace(rule, draws=options.draws or _DRAWS)
        return analyse_exactly(rule, series, context.seed)
    plain = PeriodicRule(rule.space._replace(max_order=1, max_breaks=0), rule.prior, _FEW_DRAWS)
    periodicity = analyse_exactly(plain, series, context.seed).fields
    found = analyse_by_chains(rule, options, series, context)
    return found._replace(fields=found.fields | periodicity)
