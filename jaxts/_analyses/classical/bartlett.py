"""Phillips-Perron and KPSS, whose lags are those of a Bartlett kernel."""

import dataclasses
from typing import Any, Literal

import jax
import numpy as np

from jaxts._analyses.classical.base import ClassicalOptions, ClassicalTest
from jaxts._analyses.sample_size import Lags, require_length, schwert
from jaxts._errors import InputError
from jaxts._runtime.batching import Call, bucket
from jaxts_kernels import classical
from jaxts_kernels.autoregression import TERM_COUNT, Trend


class PhillipsPerron(ClassicalTest):
    name = "pp"

    def call(self, values: np.ndarray) -> Call:
        return Call(
            _padded,
            (classical.padded_phillips_perron, self.trend),
            (bucket(values), len(values), self.lags),
        )

    def compute(self, series: jax.Array) -> classical.Statistic:
        return classical.phillips_perron(series, self.trend, self.lags)

    def lagged_values(self) -> int:
        return 1

    def rows(self, lags: int) -> int:
        return self.length - 1


class Kpss(ClassicalTest):
    name, null_name, null_root, rejects_above = "kpss", "Stationarity", 0.0, True

    def call(self, values: np.ndarray) -> Call:
        return Call(
            _padded, (classical.padded_kpss, self.trend), (bucket(values), len(values), self.lags)
        )

    def compute(self, series: jax.Array) -> classical.Statistic:
        return classical.kpss(series, self.trend, self.lags)

    def hypotheses(self) -> tuple[str, str]:
        return super().hypotheses()[::-1]

    def lagged_values(self) -> int:
        return 1

    def rows(self, lags: int) -> int:
        return self.length


@dataclasses.dataclass(frozen=True, kw_only=True)
class PhillipsPerronOptions(ClassicalOptions):
    trend: Trend = "c"
    lags: Lags | None = None

    def resolve(self, length: int) -> tuple[ClassicalTest, list[str]]:
        lags = schwert(length) if self.lags is None else self.lags
        _require_room(length, self.trend, lags)
        return PhillipsPerron(length, self.trend, lags), []


@dataclasses.dataclass(frozen=True, kw_only=True)
class KpssOptions(ClassicalOptions):
    trend: Literal["c", "ct"] = "c"
    lags: Lags | None = None

    def resolve(self, length: int) -> tuple[ClassicalTest, list[str]]:
        # One lag short of Phillips-Perron's limit, where this statistic is always one half.
        _require_room(length, self.trend, self.lags or 0, spare=3)
        return Kpss(length, self.trend, self.lags), []


def _padded(static: tuple, series: jax.Array, length: jax.Array, lags: Any) -> classical.Statistic:
    statistic, trend = static
    return statistic(series, length, trend, lags)


def _require_room(length: int, trend: str, lags: int, spare: int = 2) -> None:
    require_length(length, 0, TERM_COUNT[trend], "lags")
    if lags > length - spare:
        raise InputError(f"lags should be at most {length - spare} for {length} values; got {lags}")
