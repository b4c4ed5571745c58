"""What the classical tests of one series share: their rule, their fit and their result."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from jaxts._data.series import Series, refuse_perfect_fit
from jaxts._errors import require_finite
from jaxts._method.declaration import Context, Method
from jaxts._method.lag_choice import Criterion, lags_text
from jaxts._method.null_distribution import LEVELS, NullDistribution, null_among, p_value_text
from jaxts._method.null_source import (
    FORMER_DEFAULTS,
    VALUES_TO_A_LAG,
    NullOptions,
    NullSource,
    describe_null,
    find_nulls,
    null_source,
    without_lags_if_long,
)
from jaxts._method.result import STATIONARY_AROUND, describe
from jaxts._method.rule import Array, Rule, Shape
from jaxts._method.series_checks import Autoregression, CheckedSeries, Residuals
from jaxts._report.summary import Summary
from jaxts._runtime.blocks import pad, padded_length
from jaxts._runtime.calls import Call, Steps

if TYPE_CHECKING:
    from jaxts._runtime.runner import Runner
    from jaxts_kernels.tally import Outcome

_LAGS_IN_A_STEP = 4
LONGEST_PADDED = 1024
"""Beyond so many values, padding costs a search or a bootstrap more than compiling it would."""


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ClassicalResult(CheckedSeries):
    """A classical test of one series."""

    test: str
    statistic: float
    p_value: float
    """The probability under the null of a statistic at least as extreme."""
    p_value_is_bound: bool
    """The statistic lies beyond every simulated one, so the true p-value is smaller still."""
    critical_values: dict[str, float]
    """The critical values by level: "1%", "5%" and "10%"."""
    trend: str
    lags: int
    """The lagged differences used; for Phillips-Perron and KPSS, the Bartlett kernel's lags."""
    criterion: str | None
    """The information criterion that picked the lags, or None if they were fixed."""
    max_lags: int | None
    null_draws: int
    null_source: NullSource = "own"
    """The null is the test's "own", one from a "table", the "settled" one of long series, or a
    "bootstrap" from this series."""
    seed: int
    _test: "ClassicalTest"

    def _residuals(self) -> Residuals | None:
        regression = self._test.autoregression(self)
        return regression.residuals(self._source, self._test.regression) if regression else None

    def _p_values(self) -> dict[str, float]:
        return {self._test.null_and_alternative()[0]: self.p_value}

    def _headline(self) -> list[tuple[str, Any]]:
        return [("P-value", self.p_value), ("Statistic", self.statistic), ("Lags", self.lags)]

    def _summary(self) -> Summary:
        null, alternative = self._test.null_and_alternative()
        rejected = [name for name, level in LEVELS.items() if self.p_value < level]
        verdict = "not rejected at the 10% level"
        if rejected:
            verdict = f"rejected at the {rejected[0]} level"
        critical = ", ".join(f"{x:.3f} ({name})" for name, x in self.critical_values.items())
        simulated = self._test.simulated if self._test.null_root else "series of white noise"
        source = describe_null(
            self.null_draws, simulated, self.null_source, self._test.settled().length
        )
        return Summary(
            title=f"{self._test.title} test: {self.series}",
            setting=[
                self._sample(),
                ("Null", null),
                ("Alternative", alternative),
                ("Lags", lags_text(self.lags, self.criterion, self.max_lags)),
            ],
            verdict=f"{self._test.null_name} is {verdict}.",
            findings=[
                ("Statistic", f"{self.statistic:.3f}"),
                ("P-value", p_value_text(self.p_value, self.p_value_is_bound)),
                ("Critical values", critical),
                ("Simulated from", source),
            ],
        )


@dataclasses.dataclass(frozen=True)
class ClassicalTest(Rule):
    """A statistic whose null distribution is simulated. By default it tests for a unit root.

    A test sets `name` and `title` and defines `compute`; all else has a default.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    null_name: ClassVar[str] = "The unit root"
    null_root: ClassVar[float] = 1.0
    """The null is simulated as an AR(1) with this root."""
    simulated: ClassVar[str] = "random walks"
    regression: ClassVar[str] = "the test's regression"
    """The words for its `autoregression`."""
    rejects_above: ClassVar[bool] = False
    values_to_a_lag: ClassVar[int] = VALUES_TO_A_LAG

    length: int
    trend: Any
    lags: Any
    criterion: Criterion | None = None

    def compute(self, series: Array) -> Any:
        """Return the kernel's output for ``series[time, *batch]``, with ``value`` and ``lags``."""
        raise NotImplementedError

    def statistic(self, series: Array) -> Array:
        return self.compute(series).value

    def null_statistics(self, keys: Array) -> Array:
        return self.statistic(null_series(keys, self.length, self.null_root))

    def footprint(self) -> int:
        return 2 * self.length

    def constants(self, options: Any, level: float, seed: int, runner: "Runner") -> float:
        return find_nulls(self, options, seed, runner)[0][0].critical_value(level)

    def settled(self) -> Self:
        return without_lags_if_long(self, self.values_to_a_lag)

    def outcome(self, keys: Array, series: Array, critical: Any) -> "Outcome":
        from jaxts_kernels.tally import Outcome

        value = self.statistic(series)
        return Outcome(value, critical - value if self.rejects_above else value - critical)

    def null_and_alternative(self) -> tuple[str, str]:
        return "a unit root", f"stationary around {STATIONARY_AROUND[self.trend]}"

    def lagged_values(self) -> int:
        """Return the most of the series' own past values that its regression holds."""
        return self.lags + 1

    def rows(self, lags: int) -> int:
        """Return the rows of the regression, once it has chosen so many ``lags``."""
        return self.length - 1 - lags

    def call(self, values: np.ndarray) -> Call:
        """Return the request to `compute` one series."""
        return Call(_compute, self, (values,))

    def run(self, series: Series) -> Steps[Any]:
        """Check the series, and give the fields of what `compute` returns as plain numbers."""
        refuse_perfect_fit(series, self.lagged_values() - 1)
        found = yield self.call(series.values)
        return found._make(part.tolist() for part in found)

    def result(self, found: Any, fields: dict[str, Any]) -> ClassicalResult:
        """Build the result from what `run` found and the fields of a `ClassicalResult`."""
        return ClassicalResult(**fields)

    def autoregression(self, result: Any) -> Autoregression | None:
        """Return the regression whose residuals the ``result`` checks, if they should be white."""
        return None

    def further_fields(self, found: Any, null: Callable[[int], NullDistribution]) -> dict[str, Any]:
        """Return the fields that need the ``null`` of a later row of `null_statistics`."""
        return {}

    def fields(self, statistic: float, lags: int, null: NullDistribution) -> dict[str, Any]:
        """Return the fields of a `ClassicalResult` that follow from the test."""
        return {
            "rows": self.rows(lags),
            "test": self.name,
            "statistic": statistic,
            "p_value": null.p_value(statistic),
            "p_value_is_bound": null.is_beyond(statistic),
            "critical_values": null.critical_values(),
            "trend": self.trend,
            "lags": lags,
            "criterion": self.criterion,
            "max_lags": self.lags if self.criterion else None,
            "null_draws": len(null.draws),
            "_test": self,
        }


