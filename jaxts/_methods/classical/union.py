"""The union of rejections, with p-values from a sieve bootstrap."""

import dataclasses
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from jaxts._data.series import Series
from jaxts._errors import require_finite
from jaxts._keywords import FIT_ONLY
from jaxts._method.classical import LONGEST_PADDED, ClassicalResult, PaddedTest, lag_bound
from jaxts._method.declaration import Context, ExampleJob, Method
from jaxts._method.lag_choice import MaicOptions
from jaxts._method.options import (
    TERM_COUNT,
    BootstrapOption,
    CalibrationOptions,
    Replications,
    Scheme,
)
from jaxts._method.result import STATIONARY_AROUND, describe
from jaxts._method.rule import Array, Calibrated, Shape
from jaxts._options import Limits
from jaxts._report.summary import Summary, Table
from jaxts._runtime.blocks import at_once, pad, padded_length
from jaxts._runtime.calls import Steps

if TYPE_CHECKING:
    from jaxts_kernels.tally import Outcome

# So many series of one length repay a bootstrap that is compiled for them, and has no padding.
_MANY_OF_A_LENGTH = 20
_TRENDS: dict[str, Any] = {"both": ("c", "ct"), "c": ("c",), "ct": ("ct",)}


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class UnionResult(ClassicalResult):
    """The union of rejections. ``statistic`` is below -1 if one test rejects alone at 5%."""

    statistics: dict[str, float]
    """The t ratios that it joins, such as "adf c" and "dfgls ct"."""
    bootstrap: str

    def _summary(self) -> Summary:
        rows = [[name, f"{value:.3f}"] for name, value in self.statistics.items()]
        table = Table("The tests in the union", ["Test and trend", "t ratio"], rows)
        summary = super()._summary()
        findings = [*summary.findings, ("Bootstrap", self.bootstrap)]
        return dataclasses.replace(summary, findings=findings, tables=[table])


@dataclasses.dataclass(frozen=True, kw_only=True)
class UnionOptions(CalibrationOptions, MaicOptions):
    # With these counts, a p-value is below 1%, 5% or 10% with all but exactly that chance.
    calibrate_in_studies: ClassVar[int] = 200

    trend: Annotated[
        Literal["both", "c", "ct"], "Join the tests with a constant, those with a trend, or both."
    ] = "both"
    calibrate: Annotated[
        Replications, Limits(ge=100), "The bootstrap series behind the p-value.", FIT_ONLY
    ] = 2000
    bootstrap: Annotated[BootstrapOption, FIT_ONLY] = "wild"


class Union(Calibrated, PaddedTest):
    name, title = "union", "Union of rejections"

    @classmethod
    def of(cls, options: UnionOptions, shape: Shape) -> tuple["Union", list[str]]:
        terms = TERM_COUNT[_TRENDS[options.trend][-1]]
        lags, criterion, notes = options.lags_at(shape.length, terms)
        return cls(shape.length, options.trend, lags, criterion), notes

    def most_lags(self) -> int:
        return lag_bound(self.lags, self.criterion)

    def kernel(self, series: Array, lags: Any, length: Array | None) -> Any:
        from jaxts_kernels.classical import union

        trends = _TRENDS[self.trend]
        return union(series, trends, lags, self.criterion, length=length, most_lags=self.lags)

    def null_and_alternative(self) -> tuple[str, str]:
        around = " or ".join(STATIONARY_AROUND[trend] for trend in _TRENDS[self.trend])
        return "a unit root", f"stationary around {around}"

    def series_at_once(self) -> int:
        return 8 * at_once(64 * self.length)

    def constants(self, options: Any, level: float, seed: int, runner: Any) -> float:
        return 0.0

    def analyse(self, keys: Array, series: Array, constants: Any) -> tuple["Outcome", Any]:
        from jaxts_kernels.tally import Outcome

        found = self.compute(series)
        return Outcome(found.value, found.value), found.lags

    def outcome(self, keys: Array, series: Array, constants: Any) -> "Outcome":
        return self.analyse(keys, series, constants)[0]

    def fit_nulls(self, values: Array, lags: Array, constants: Any) -> Any:
        from jaxts_kernels.bootstrap import only_null
        from jaxts_kernels.classical._union import sieve_null

        return only_null(sieve_null(values, _TRENDS[self.trend][-1], lags, self.lags))

    def simulate(self, key: Array, null: Any, scheme: Scheme) -> Array:
        return super().simulate(key, null, scheme)[-self.length :]


class PaddedUnion(Union):
    """The bootstrap that near lengths share. Its constants are the true most lags and length."""

    def analyse(self, keys: Array, series: Array, constants: Any) -> tuple["Outcome", Any]:
        from jaxts_kernels.tally import Outcome

        found = self.kernel(series, *constants)
        return Outcome(found.value, found.value), found.lags

    def fit_nulls(self, values: Array, lags: Array, constants: Any) -> Any:
        from jaxts_kernels.bootstrap import only_null
        from jaxts_kernels.classical._union import sieve_null

        trend, length = _TRENDS[self.trend][-1], constants[1]
        return only_null((sieve_null(values, trend, lags, self.lags, length), length))

    def simulate(self, key: Array, null: Any, scheme: Scheme) -> Array:
        from jaxts_kernels.bootstrap import simulate_null

        return simulate_null(key, null[0], scheme, rows=null[1])[-self.length :]


def _fit(options: UnionOptions, series: Series, context: Context) -> Steps[UnionResult]:
    from jaxts._method.calibration import bootstrap, fit_nulls

    test, notes = Union.of(options, Shape(len(series.values)))
    found = yield from test.run(series)
    require_finite(found.value)
    rule, of_a_length = test, series.table_size / max(len(series.table_lengths), 1)
    if test.length <= LONGEST_PADDED and of_a_length < _MANY_OF_A_LENGTH:
        places = padded_length(test.length)
        rule = PaddedUnion(places, test.trend, test.most_lags(), test.criterion)
    constants = test.lags, test.length
    (fitted,) = fit_nulls(rule, pad(series.values, rule.length), found.lags, constants)
    (null,), warnings = bootstrap(rule, constants, fitted, options, context)
    return UnionResult(
        **describe(series, notes),
        **test.fields(found.value, found.lags, null),
        statistics={
            f"{name} {trend}": value
            for trend, pair in zip(_TRENDS[test.trend], found.statistics, strict=True)
            for name, value in zip(("adf", "dfgls"), pair, strict=True)
        },
        warnings=tuple(warnings),
        null_source="bootstrap",
        bootstrap=options.bootstrap,
        seed=context.seed,
    )


UNION = Method(
    name=Union.name,
    summary="The union of ADF and DF-GLS tests of a unit root, with a wild bootstrap.",
    options=UnionOptions,
    rule=Union.of,
    fit=_fit,
    saved={"union": f"{__name__}:Union UnionResult"},
    jobs={"union": ExampleJob("danish_data", "lrm", {}, lambda one: ([one.p_value], 0.001))},
)
