"""The KPSS test of stationarity."""

import dataclasses
from typing import Annotated, Any

from jaxts._method.classical import PaddedTest, classical_test
from jaxts._method.declaration import CLASSICAL_STUDY
from jaxts._method.null_source import NullOptions
from jaxts._method.options import TERM_COUNT, ConstantOrTrendOption, Lags
from jaxts._method.rule import Array, Shape
from jaxts._method.sample_size import require_bartlett_lags
from jaxts._method.suitability import always


@dataclasses.dataclass(frozen=True, kw_only=True)
class KpssOptions(NullOptions):
    trend: ConstantOrTrendOption = "c"
    lags: Annotated[
        Lags | None,
        "The Bartlett kernel's lags. By default the rule of Hobijn, Franses and Ooms picks them.",
    ] = None


class Kpss(PaddedTest):
    name, title = "kpss", "KPSS"
    null_name, null_root, rejects_above = "Stationarity", 0.0, True

    @classmethod
    def of(cls, options: KpssOptions, shape: Shape) -> tuple["Kpss", list[str]]:
        # With one more lag than this allows, the statistic is always one half.
        require_bartlett_lags(shape.length, options.lags or 0, TERM_COUNT[options.trend], spare=3)
        return cls(shape.length, options.trend, options.lags), []

    def kernel(self, series: Array, lags: Any, length: Array | None) -> Any:
        from jaxts_kernels.classical import kpss

        return kpss(series, self.trend, lags, length=length)

    def null_and_alternative(self) -> tuple[str, str]:
        return super().null_and_alternative()[::-1]

    def lagged_values(self) -> int:
        return 1

    def rows(self, lags: int) -> int:
        return self.length


KPSS = classical_test(
    name=Kpss.name,
    summary="The KPSS test, whose null is stationarity.",
    options=KpssOptions,
    rule=Kpss.of,
    saved={"bartlett": f"{__name__}:Kpss"},
    suits=always,
    jobs=CLASSICAL_STUDY,
)
