"""From a checked system, or the seasons of one series, to Johansen's result."""

import dataclasses

import numpy as np

from jaxts._data.series import Series
from jaxts._data.system import System
from jaxts._errors import about
from jaxts._method import seasons
from jaxts._method.declaration import Context
from jaxts._method.design import design_fields, design_for
from jaxts._method.null_distribution import NullDistribution
from jaxts._method.ranks import DRIFT_NOTES, first_unrejected
from jaxts._methods.classical.johansen.options import JohansenOptions, YearlyOptions
from jaxts._methods.classical.johansen.result import JohansenResult
from jaxts._methods.classical.johansen.rule import Johansen
from jaxts._runtime.calls import Steps
from jaxts._words import counted


def fit(options: JohansenOptions, system: System, context: Context) -> Steps[JohansenResult]:
    (seed, runner, _), level = context, options.level
    test, lists = Johansen(design_for(options, system)), {}
    found = yield from test.run(system)
    for name in ("trace", "max_eigenvalue"):
        values = getattr(found, name).tolist()
        nulls, source = test.nulls(name, options, seed, runner)
        lists[name] = values
        lists[f"{name}_p_values"] = list(map(NullDistribution.p_value, nulls, values))
        lists[f"{name}_critical_values"] = [null.critical_values() for null in nulls]
    p_values = lists[f"{options.rank_by}_p_values"]
    return JohansenResult(
        **design_fields(test.design, system, DRIFT_NOTES.get(options.trend, [])),
        **lists,
        rank=first_unrejected([p_value < level for p_value in p_values]),
        eigenvalues=(-np.expm1(-found.max_eigenvalue / test.design.rows)).tolist(),
        statistic=lists[options.rank_by][0],
        p_value=p_values[0],
        critical_values=lists[f"{options.rank_by}_critical_values"][0],
        rank_by=options.rank_by,
        null_draws=len(nulls[0].draws),
        null_source=source,
        level=level,
        seed=seed,
    )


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
    return dataclasses.replace(found, series=series.name, span=span)
