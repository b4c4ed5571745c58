"""The rules of the tests on a cointegrating regression's residuals."""

import dataclasses
from typing import Any, ClassVar, Self

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import InputError
from jaxts._method.classical import PaddedTest, lag_bound, search_call
from jaxts._method.null_distribution import null_block
from jaxts._method.null_source import find_nulls
from jaxts._method.options import TERM_COUNT
from jaxts._method.rule import Shape
from jaxts._method.sample_size import cap_lags, require_bartlett_lags
from jaxts._methods.classical.single_equation.options import (
    EngleGrangerOptions,
    GregoryHansenOptions,
    PhillipsOuliarisOptions,
)
from jaxts._runtime.calls import Call
from jaxts._runtime.runner import Runner
from jaxts_kernels import classical
from jaxts_kernels.classical._johansen import null_shocks
from jaxts_kernels.moments import running_sums

# Gregory and Hansen try so many lags. Their search takes time in the square of the length, so its
# null drops the lags beyond the first of these lengths, and stops at the second.
_BREAK_LAGS, _LONG_SEARCH, _LONGEST_SEARCH = 6, 500, 1000


@dataclasses.dataclass(frozen=True, kw_only=True)
class ResidualTest(PaddedTest):
    """A test of the residuals of the first of ``count`` series, whose null is no cointegration."""

    null_name = "The null of no cointegration"
    simulated = "systems of random walks"

    count: int

    def null_statistics(self, keys: jax.Array) -> jax.Array:
        return self.statistic(self._walks(keys))

    def footprint(self) -> int:
        return 2 * self.length * self.count

    def null_and_alternative(self) -> tuple[str, str]:
        return "no cointegration", "a relation that holds the first series"

    def regressors(self, values: np.ndarray, found: Any) -> list[np.ndarray]:
        """Return the columns of the cointegrating regression: the other series, then the terms."""
        return [
            *values.T[1:],
            *np.vander(np.arange(1.0, self.length + 1), TERM_COUNT[self.trend], True).T,
        ]

    def _walks(self, keys: jax.Array) -> jax.Array:
        return running_sums(null_shocks(keys, self.length, self.count))


class EngleGranger(ResidualTest):
    name, title = "engle-granger", "Engle-Granger"

    @classmethod
    def of(cls, options: EngleGrangerOptions, shape: Shape) -> tuple[Self, list[str]]:
        count = shape.width or 1
        lags, criterion, notes = options.lags_at(
            shape.length, TERM_COUNT[options.trend] + count - 1
        )
        return cls(shape.length, options.trend, lags, criterion, count=count), notes

    def most_lags(self) -> int:
        return lag_bound(self.lags, self.criterion)

    def kernel(self, series: jax.Array, lags: Any, length: Any) -> classical.Statistic:
        return classical.engle_granger(
            series, self.trend, lags, self.criterion, length=length, most_lags=self.lags
        )


@dataclasses.dataclass(frozen=True, kw_only=True)
class PhillipsOuliaris(ResidualTest):
    name, title, values_to_a_lag = "phillips-ouliaris", "Phillips-Ouliaris", 200
    forms: ClassVar[tuple[str, ...]] = "Zt", "Za"

    form: str = dataclasses.field(default="Zt", repr=False)
    """One simulation serves both forms, so this is no part of its name in the cache."""

    @classmethod
    def of(cls, options: PhillipsOuliarisOptions, shape: Shape) -> tuple[Self, list[str]]:
        count = shape.width or 1
        terms = TERM_COUNT[options.trend] + count - 1
        require_bartlett_lags(shape.length, options.lags or 0, terms, 3)
        return cls(shape.length, options.trend, options.lags, count=count, form=options.form), []

    def kernel(self, series: jax.Array, lags: Any, length: Any) -> classical.ZStatistics:
        return classical.phillips_ouliaris(series, self.trend, lags, length=length)

    def statistic(self, series: jax.Array) -> jax.Array:
        return self.compute(series)[self.forms.index(self.form)]

    def null_statistics(self, keys: jax.Array) -> jax.Array:
        return jnp.stack(self.compute(self._walks(keys))[: len(self.forms)])

    def constants(self, options: Any, level: float, seed: int, runner: Runner) -> float:
        nulls = find_nulls(self, options, seed, runner)[0]
        return nulls[self.forms.index(self.form)].critical_value(level)

    def rows(self, lags: int) -> int:
        return self.length - 1


@dataclasses.dataclass(frozen=True, kw_only=True)
class GregoryHansen(ResidualTest):
    name, title = "gregory-hansen", "Gregory-Hansen"

    shift: classical.Shift
    trim: float

    @classmethod
    def of(cls, options: GregoryHansenOptions, shape: Shape) -> tuple[Self, list[str]]:
        length, count, notes = shape.length, shape.width or 1, list[str]()
        terms = TERM_COUNT[options.trend] + count - 1
        moving = terms if options.model == "regime" else 1
        if options.lags is None and options.max_lags is None:
            most, notes = cap_lags(length, _BREAK_LAGS, terms + moving)
            options = dataclasses.replace(options, max_lags=most)
        lags, criterion, _ = options.lags_at(length, terms + moving)
        if (shortest := int(options.trim * length)) <= moving:
            raise InputError(
                f"it is too short: each regime needs {moving + 1} values, and a trim of "
                f"{options.trim:g} leaves {shortest}. Raise trim, or use fewer series"
            )
        own: dict[str, Any] = {"count": count, "shift": options.model, "trim": options.trim}
        return cls(length, options.trend, lags, criterion, **own), notes

    def most_lags(self) -> int:
        return self.lags

    def call(self, values: np.ndarray) -> Call:
        return search_call(self, values, super().call(values))

    def kernel(self, series: jax.Array, lags: Any, length: Any) -> classical.BreakStatistic:
        given = self.trend, self.shift, self.lags, self.criterion, self.trim
        return classical.gregory_hansen(series, *given, length=length)

    def footprint(self) -> int:
        return 8 * self.length * self.count

    def series_at_once(self) -> int:
        return null_block(self)

    def settled(self) -> Self:
        if self.length <= _LONG_SEARCH or self.lags * self.values_to_a_lag > self.length:
            return self
        length = min(self.length, _LONGEST_SEARCH)
        return dataclasses.replace(self, length=length, lags=0, criterion=None)

    def null_and_alternative(self) -> tuple[str, str]:
        part = "constant" if self.shift == "level" else "coefficients"
        return "no cointegration", f"a relation whose {part} may break once"

    def regressors(self, values: np.ndarray, found: Any) -> list[np.ndarray]:
        """Return the first regime's columns, and then those that start at the break."""
        columns, is_later = super().regressors(values, found), np.arange(self.length) >= found.date
        moving = columns if self.shift == "regime" else [np.ones(self.length)]
        return [*columns, *(column * is_later for column in moving)]
