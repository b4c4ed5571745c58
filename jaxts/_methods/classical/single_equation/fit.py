"""From a checked system to the result of a test on its residuals."""

from collections.abc import Callable
from typing import Any

import numpy as np

from jaxts._data.system import System
from jaxts._errors import require_finite
from jaxts._method.declaration import Context
from jaxts._method.design import design_for
from jaxts._method.null_source import find_nulls
from jaxts._method.options import TERM_COUNT, DesignOptions
from jaxts._method.result import break_fields, describe
from jaxts._method.rule import Shape
from jaxts._method.system_checks import by_date, second_order_warning
from jaxts._methods.classical.single_equation.result import ResidualTestResult
from jaxts._methods.classical.single_equation.rules import (
    GregoryHansen,
    PhillipsOuliaris,
    ResidualTest,
)
from jaxts._runtime.calls import Steps

_DRIFT = "The null is simulated without drift. If the series drift, use trend ct."
# A mean change of so many standard errors is taken for a drift.
_DRIFTING = 3


def fit(
    rule: Callable[[Any, Shape], tuple[ResidualTest, list[str]]],
    options: Any,
    system: System,
    context: Context,
) -> Steps[ResidualTestResult]:
    values = system.values
    test, notes = rule(options, Shape(len(values), width=values.shape[1]))
    design_for(DesignOptions(trend=options.trend, lags=0), system)  # This refuses collinear series.
    found = yield test.call(values)
    require_finite(found[0])
    nulls, source = find_nulls(test, options, context.seed, context.runner)
    fields: dict[str, Any]
    if isinstance(test, PhillipsOuliaris):
        place, statistics = test.forms.index(test.form), list(map(float, found[:2]))
        fields = test.fields(statistics[place], int(found.bandwidth), nulls[place]) | {
            "statistics": dict(zip(test.forms, statistics, strict=True)),
            "p_values": {x: nulls[i].p_value(statistics[i]) for i, x in enumerate(test.forms)},
            "bandwidth": float(found.bandwidth),
        }
    else:
        fields = test.fields(float(found.value), int(found.lags), nulls[0])
    changes = np.diff(values, axis=0)
    drifts = np.abs(changes.mean(axis=0)) > _DRIFTING * changes.std(axis=0) / np.sqrt(len(changes))
    if options.trend != "ct" and drifts.any():
        notes.append(_DRIFT)
    return ResidualTestResult(
        **describe(system, notes),
        **fields,
        **_relation(test, system, found),
        warnings=second_order_warning(system),
        null_source=source,
        seed=context.seed,
    )


def _relation(test: ResidualTest, system: System, found: Any) -> dict[str, Any]:
    """Return the fields of the cointegrating regression."""
    columns, dependent = np.transpose(test.regressors(system.values, found)), system.values[:, 0]
    basis, triangle = np.linalg.qr(columns)
    slopes = np.linalg.solve(triangle, basis.T @ dependent)
    terms = [*system.name, *["constant", "trend"][: TERM_COUNT[test.trend]]]
    vector, shifts = np.split(np.append(1.0, -slopes), [len(terms)])
    fields = {
        "terms": terms,
        "cointegrating_vector": vector.tolist(),
        "relations": by_date(system, (dependent - columns @ slopes)[:, None]),
    }
    if isinstance(test, GregoryHansen):
        vector[slice(1, None) if test.shift == "regime" else [test.count]] += shifts
        dates = break_fields(system.members[0], [int(found.date)])
        fields |= {
            **dates,
            "cointegrating_vector_after_break": vector.tolist(),
            "model": test.shift,
        }
    return fields
