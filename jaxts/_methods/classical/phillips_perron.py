"""The Phillips-Perron test."""

import dataclasses
from typing import Annotated, Any

from jaxts._method.classical import PaddedTest, classical_test
from jaxts._method.declaration import CLASSICAL_STUDY
from jaxts._method.null_source import NullOptions
from jaxts._method.options import TERM_COUNT, Lags, TrendOption
from jaxts._method.rule import Array, Shape
from jaxts._method.sample_size import require_bartlett_lags, schwert


@dataclasses.dataclass(frozen=True, kw_only=True)
class PhillipsPerronOptions(NullOptions):
    trend: TrendOption = "c"
    lags: Annotated[
        Lags | None, "The Bartlett kernel's lags. The default is 12 (T/100)^(1/4), rounded up."
    ] = None


class PhillipsPerron(PaddedTest):
    name, title = "pp", "Phillips-Perron"
    values_to_a_lag = 200

    @classmethod
    def of(cls, options: PhillipsPerronOptions, shape: Shape) -> tuple["PhillipsPerron", list[str]]:
        lags = schwert(shape.length) if options.lags is None else options.lags
        require_bartlett_lags(shape.length, lags, TERM_COUNT[options.trend], spare=2)
        return cls(shape.length, options.trend, lags), []

    def kernel(self, series: Array, lags: Any, length: Array | None) -> Any:
        from jaxts_kernels.classical import phillips_perron

        return phillips_perron(series, self.trend, lags, length=length)

    def lagged_values(self) -> int:
        return 1

    def rows(self, lags: int) -> int:
        return self.length - 1


PHILLIPS_PERRON = classical_test(
    name=PhillipsPerron.name,
    summary="The Phillips-Perron test of a unit root.",
    options=PhillipsPerronOptions,
    rule=PhillipsPerron.of,
    saved={"bartlett": f"{__name__}:PhillipsPerron"},
    jobs=CLASSICAL_STUDY,
)
