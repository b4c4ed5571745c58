"""What the classical tests of one series share."""

import dataclasses
import math
from typing import Any, ClassVar

import jax
import numpy as np

from jaxts._analyses.intake import LOST_PRECISION
from jaxts._analyses.null_distribution import (
    LEVELS,
    NullDistribution,
    NullDraws,
    null_among,
    null_distributions,
    p_value_text,
)
from jaxts._analyses.result import STATIONARY_AROUND, Result, describe
from jaxts._data.series import Series, refuse_perfect_fit
from jaxts._errors import InputError
from jaxts._options import Checked
from jaxts._report.summary import Summary
from jaxts._runtime.batching import Call, Steps
from jaxts._runtime.runner import Runner
from jaxts_kernels.classical import Criterion
from jaxts_kernels.processes import arma

_VALUES_AT_ONCE = 50_000
_TITLES = {
    "adf": "Augmented Dickey-Fuller",
    "pp": "Phillips-Perron",
    "dfgls": "DF-GLS",
    "kpss": "KPSS",
    "zivot-andrews": "Zivot-Andrews",
    "bai-perron": "Bai-Perron",
    "boswijk-franses": "Boswijk-Franses",
}


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ClassicalResult(Result):
    """A classical test of one series."""

    test: str
    statistic: float
    p_value: float
    p_value_is_bound: bool
    """The statistic lies beyond every simulated one, so the true p-value is smaller still."""
    critical_values: dict[str, float]
    """By level: "1%", "5%" and "10%"."""
    trend: str
    lags: int
    """The lagged differences used; for Phillips-Perron and KPSS, the Bartlett kernel's lags."""
    criterion: str | None
    max_lags: int | None
    null_draws: int
    seed: int
    _test: "ClassicalTest"

    def _p_values(self) -> dict[str, float]:
        return {self._test.hypotheses()[0]: self.p_value}

    def _headline(self) -> list[tuple[str, Any]]:
        return [("P-value", self.p_value), ("Statistic", self.statistic), ("Lags", self.lags)]

    def _summary(self) -> Summary:
        null, alternative = self._test.hypotheses()
        rejected = [name for name, level in LEVELS.items() if self.p_value < level]
        verdict = (
            f"rejected at the {rejected[0]} level" if rejected else "not rejected at the 10% level"
        )
        critical = ", ".join(
            f"{value:.3f} ({name})" for name, value in self.critical_values.items()
        )
        simulated = "random walks" if self._test.null_root else "series of white noise"
        return Summary(
            title=f"{_TITLES[self.test]} test: {self.series}",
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
                ("Simulated from", f"{self.null_draws:,} {simulated} of this length"),
            ],
            notes=self.notes,
            warnings=self.warnings,
        )


@dataclasses.dataclass(frozen=True)
class ClassicalTest:
    """A test with every setting fixed, for series of one length. By default, of a unit root."""

    name: ClassVar[str]
    null_name: ClassVar[str] = "The unit root"
    null_root: ClassVar[float] = 1.0
    rejects_above: ClassVar[bool] = False

    length: int
    trend: Any
    lags: Any
    criterion: Criterion | None = None

    def compute(self, series: jax.Array) -> Any:
        """The kernel's output for ``series[time, *batch]``."""
        raise NotImplementedError

    def statistic(self, series: jax.Array) -> jax.Array:
        return self.compute(series).value

    def null_statistics(self, keys: jax.Array) -> jax.Array:
        return self.statistic(null_series(keys, self.length, self.null_root))

    def series_at_once(self) -> int:
        return max(_VALUES_AT_ONCE // self.length, 16)

    def hypotheses(self) -> tuple[str, str]:
        return "a unit root", f"stationary around {STATIONARY_AROUND[self.trend]}"

    def lagged_values(self) -> int:
        """How many of the series' own past values its regression holds, at most."""
        return self.lags + 1

    def rows(self, lags: int) -> int:
        return self.length - 1 - lags

    def result(self, found: Any, fields: dict[str, Any]) -> ClassicalResult:
        """``fields`` are those of a `ClassicalResult`, and ``found`` is from `compute`."""
        return ClassicalResult(**fields)

    def call(self, values: np.ndarray) -> Call:
        """That gives what `compute` does."""
        return Call(_compute, self, (values,))

    def run(self, series: Series) -> Steps[Any]:
        refuse_perfect_fit(series, self.lagged_values() - 1)
        return jax.tree.map(lambda part: part.tolist(), (yield self.call(series.values)))

    def fields(self, statistic: float, lags: int, null: NullDistribution) -> dict[str, Any]:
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


@dataclasses.dataclass(frozen=True, kw_only=True)
class ClassicalOptions(Checked):
    null_draws: NullDraws = 100_000

    def resolve(self, length: int) -> tuple[ClassicalTest, list[str]]:
        """Fix the defaults that depend on the length; also return notes on any cap."""
        raise NotImplementedError

    def analyze(self, seed: int, runner: Runner, series: Series) -> Steps[Any]:
        test, notes = self.resolve(len(series.values))
        found = yield from test.run(series)
        if not math.isfinite(found.value):
            raise InputError(LOST_PRECISION)
        null, remarks = null_among(
            lambda length: null_distributions(
                self.resolve(length)[0], self.null_draws, seed, runner
            )[0],
            test.length,
            series.table_lengths,
        )
        fields = test.fields(found.value, found.lags, null)
        return test.result(found, {**describe(series, notes + remarks), **fields, "seed": seed})


def lags_text(lags: int, criterion: str | None, max_lags: int | None) -> str:
    return f"{lags} (by {criterion.upper()}, of at most {max_lags})" if criterion else str(lags)


def null_series(keys: jax.Array, length: int, root: float = 1.0) -> jax.Array:
    """Gaussian random walks from zero, or white noise, as ``[time, key]``."""
    return jax.vmap(lambda key: arma(key, length, root=root), out_axes=1)(keys)


def _compute(test: ClassicalTest, values: jax.Array) -> Any:
    return test.compute(values)
