"""The options of the single-equation tests."""

import dataclasses
from typing import Annotated, Any, Literal

from jaxts._errors import InputError
from jaxts._keywords import FIT_ONLY, Spelling
from jaxts._method.lag_choice import BicOptions, LagOptions
from jaxts._method.null_source import NullOptions
from jaxts._method.options import (
    ConstantOrTrendOption,
    DesignOptions,
    DesignTestOptions,
    Lags,
    NullDrawsOption,
    TrendOption,
    TrimOption,
)
from jaxts._options import Count, whole_numbers


@dataclasses.dataclass(frozen=True, kw_only=True)
class EngleGrangerOptions(NullOptions, LagOptions):
    trend: TrendOption = "c"


@dataclasses.dataclass(frozen=True, kw_only=True)
class PhillipsOuliarisOptions(NullOptions):
    trend: TrendOption = "c"
    lags: Annotated[Count | None, "The Bartlett kernel's lags. By default the data choose."] = None
    form: Annotated[Literal["Zt", "Za"], "The statistic behind the verdict."] = "Zt"


@dataclasses.dataclass(frozen=True, kw_only=True)
class GregoryHansenOptions(NullOptions, BicOptions):
    trend: ConstantOrTrendOption = "c"
    model: Annotated[
        Literal["level", "regime"], "What breaks: the constant alone, or the whole relation."
    ] = "level"
    max_lags: Annotated[Lags | None, "Pick the lags up to this many. The default is 6."] = None
    trim: TrimOption = 0.15
    null_draws: NullDrawsOption = 20_000


@dataclasses.dataclass(frozen=True, kw_only=True)
class ArdlOptions(NullOptions, DesignTestOptions):
    lags: Annotated[Lags, "The lagged differences of every series, so each order is one more."] = 1
    orders: Annotated[
        tuple[Lags, ...] | None,
        "Each series' lags in levels, the dependent one's first. This replaces lags.",
        Spelling("P,Q,...", parse=whole_numbers("orders", "3,1,3,2")),
    ] = None
    max_lags: Annotated[
        Lags | None, "Pick each series' order, with up to so many lagged differences.", FIT_ONLY
    ] = None
    criterion: Annotated[
        Literal["aic", "bic"] | None, "What picks the orders. The default is aic.", FIT_ONLY
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        given = self.lags != type(self).lags, self.orders is not None, self.max_lags is not None
        if sum(given) > 1:
            raise InputError("lags, orders and max_lags each set the orders: give only one")
        if self.criterion and self.max_lags is None:
            raise InputError("criterion picks the orders up to max_lags, so give that too")

    def widest_orders(self, count: int) -> tuple[int, ...]:
        """Return the orders of ``count`` series, or the largest that a search may pick."""
        if self.orders is None:
            return (1 + (self.lags if self.max_lags is None else self.max_lags),) * count
        if len(self.orders) != count or not self.orders[0]:
            raise InputError(
                f"orders should have a number for each of the {count} series, and the first is at "
                f"least 1; got {','.join(map(str, self.orders))}"
            )
        return self.orders

    def design(self, orders: tuple[int, ...]) -> DesignOptions:
        """Return the options of the system's regression that holds these ``orders``."""
        terms: dict[str, Any] = {
            "trend": self.trend,
            "seasonal": self.seasonal,
            "period": self.period,
        }
        return DesignOptions(lags=max(orders) - 1, **terms)
