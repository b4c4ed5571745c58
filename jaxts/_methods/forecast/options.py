"""The options of forecasts, of their comparison, and of forecasts in a study."""

import dataclasses
from typing import Annotated, Any, Literal, get_args

from jaxts._errors import InputError
from jaxts._keywords import Spelling
from jaxts._method.error_law import ErrorOptions
from jaxts._method.options import (
    CoverageOption,
    Horizon,
    OneBreakOption,
    PriorOption,
    RunOptions,
    SeasonalTrendOption,
)
from jaxts._methods.forecast.prior import ForecastPrior
from jaxts._options import (
    Count,
    Flag,
    Limits,
    Names,
    Positive,
    Probabilities,
    reject_unknown,
    resolve_prior,
)

Rival = Literal["bayes", "par", "ar", "sarma", "means", "naive"]
Loss = Literal["squared", "percentage", "log", "crps"]
_Order = Annotated[Count, Limits(ge=1, le=25)]
_Draws = Annotated[Count, Limits(ge=64, le=100_000)]


@dataclasses.dataclass(frozen=True, kw_only=True)
class ModelOptions(ErrorOptions):
    """The options that say which autoregressions are averaged."""

    horizon: Annotated[
        Horizon | None, "The steps ahead, up to 240. The default is a year, and at least 4."
    ] = None
    trend: SeasonalTrendOption = "c"
    period: Annotated[
        Annotated[Count, Limits(ge=1, le=12)] | None,
        "The seasons in a year, from 1 to 12. By default the dates say.",
    ] = None
    order: Annotated[_Order | None, "Fix the number of lagged values."] = None
    max_order: Annotated[
        _Order | None, "Average over orders up to this. The default is a year and one, if it fits."
    ] = None
    max_breaks: OneBreakOption = None
    stationary: Annotated[Flag, "Keep to stationary coefficients."] = False
    prior: PriorOption = "default"
    coverage: CoverageOption = 0.95
    draws: Annotated[_Draws | None, "The draws for each origin. The default is 2,048."] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.full_prior()
        if self.order and self.max_order:
            raise InputError("order fixes the order and max_order averages over it: give only one")

    def full_prior(self) -> ForecastPrior:
        return resolve_prior(self.prior, ForecastPrior)

    def steps(self, period: int) -> int:
        return self.horizon or max(period, 4)


@dataclasses.dataclass(frozen=True, kw_only=True)
class ForecastOptions(ModelOptions, RunOptions):
    draws: Annotated[
        _Draws | None,
        "The parameters' draws: by default 16,384. Where there are chains, it is their length.",
    ] = None
    quantiles: Annotated[
        Probabilities | None,
        "Further probabilities to give quantiles for.",
        Spelling("P", "--quantile"),
    ] = None
    method: Annotated[
        Literal["exact", "sampler"], "Draw independently, or by the thesis's data augmentation."
    ] = "exact"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.method == "sampler" and not self.has_plain_errors:
            raise InputError(
                "the thesis's sampler has normal errors with one variance, so leave out method"
            )
        if (
            self.method == "exact"
            and self.has_plain_errors
            and (self.chains, self.warmup) != (None, None)
        ):
            raise InputError(
                "chains and warmup belong to the sampler, so they go with method sampler"
            )


@dataclasses.dataclass(frozen=True, kw_only=True)
class RollingOptions(ModelOptions):
    origins: Annotated[
        Positive | None,
        "How many dates to forecast from. They are the last that have a whole horizon after them, "
        "and by default a third of the values, up to 60.",
    ] = None
    methods: Annotated[
        Names | None,
        "The methods among bayes, par, ar, sarma, means and naive. By default all are compared.",
        Spelling("NAME", "--method"),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.chosen()

    def chosen(self) -> tuple[Any, ...]:
        known = get_args(Rival)
        names = known if self.methods is None else self.methods
        reject_unknown(names, known, "forecasting method")
        if not names:
            raise InputError(f"methods needs at least one of {', '.join(known)}")
        return tuple(dict.fromkeys(names))


@dataclasses.dataclass(frozen=True, kw_only=True)
class ForecastStudyOptions(ModelOptions):
    method: Annotated[Rival, "The forecasting method."] = "bayes"
    loss: Annotated[Loss, "The loss by which it is scored."] = "squared"
