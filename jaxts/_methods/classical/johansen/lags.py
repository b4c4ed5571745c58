"""Choosing the lags of a system by an information criterion."""

import dataclasses
from typing import Any

import jax

from jaxts._method.design import Design
from jaxts._method.sample_size import capped_note, schwert
from jaxts._methods.classical.johansen.options import JohansenOptions
from jaxts_kernels import classical

_ROWS_TO_A_COEFFICIENT = 3


@dataclasses.dataclass(frozen=True)
class LagChoice:
    """The ``design`` has the most lags that are tried."""

    design: Design
    criterion: classical.SystemCriterion

    def criteria(self, series: jax.Array, **keywords: Any) -> jax.Array:
        trend, lags, extra = self.design.specification()
        return classical.lag_criteria(series, trend, lags, self.criterion, extra, **keywords)


def most_lags(options: JohansenOptions, design: Design) -> tuple[int, list[str]]:
    """Return the most lags to try, and a note if the default had to be capped."""
    if options.max_lags is not None:
        return options.max_lags, []
    default = schwert(design.length)
    tried = (dataclasses.replace(design, lags=lags) for lags in range(default + 1))
    fitting = [one.lags for one in tried if one.rows >= _ROWS_TO_A_COEFFICIENT * one.coefficients]
    most = max(fitting, default=0)
    return most, [capped_note("max_lags", default, most)] if most < default else []


def criteria_of(choice: LagChoice, values: jax.Array, length: jax.Array) -> jax.Array:
    return choice.criteria(values, stable=True, length=length)
