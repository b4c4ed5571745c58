"""From a checked system, or the seasons of one series, to Johansen's result."""

import dataclasses
from typing import Any

import numpy as np

from jaxts._data.series import Series
from jaxts._data.system import System
from jaxts._errors import about, require_finite
from jaxts._method import seasons
from jaxts._method.calibration import calibrate, fit_nulls
from jaxts._method.declaration import Context
from jaxts._method.design import design_call, design_fields, design_for
from jaxts._method.null_distribution import NullDistribution, null_block
from jaxts._method.ranks import DRIFT_NOTES, first_unrejected
from jaxts._method.rule import Calibrated
from jaxts._method.system_checks import second_order_warning
from jaxts._methods.classical.johansen.estimates import estimate
from jaxts._methods.classical.johansen.granger import granger_tests
from jaxts._methods.classical.johansen.lags import LagChoice, criteria_of, most_lags
from jaxts._methods.classical.johansen.options import JohansenOptions, YearlyOptions
from jaxts._methods.classical.johansen.restricted import Restricted, RestrictionRule, require_rank
from jaxts._methods.classical.johansen.result import JohansenResult
from jaxts._methods.classical.johansen.rule import Johansen
from jaxts._runtime.calls import Steps
from jaxts._words import counted


def fit(options: JohansenOptions, system: System, context: Context) -> Steps[JohansenResult]:
    names, (options, choice, notes) = list(system.name), (yield from _choose_lags(options, system))
    restrictions = options.restrictions(names, [options.trend])
    test = Johansen(design_for(options, system), options.rank_by)
    design, tested = test.design, (yield from rank_tests(test, options, system, context))
    warnings = [*second_order_warning(system, design.lags, design.period)]

    def bootstrap(rule: Calibrated, statistics: list[float]) -> list[float]:
        """Return each statistic's p-value among systems from its own fitted null."""
        nulls, margins = fit_nulls(rule, system.values, None, 0.0), [-x for x in statistics]
        p_values, problems = calibrate(
            rule, 0.0, nulls, margins, options, context, null_block(test)
        )
        warnings.extend(problems)
        return p_values

    if options.calibrate:
        tested["calibrated_p_values"] = p_values = bootstrap(test, tested[options.rank_by])
        tested["rank"] = first_unrejected([p_value < options.level for p_value in p_values])
    rank = tested["rank"] if options.rank is None else options.rank
    with about(f"the model of rank {rank}, which the test picks" if options.rank is None else None):
        require_rank(rank, design.count, restrictions)
    model = Restricted(design, restrictions)
    fitted = yield from estimate(model, system, rank, options.restrictions_in_words())
    if options.calibrate and (ratio := fitted["restriction"]):
        (p_value,) = bootstrap(RestrictionRule(model, rank), [ratio.statistic])
        fitted["restriction"] = dataclasses.replace(ratio, calibrated_p_value=p_value)
    return JohansenResult(
        **design_fields(design, system, [*notes, *DRIFT_NOTES.get(options.trend, [])]),
        **tested,
        **choice,
        **fitted,
        granger=granger_tests(design, system.values, names),
        warnings=tuple(warnings),
        calibrate=options.calibrate or 0,
        bootstrap=options.bootstrap,
        level=options.level,
        seed=context.seed,
    )


def rank_tests(
    test: Johansen, options: JohansenOptions, system: System, context: Context
) -> Steps[dict[str, Any]]:
    """Return the fields of a result that belong to the tests of the rank."""
    found, lists = (yield from test.run(system)), {}
    for name in ("trace", "max_eigenvalue"):
        values = getattr(found, name).tolist()
        nulls, source = test.nulls(name, options, context.seed, context.runner)
        lists[name] = values
        lists[f"{name}_p_values"] = list(map(NullDistribution.p_value, nulls, values))
        lists[f"{name}_critical_values"] = [null.critical_values() for null in nulls]
    p_values = lists[f"{options.rank_by}_p_values"]
    return lists | {
        "rank": first_unrejected([p_value < options.level for p_value in p_values]),
        "eigenvalues": (-np.expm1(-found.max_eigenvalue / test.design.rows)).tolist(),
        "statistic": lists[options.rank_by][0],
        "p_value": p_values[0],
        "critical_values": lists[f"{options.rank_by}_critical_values"][0],
        "rank_by": options.rank_by,
        "null_draws": len(nulls[0].draws),
        "null_source": source,
    }


def _choose_lags(
    options: JohansenOptions, system: System
) -> Steps[tuple[JohansenOptions, dict[str, Any], list[str]]]:
    """Return the options with their lags fixed, the result's fields on that choice, and notes."""
    if not options.picks_lags:
        return options, {}, []
    most, notes = most_lags(options, design_for(options.with_lags(0), system))
    with about("the search up to max_lags"):
        choice = LagChoice(design_for(options.with_lags(most), system), options.criterion or "aic")
    criteria = yield design_call(criteria_of, choice, system.values)
    require_finite(criteria)
    fields = {"criterion": choice.criterion, "max_lags": most, "lag_criteria": criteria.tolist()}
    return options.with_lags(int(criteria.argmin())), fields, notes


def fit_years(options: YearlyOptions, series: Series, context: Context) -> Steps[JohansenResult]:
    """Test the whole years of one series, as a system with a member for each season."""
    period = seasons.period_of(series, options.period)
    seasons.require_years(len(series.values), period)
    first = -seasons.season_of(series, 0, period) % period
    years, rest = divmod(len(series.values) - first, period)
    calendar = series.calendar.select(slice(first, first + years * period, period))
    table = series.values[first : first + years * period].reshape(years, period)
    members = tuple(
        Series(f"{series.name}, season {s + 1}", values, calendar, series.transform, ())
        for s, values in enumerate(table.T)
    )
    notes = list(series.notes)
    if first + rest:
        notes.append(f"Left out {counted(first + rest, 'value')} outside whole years.")
    notes.append(
        f"Each row is a year. Rank {period} means stationary, {period - 1} one unit root, "
        "periodic or not, and 0 a unit root at every frequency."
    )
    with about("the yearly system, whose values are years"):
        found = yield from fit(options.of_years(), System(members, (), tuple(notes)), context)
    span = series.calendar.label(first), series.calendar.label(-1 - rest)
    return dataclasses.replace(found, series=series.name, span=span, warnings=())
