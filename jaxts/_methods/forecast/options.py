"""The options of forecasts, of their comparison, and of forecasts in a study."""

import dataclasses
from typing import Annotated, Any, Literal, get_args

from jaxts._errors import InputError
from jaxts._keywords import Spelling
from jaxts._method.error_law import ErrorOptions
from jaxts._method.options import (
    CoverageOption,
    Horizon,
    Lags,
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
    Number,
    Positive,
    Probabilities,
    plain,
    reject_unknown,
    resolve_prior,
)

_Usual = Literal["bayes", "pooled", "par", "ar", "sarma", "means", "naive"]
Rival = Literal[_Usual, "par-break", "sarma-break", "means-break"]
SYSTEM_METHODS = "vec", "seasonal-cointegration"
Loss = Literal["squared", "percentage", "log", "crps"]
_Order = Annotated[Count, Limits(ge=1, le=25)]
_Draws = Annotated[Count, Limits(ge=64, le=100_000)]
# Each of these options describes the periodic family, and so selects it.
_PERIODIC_ONLY = (
    *("trend", "order", "max_order", "max_breaks", "stationary", "prior", "method"),
    *("errors", "variances"),
)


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
    """The options of a fit. The trend, prior and method are None if left out, and then filled."""

    family: Annotated[
        Literal["pooled", "periodic"] | None,
        "The models: pooled adds structural ones, on several transforms, to the periodic "
        "autoregressions. It is the default, unless an option of the autoregressions is given.",
    ] = None
    box_cox: Annotated[
        Annotated[Number, Limits(ge=0, le=1)] | None,
        "Fix the pooled forecast's Box-Cox power, from 0 for the log to 1 for no transform.",
    ] = None
    trend: SeasonalTrendOption = None  # type: ignore[assignment]
    prior: PriorOption = None
    draws: Annotated[
        _Draws | None,
        "The draws: by default 4,096 if pooled, and otherwise 16,384. Where there are chains, it "
        "is their length.",
    ] = None
    quantiles: Annotated[
        Probabilities | None,
        "Further probabilities to give quantiles for.",
        Spelling("P", "--quantile"),
    ] = None
    method: Annotated[
        Literal["exact", "sampler"], "Draw independently, or by the thesis's data augmentation."
    ] = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        given = [
            one.name
            for one in dataclasses.fields(self)
            if one.name in _PERIODIC_ONLY and plain(getattr(self, one.name)) != one.default
        ]
        family = "periodic" if given else "pooled"
        defaults = {"family": family, "trend": "c", "prior": "default", "method": "exact"}
        for name, value in defaults.items():
            if getattr(self, name) is None:
                object.__setattr__(self, name, value)
        super().__post_init__()
        if self.family == "pooled" and given:
            raise InputError(f"{given[0]} belongs to family periodic, so leave out it or family")
        if self.family == "periodic" and self.box_cox is not None:
            cause = given[0] if given else "family periodic"
            raise InputError(f"box_cox belongs to family pooled, so it cannot go with {cause}")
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
        f"The methods to compare: by default {', '.join(get_args(_Usual))}. There are also "
        "par-break, sarma-break and means-break; and vec and seasonal-cointegration, which take "
        "the series as one system.",
        Spelling("NAME", "--method"),
    ] = None
    lags: Annotated[Lags | None, "The lagged differences of a system. The default is 1."] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.chosen(SYSTEM_METHODS) and self.lags is not None:
            raise InputError("lags belongs to the methods vec and seasonal-cointegration")

    def chosen(self, among: tuple[str, ...] | None = None) -> tuple[Any, ...]:
        """Return the methods to compare, or those of them that are ``among`` some."""
        known = *get_args(Rival), *SYSTEM_METHODS
        names = get_args(_Usual) if self.methods is None else self.methods
        reject_unknown(names, known, "forecasting method")
        if not names:
            raise InputError(f"methods needs at least one of {', '.join(known)}")
        return tuple(name for name in dict.fromkeys(names) if name in (among or known))


@dataclasses.dataclass(frozen=True, kw_only=True)
class ForecastStudyOptions(ModelOptions):
    method: Annotated[Rival, "The forecasting method."] = "bayes"
    loss: Annotated[Loss, "The loss by which it is scored."] = "squared"
