"""From a checked system to the result of the bounds test."""

import itertools
import math
from typing import Any

import jax
import numpy as np

from jaxts._data.system import System
from jaxts._errors import InputError, require_finite
from jaxts._method.declaration import Context
from jaxts._method.design import design_call, design_fields, design_for
from jaxts._method.least_squares import triangle
from jaxts._method.null_distribution import LEVELS
from jaxts._method.null_source import find_nulls
from jaxts._method.residual_tests import residual_tests
from jaxts._method.restrictions import RESTRICTED_TERMS
from jaxts._method.system_checks import relation_values, second_order_warning
from jaxts._methods.classical.single_equation.ardl import Bounds
from jaxts._methods.classical.single_equation.ardl_result import ArdlBoundsResult
from jaxts._methods.classical.single_equation.options import ArdlOptions
from jaxts._runtime.calls import Steps
from jaxts_kernels.classical._ardl import ardl_columns
from jaxts_kernels.error_correction import TERM_COUNTS

_MOST_CANDIDATES = 200_000


def fit(options: ArdlOptions, system: System, context: Context) -> Steps[ArdlBoundsResult]:
    orders, criterion = options.widest_orders(len(system.members)), None
    test = Bounds(design_for(options.design(orders), system), orders)
    if options.max_lags is not None:
        criterion, (_, columns) = options.criterion or "aic", (yield from _run(test, system))
        orders = _search(columns, test, criterion)
        test = Bounds(design_for(options.design(orders), system), orders)
    (f, t), columns = yield from _run(test, system)
    require_finite(f, t)
    nulls, source = find_nulls(test, options, context.seed, context.runner)
    (f_lower, t_lower, f_upper, t_upper), f, t = nulls, float(f), float(t)
    return ArdlBoundsResult(
        **design_fields(test.design, system, []),
        **_long_run(columns, test, system),
        statistic=f,
        p_value=f_upper.p_value(f),
        critical_values=f_upper.critical_values(),
        p_values={"lower": f_lower.p_value(f), "upper": f_upper.p_value(f)},
        bounds={x: [one.critical_value(LEVELS[x]) for one in (f_lower, f_upper)] for x in LEVELS},
        t_statistic=t,
        t_p_values={"lower": t_lower.p_value(-t), "upper": t_upper.p_value(-t)},
        t_bounds={
            x: [-one.critical_value(LEVELS[x]) for one in (t_lower, t_upper)] for x in LEVELS
        },
        orders=list(orders),
        criterion=criterion,
        max_lags=options.max_lags,
        warnings=second_order_warning(system, test.design.lags, test.design.period),
        null_draws=len(f_upper.draws),
        null_source=source,
        level=options.level,
        seed=context.seed,
    )


def _run(test: Bounds, system: System) -> Steps[tuple[Any, np.ndarray]]:
    """Give the statistics of one system, and the columns of their regression."""
    found, columns = yield design_call(_compute, test, system.values)
    return found, columns[:, : test.design.rows]


def _compute(test: Bounds, values: jax.Array, length: jax.Array) -> tuple[Any, jax.Array]:
    trend, _, extra = test.design.specification()
    found = test.compute(values, stable=True, length=length)
    return found, ardl_columns(values, trend, test.orders, extra, length)


def _search(columns: np.ndarray, widest: Bounds, criterion: str) -> tuple[int, ...]:
    """Return the best of all orders up to the ``widest``, which are compared on its rows."""
    count, most, rows = widest.design.count, widest.orders[0], columns.shape[1]
    choices = [range(1, most + 1), *[range(most + 1)] * (count - 1)]
    if (size := math.prod(map(len, choices))) > _MOST_CANDIDATES:
        raise InputError(
            f"max_lags={most - 1} gives {size:,} sets of orders, and at most {_MOST_CANDIDATES:,} "
            "can be compared. Lower it, or give orders"
        )
    # The triangle has the cross-products of the columns, in far fewer rows.
    *root, change = triangle(columns.T).T
    levels = [root.pop() for _ in range(count)]
    levels[1:] = levels[:0:-1]
    term = [root.pop() for _ in range(TERM_COUNTS[widest.design.trend].restricted)]
    first = len(root) - count * most + 1
    fixed, own = [*root[:first], *term, levels[0]], root[first : first + most - 1]
    others = np.reshape(root[first + most - 1 :], (count - 1, most, -1))
    penalty = 2 if criterion == "aic" else math.log(rows)

    def score(orders: tuple[int, ...]) -> float:
        used = [*fixed, *own[: orders[0] - 1]]
        for order, level, changes in zip(orders[1:], levels[1:], others, strict=True):
            used += [level + changes[0], *changes[:order]]
        left = triangle(np.transpose([*used, change]))[-1, -1]
        return rows * math.log(left**2) + penalty * len(used)

    return min(itertools.product(*choices), key=score)


def _long_run(columns: np.ndarray, test: Bounds, system: System) -> dict[str, Any]:
    """Return the fields of the relation, with standard errors by the delta method."""
    design, names, root = test.design, list(system.name), triangle(columns.T)
    inverse = np.linalg.inv(root[:-1, :-1])
    slopes, sd = inverse @ root[:-1, -1], abs(root[-1, -1]) / np.sqrt(design.rows - len(inverse))
    term = RESTRICTED_TERMS.get(design.trend)
    size = design.count + bool(term)
    # The columns hold any term, the others' levels and the first series', less their first values.
    to_raw = np.eye(size)[[-1, *range(bool(term), size - 1), 0][:size]]
    if design.trend == "rc":
        to_raw[-1] -= system.values[0] @ to_raw[:-1]
    if design.trend == "rt":
        to_raw[-1] /= np.arange(design.length).std()
    levels, spread = to_raw @ slopes[-size:], sd * to_raw @ inverse[-size:]
    vector = levels / levels[0]
    errors = np.linalg.norm(spread - vector[:, None] * spread[0], axis=1) / abs(levels[0])
    terms = [*names, term][1:size]
    residuals = columns[-1] - slopes @ columns[:-1]
    return {
        "long_run": dict(zip(terms, (-vector[1:]).tolist(), strict=True)),
        "long_run_errors": dict(zip(terms, errors[1:].tolist(), strict=True)),
        "adjustment": float(levels[0]),
        "adjustment_error": float(np.linalg.norm(spread[0])),
        "relations": relation_values(system, design.trend, [vector.tolist()]),
        "residual_tests": residual_tests(residuals[:, None], max(test.orders), test.orders[0]),
    }
