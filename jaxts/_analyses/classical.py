"""The classical unit-root tests: their options, their result, and the step between."""

import dataclasses
import functools
import math
from typing import Annotated, ClassVar, Literal

import jax
import numpy as np
from pydantic import Field

from jaxts._analyses.each_series import LOST_PRECISION
from jaxts._analyses.null_distribution import null_distribution
from jaxts._analyses.result import Result, describe
from jaxts._analyses.sample_size import cap_lags, require_length
from jaxts._data.series import Series, refuse_perfect_fit
from jaxts._errors import InputError
from jaxts._options import Checked, Count
from jaxts._report.summary import Summary
from jaxts._runtime.compilation import jit
from jaxts._runtime.runner import Runner
from jaxts_kernels import classical
from jaxts_kernels.autoregression import TERM_COUNT, Trend
from jaxts_kernels.processes import arma

NullDraws = Annotated[Count, Field(ge=100_000, le=10**8)]
Lags = Annotated[Count, Field(le=100)]

LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}
STATIONARY_AROUND = {"n": "zero", "c": "a constant", "ct": "a linear trend"}
_TITLES = {"adf": "Augmented Dickey-Fuller", "pp": "Phillips-Perron", "dfgls": "DF-GLS"}


@dataclasses.dataclass(frozen=True)
class ClassicalTest:
    """A test with every setting fixed, for series of one length."""

    name: str
    length: int
    trend: Trend
    lags: int
    criterion: classical.Criterion | None = None

    def statistic(self, series: jax.Array) -> classical.Statistic:
        if self.name == "pp":
            return classical.phillips_perron(series, self.trend, self.lags)
        kernel = classical.adf if self.name == "adf" else classical.dfgls
        return kernel(series, self.trend, self.lags, self.criterion)

    def null_statistics(self, keys: jax.Array) -> jax.Array:
        """The null is a Gaussian random walk from zero."""
        return self.statistic(jax.vmap(lambda key: arma(key, self.length), out_axes=1)(keys)).value


@dataclasses.dataclass(frozen=True)
class ClassicalOptions(Checked):
    name: ClassVar[str]

    trend: Trend = "c"
    lags: Lags | None = None
    null_draws: NullDraws = 100_000

    def resolve(self, length: int) -> tuple[ClassicalTest, list[str]]:
        """Fix the defaults that depend on the length; also return notes on any cap."""
        raise NotImplementedError


@dataclasses.dataclass(frozen=True)
class PhillipsPerronOptions(ClassicalOptions):
    name = "pp"

    def resolve(self, length: int) -> tuple[ClassicalTest, list[str]]:
        require_length(length, 0, TERM_COUNT[self.trend], "lags")
        lags = _schwert(length) if self.lags is None else self.lags
        if lags > length - 2:
            raise InputError(f"lags should be at most {length - 2} for {length} values; got {lags}")
        return ClassicalTest(self.name, length, self.trend, lags), []


@dataclasses.dataclass(frozen=True)
class AdfOptions(ClassicalOptions):
    name = "adf"

    max_lags: Lags | None = None
    criterion: classical.Criterion | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.lags is not None and (self.max_lags is not None or self.criterion is not None):
            raise InputError(
                "lags fixes the lag order, so it goes with neither max_lags nor criterion"
            )

    def resolve(self, length: int) -> tuple[ClassicalTest, list[str]]:
        terms = TERM_COUNT[self.trend]
        if self.lags is not None:
            require_length(length, self.lags, terms, "lags")
            return ClassicalTest(self.name, length, self.trend, self.lags), []
        lags, notes = cap_lags(length, _schwert(length), terms)
        if self.max_lags is not None:
            lags, notes = self.max_lags, []
        require_length(length, lags, terms, "max_lags")
        return ClassicalTest(self.name, length, self.trend, lags, self.criterion or "aic"), notes


@dataclasses.dataclass(frozen=True)
class DfglsOptions(AdfOptions):
    name = "dfgls"

    trend: Literal["c", "ct"] = "c"


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ClassicalResult(Result):
    """A classical test of a unit root. Small statistics reject."""

    test: str
    statistic: float
    p_value: float
    p_value_is_bound: bool
    """The statistic lies below every simulated one, so the true p-value is smaller still."""
    critical_values: dict[str, float]
    """By level: "1%", "5%" and "10%"."""
    trend: str
    lags: int
    """The lagged differences used; for Phillips-Perron, the Bartlett kernel's lags."""
    criterion: str | None
    max_lags: int | None
    null_draws: int
    seed: int

    def _summary(self) -> Summary:
        rejected = [name for name, level in LEVELS.items() if self.p_value < level]
        verdict = (
            f"rejected at the {rejected[0]} level" if rejected else "not rejected at the 10% level"
        )
        chosen = (
            f" (by {self.criterion.upper()}, of at most {self.max_lags})" if self.criterion else ""
        )
        critical = ", ".join(
            f"{value:.3f} ({name})" for name, value in self.critical_values.items()
        )
        p_value = (
            f"< {self.p_value:.0e}" if self.p_value_is_bound else f"{min(self.p_value, 0.9999):.4g}"
        )
        return Summary(
            title=f"{_TITLES[self.test]} test: {self.series}",
            setting=[
                self._sample(),
                ("Null", "a unit root"),
                ("Alternative", f"stationary around {STATIONARY_AROUND[self.trend]}"),
                ("Lags", f"{self.lags}{chosen}"),
            ],
            verdict=f"The unit root is {verdict}.",
            findings=[
                ("Statistic", f"{self.statistic:.3f}"),
                ("P-value", ("> " if self.p_value > 0.9999 else "") + p_value),
                ("Critical values", critical),
                ("Simulated from", f"{self.null_draws:,} random walks of this length"),
            ],
            notes=self.notes,
        )


def analyze(
    options: ClassicalOptions, seed: int, runner: Runner, series: Series
) -> ClassicalResult:
    test, notes = options.resolve(len(series.values))
    refuse_perfect_fit(series, 0 if test.name == "pp" else test.lags)
    statistic, lags = (np.asarray(part).item() for part in _statistic(test, series.values))
    if not math.isfinite(statistic):
        raise InputError(LOST_PRECISION)
    null = null_distribution(test, options.null_draws, seed, runner)
    return ClassicalResult(
        **describe(series, notes),
        rows=test.length - 1 - (0 if test.name == "pp" else lags),
        test=test.name,
        statistic=statistic,
        p_value=null.p_value(statistic),
        p_value_is_bound=null.is_beyond(statistic),
        critical_values={name: null.critical_value(level) for name, level in LEVELS.items()},
        trend=test.trend,
        lags=lags,
        criterion=test.criterion,
        max_lags=test.lags if test.criterion else None,
        null_draws=len(null.draws),
        seed=seed,
    )


@functools.partial(jit, static=0)
def _statistic(test: ClassicalTest, values: jax.Array) -> classical.Statistic:
    return test.statistic(values)


def _schwert(length: int) -> int:
    """Schwert's (1989) rule, rounded up as in statsmodels and arch."""
    return math.ceil(12 * (length / 100) ** 0.25)
