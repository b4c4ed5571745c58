"""Bai and Perron's break dates and sup-F tests."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np

from jaxts._data.series import Series
from jaxts._errors import InputError
from jaxts._method.classical import (
    ClassicalResult,
    ClassicalTest,
    classical_test,
    null_series,
    search_call,
)
from jaxts._method.declaration import Context
from jaxts._method.null_distribution import NullDistribution, null_distributions, p_value_text
from jaxts._method.null_source import (
    SETTLED,
    NullOptions,
    NullSource,
    find_nulls,
    null_source,
    table_setting,
    tabled_nulls,
)
from jaxts._method.options import TERM_COUNT, ConstantOrTrendOption
from jaxts._method.result import STATIONARY_AROUND, break_fields, describe, describe_breaks
from jaxts._method.rule import Array, Shape
from jaxts._method.sample_size import FEWEST_ROWS, capped_note
from jaxts._options import Count, Limits, Positive
from jaxts._report.summary import Summary, Table
from jaxts._runtime.blocks import pad, padded_length
from jaxts._runtime.calls import Call, Steps
from jaxts._words import counted

if TYPE_CHECKING:
    from jaxts._runtime.runner import Runner

_DEFAULT_MAX_BREAKS, _DEFAULT_SHARE = 5, 0.15
# Simulating several breaks takes time in the square of the rows, and their law has settled by here.
_MOST_SIMULATED_ROWS = 500
_PERFECT_FIT = 1e-11
ROUNDED, MOST_ROUNDED = ", rounded", 0.95
"""A second table is for the lengths at which the shortest regime loses so much of a row."""


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BaiPerronResult(ClassicalResult):
    """Break dates by least squares. ``statistic`` is the sup-F of one break against none."""

    break_dates: list[str]
    """The first period of each new regime, for the number of breaks with the lowest BIC."""
    last_dates_before_breaks: list[str]
    break_dates_by_count: dict[int, list[str]]
    bic: dict[int, float]
    sup_f: dict[int, float]
    """The statistic of each number of breaks against none."""
    sup_f_p_values: dict[int, float]
    min_regime: int

    def _summary(self) -> Summary:
        summary, count = super()._summary(), len(self.break_dates)
        rows = [["0", f"{self.bic[0]:.2f}", "", "", ""]]
        for m, p_value in self.sup_f_p_values.items():
            test = f"{self.sup_f[m]:.3f}", p_value_text(p_value, p_value * self.null_draws < 1)
            starts = ", ".join(self.break_dates_by_count[m])
            rows.append([str(m), f"{self.bic[m]:.2f}", *test, starts])
        caption = f"The best dates, in regimes of at least {self.min_regime} rows"
        header = ["Breaks", "BIC", "Sup-F", "P-value", "New regimes start"]
        dates = describe_breaks(self.break_dates, self.last_dates_before_breaks)
        picked = counted(count, "break") if count else "no breaks"
        return dataclasses.replace(
            summary,
            verdict=f"{summary.verdict} BIC picks {picked}.",
            findings=[*summary.findings, *dates],
            tables=[Table(caption, header, rows)],
        )


@dataclasses.dataclass(frozen=True, kw_only=True)
class BaiPerron(ClassicalTest):
    name, title = "bai-perron", "Bai-Perron"
    null_name, null_root, rejects_above = "Stability", 0.0, True

    max_breaks: int
    min_regime: int

    def compute(self, series: Array) -> Any:
        return self.kernel(series, self.min_regime, None)

    def kernel(self, series: Array, min_regime: Any, length: Array | None) -> Any:
        from jaxts_kernels.classical import bai_perron

        return bai_perron(series, self.trend, self.lags, self.max_breaks, min_regime, length=length)

    def call(self, values: np.ndarray) -> Call:
        shared = dataclasses.replace(self, length=padded_length(self.length), min_regime=0)
        arguments = pad(values, shared.length), self.min_regime, self.length
        return search_call(self, values, Call(BaiPerron.kernel, shared, arguments))

    def statistic(self, series: Array) -> Array:
        return self.compute(series).sup_f[0]

    def null_statistics(self, keys: Array) -> Array:
        return self.compute(null_series(keys, self.length, self.null_root)).sup_f

    def footprint(self) -> int:
        return 3 * self.length * (TERM_COUNT[self.trend] + self.lags + 1)

    def null_and_alternative(self) -> tuple[str, str]:
        past = " and its own past" if self.lags else ""
        null = f"a stable regression on {STATIONARY_AROUND[self.trend]}{past}"
        return null, "its coefficients break at an unknown date"

    def lagged_values(self) -> int:
        return self.lags

    def rows(self, lags: int) -> int:
        return self.length - lags

    def constants(self, options: Any, level: float, seed: int, runner: "Runner") -> float:
        return self.nulls(options, seed, runner)[0][0].critical_value(level)

    def nulls(
        self, options: NullOptions, seed: int, runner: "Runner"
    ) -> tuple[Sequence[NullDistribution], NullSource]:
        """Return the null of each number of breaks, and where the first came from."""
        if null_source(self, options) == "table":
            # The nulls jump with the shortest regime, which is rounded down to whole rows.
            setting, lost = table_setting(self, options), _DEFAULT_SHARE * self.length % 1
            whole, rounded = (
                tabled_nulls(self, one, options.null_draws) for one in (setting, setting + ROUNDED)
            )
            share = min(lost / MOST_ROUNDED, 1.0)
            return [a.towards(b, share) for a, b in zip(whole, rounded, strict=True)], "table"
        if self.max_breaks == 1 or (shortened := self.shortened()) == self:
            return find_nulls(self, options, seed, runner)
        first, source = find_nulls(self.one_break(), options, seed, runner)
        return first + null_distributions(shortened, options.null_draws, seed, runner)[1:], source

    def one_break(self) -> "BaiPerron":
        return dataclasses.replace(self, max_breaks=1)

    def settled(self) -> Self:
        return self.shortened(SETTLED) if self.length > SETTLED else self

    def shortened(self, most_rows: int = _MOST_SIMULATED_ROWS) -> Self:
        """Return the test at a length that can be simulated, with regimes of the same share."""
        rows = self.rows(self.lags)
        shortest = max(most_rows * self.min_regime // rows, 5 * (self.lags + 2))
        if rows <= most_rows or shortest >= self.min_regime:
            return self
        length = -(-rows * shortest // self.min_regime) + self.lags
        return dataclasses.replace(self, length=length, min_regime=shortest)


@dataclasses.dataclass(frozen=True, kw_only=True)
class BaiPerronOptions(NullOptions):
    trend: ConstantOrTrendOption = "c"
    lags: Annotated[Count, Limits(le=12), "The series' own past values in the regression."] = 0
    max_breaks: Annotated[
        Annotated[Positive, Limits(le=20)] | None, "The most breaks allowed. The default is 5."
    ] = None
    min_regime: Annotated[
        Positive | None, "The fewest rows in a regime. The default is 15% of the rows."
    ] = None


def _all_breaks(options: BaiPerronOptions, length: int) -> tuple[BaiPerron, list[str]]:
    """Return the tests of each number of breaks, with a note if that number had to be capped."""
    rows, fewest = length - options.lags, TERM_COUNT[options.trend] + options.lags + 1
    if rows < (needed := max(2 * fewest, FEWEST_ROWS + 1)):
        raise InputError(
            f"it is too short: the test needs {needed + options.lags} values; got {length}"
        )
    min_regime = options.min_regime or max(int(_DEFAULT_SHARE * rows), fewest)
    if not fewest <= min_regime <= rows // 2:
        raise InputError(f"min_regime should be from {fewest} to {rows // 2}; got {min_regime}")
    possible = rows // min_regime - 1
    breaks = options.max_breaks or min(_DEFAULT_MAX_BREAKS, possible)
    if breaks > possible:
        raise InputError(
            f"max_breaks should be at most {possible} for {rows} rows in regimes of at least "
            f"{min_regime}; got {breaks}"
        )
    capped = options.max_breaks is None and breaks < _DEFAULT_MAX_BREAKS
    test = BaiPerron(length, options.trend, options.lags, max_breaks=breaks, min_regime=min_regime)
    return test, [capped_note("max_breaks", _DEFAULT_MAX_BREAKS, breaks)] if capped else []


def _one_break(options: BaiPerronOptions, shape: Shape) -> tuple[BaiPerron, list[str]]:
    """Return the sup-F test of one break, which is all that a study needs."""
    return _all_breaks(options, shape.length)[0].one_break(), []


def _fit(options: BaiPerronOptions, series: Series, context: Context) -> Steps[BaiPerronResult]:
    seed, runner, _ = context
    test, notes = _all_breaks(options, len(series.values))
    found = yield from test.run(series)
    if not np.min(found.squares) > _PERFECT_FIT * found.squares[0]:
        raise InputError(
            "within its regimes the regression has a perfect fit or collinear regressors, "
            "as happens where a series is flat. Use fewer lags or longer regimes"
        )
    nulls, source = test.nulls(options, seed, runner)
    if (shortened := test.shortened()) != test:
        notes.append(f"P-values beyond one break were simulated at {shortened.length} values.")
    dates = {m: row[:m] for m, row in enumerate(found.dates, start=1)}
    chosen = dates.get(int(np.argmin(found.bic)), [])
    sup_f = dict(enumerate(found.sup_f, start=1))
    return BaiPerronResult(
        **describe(series, notes),
        **test.fields(sup_f[1], options.lags, nulls[0]),
        **break_fields(series, chosen),
        warnings=()
        if options.lags
        else _autocorrelation_warnings(series.values, chosen, options.trend),
        break_dates_by_count={m: break_fields(series, dates[m])["break_dates"] for m in dates},
        bic=dict(enumerate(found.bic)),
        sup_f=sup_f,
        sup_f_p_values={m: nulls[m - 1].p_value(sup_f[m]) for m in sup_f},
        min_regime=test.min_regime,
        null_source=source,
        seed=seed,
    )


def _autocorrelation_warnings(values: np.ndarray, dates: list[int], trend: str) -> tuple[str, ...]:
    """Return a warning if the residuals are autocorrelated, by three standard errors."""

    def residuals(part: np.ndarray) -> np.ndarray:
        terms = np.vander(np.linspace(-1, 1, len(part)), TERM_COUNT[trend])
        return part - terms @ np.linalg.lstsq(terms, part)[0]

    left = np.concatenate([residuals(part) for part in np.split(values - values.mean(), dates)])
    correlation = left[1:] @ left[:-1] / (left @ left)
    if correlation < 3 / np.sqrt(len(left)):
        return ()
    return (
        f"the residuals have an autocorrelation of {correlation:.2f}, and both sup-F and BIC take "
        "persistence for breaks. Set lags to 1 or more.",
    )


BAI_PERRON = classical_test(
    name=BaiPerron.name,
    summary="Break dates by least squares, their number by BIC, and sup-F tests.",
    options=BaiPerronOptions,
    rule=_one_break,
    fit=_fit,
    saved={"bp": f"{__name__}:BaiPerron BaiPerronResult"},
)
