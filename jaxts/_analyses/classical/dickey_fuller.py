"""ADF and DF-GLS."""

import dataclasses
from typing import ClassVar, Literal

import jax
import numpy as np

from jaxts._analyses.classical.base import ClassicalOptions, ClassicalTest
from jaxts._analyses.sample_size import Lags, cap_lags, require_length, schwert
from jaxts._errors import InputError
from jaxts._runtime.batching import Call, bucket
from jaxts_kernels import classical
from jaxts_kernels.autoregression import TERM_COUNT, Trend

_LAGS_IN_A_STEP = 16


class Adf(ClassicalTest):
    name = "adf"

    def call(self, values: np.ndarray) -> Call:
        most = -(-self.lags // _LAGS_IN_A_STEP) * _LAGS_IN_A_STEP if self.criterion else self.lags
        return Call(
            _padded,
            (self.name, self.trend, most, self.criterion),
            (bucket(values), len(values), self.lags),
        )

    def compute(self, series: jax.Array) -> classical.Statistic:
        return classical.adf(series, self.trend, self.lags, self.criterion)


class Dfgls(Adf):
    name = "dfgls"

    def compute(self, series: jax.Array) -> classical.Statistic:
        return classical.dfgls(series, self.trend, self.lags, self.criterion)


@dataclasses.dataclass(frozen=True, kw_only=True)
class LagOptions(ClassicalOptions):
    """Lags that are fixed, or picked by a criterion."""

    lags: Lags | None = None
    max_lags: Lags | None = None
    criterion: classical.Criterion | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.lags is not None and (self.max_lags is not None or self.criterion is not None):
            raise InputError(
                "lags fixes the lag order, so it goes with neither max_lags nor criterion"
            )

    def lags_at(self, length: int, terms: int) -> tuple[int, classical.Criterion | None, list[str]]:
        if self.lags is not None:
            require_length(length, self.lags, terms, "lags")
            return self.lags, None, []
        lags, notes = cap_lags(length, schwert(length), terms)
        if self.max_lags is not None:
            lags, notes = self.max_lags, []
        require_length(length, lags, terms, "max_lags")
        return lags, self.criterion or "aic", notes


@dataclasses.dataclass(frozen=True, kw_only=True)
class AdfOptions(LagOptions):
    test: ClassVar[type[ClassicalTest]] = Adf

    trend: Trend = "c"

    def resolve(self, length: int) -> tuple[ClassicalTest, list[str]]:
        lags, criterion, notes = self.lags_at(length, TERM_COUNT[self.trend])
        return self.test(length, self.trend, lags, criterion), notes


@dataclasses.dataclass(frozen=True, kw_only=True)
class DfglsOptions(AdfOptions):
    test = Dfgls

    trend: Literal["c", "ct"] = "c"


def _padded(
    static: tuple, series: jax.Array, length: jax.Array, lags: jax.Array
) -> classical.Statistic:
    name, trend, most, criterion = static
    return (classical.padded_adf if name == "adf" else classical.padded_dfgls)(
        series, length, trend, lags, most, criterion
    )