class PaddedTest(ClassicalTest):
    """A test whose kernel takes a traced length and lags, so a table needs few compilations."""

    def kernel(self, series: Array, lags: Any, length: Array | None) -> Any:
        """Test the first ``length`` values, or all. Traced ``lags`` are at most ``self.lags``."""
        raise NotImplementedError

    def most_lags(self) -> int:
        """Return the bound on the lags that is compiled in, if the kernel needs one."""
        return 0

    def is_linear(self) -> bool:
        """Return whether the work grows only in proportion to the length."""
        return True

    def compute(self, series: Array) -> Any:
        return self.kernel(series, self.lags, None)

    def call(self, values: np.ndarray) -> Call:
        call = padded_call(_compute_padded, self, values, self.most_lags())
        return call._replace(is_linear=self.is_linear())


def padded_call(
    function: Callable[..., Any], test: Any, values: np.ndarray, most_lags: int
) -> Call:
    """Return the request for ``function(test, values, lags, length)`` that near lengths share."""
    places = padded_length(test.length)
    shared = dataclasses.replace(test, length=places, lags=most_lags)
    return Call(function, shared, (pad(values, places), test.lags, test.length), is_linear=True)


def search_call(test: ClassicalTest, values: np.ndarray, padded: Call) -> Call:
    """Return the ``padded`` request if it pays, for a search that is quadratic in the length."""
    is_short = test.length <= LONGEST_PADDED
    return padded._replace(is_linear=False) if is_short else ClassicalTest.call(test, values)


def lag_bound(lags: int, criterion: Criterion | None, step: int = _LAGS_IN_A_STEP) -> int:
    """Round the most lags of a search up, since they depend on the length."""
    return padded_length(lags, step) if criterion else lags


MakeTest = Callable[[Any, Shape], tuple[ClassicalTest, list[str]]]


def fit_statistic(
    rule: MakeTest, options: NullOptions, series: Series, context: Context
) -> Steps[ClassicalResult]:
    """Compute a series' statistic, and place it in the null distribution at its length."""
    test, notes = rule(options, Shape(len(series.values)))
    found = yield from test.run(series)
    require_finite(found.value)

    source = null_source(test, options)

    def null_of(row: int) -> tuple[NullDistribution, list[str]]:
        def at(length: int) -> NullDistribution:
            own = rule(options, Shape(length))[0]
            return find_nulls(own, options, context.seed, context.runner)[0][row]

        return null_among(at, test.length, series.table_lengths if source == "own" else ())

    null, remarks = null_of(0)
    fields = describe(series, notes + remarks) | test.fields(found.value, found.lags, null)
    fields |= test.further_fields(found, lambda row: null_of(row)[0])
    return test.result(found, {**fields, "null_source": source, "seed": context.seed})


def classical_test(*, rule: MakeTest, saved: Mapping[str, str], **fields: Any) -> Method:
    """Declare a `ClassicalTest`. The keywords are those of `Method`, but ``fit`` has a default."""
    fields.setdefault("fit", functools.partial(fit_statistic, rule))
    fields.setdefault("former_defaults", FORMER_DEFAULTS)
    return Method(rule=rule, saved={"classical": f"{__name__}:ClassicalResult", **saved}, **fields)


def null_series(keys: Array, length: int, root: float = 1.0) -> Array:
    """Return Gaussian random walks from zero, or white noise, shaped ``[time, key]``."""
    import jax

    from jaxts_kernels.processes import arma

    return jax.vmap(lambda key: arma(key, length, root=root), out_axes=1)(keys)


def _compute(test: ClassicalTest, values: Array) -> Any:
    return test.compute(values)


def _compute_padded(test: PaddedTest, values: Array, lags: Any, length: Array) -> Any:
    return test.kernel(values, lags, length)
