"""The options of the robust unit-root test."""

import dataclasses
from typing import Annotated, Any, Literal

from jaxts._errors import InputError
from jaxts._keywords import FIT_ONLY
from jaxts._method.options import CalibrationOptions, PeriodOption, Replications, RunOptions
from jaxts._options import Convert, Count, Limits, Number, Probability

Part = Literal["shifts", "outliers", "variances", "tails", "arma", "start", "seasons"]


def _as_parts(value: Any) -> Any:
    """Take one name or several, in any order."""
    names = value if isinstance(value, list) else [value]
    return sorted(set(names)) if all(isinstance(name, str) for name in names) else value


@dataclasses.dataclass(frozen=True, kw_only=True)
class RobustOptions(CalibrationOptions, RunOptions):
    _none_means_default = ("without",)

    trend: Annotated[
        Literal["c", "ct"], "The terms: c for a level and no drift, ct for a trend or a drift."
    ] = "c"
    level: Annotated[
        Number, Limits(ge=0.001, lt=1), "The level at which the unit root is rejected.", FIT_ONLY
    ] = 0.05
    calibrate: Annotated[
        Replications | None,
        "Also give a p-value from this many series of the fitted null, and rest the verdict on it.",
        FIT_ONLY,
    ] = None
    without: Annotated[
        tuple[Part, ...], Convert(_as_parts), "The parts of the model to leave out."
    ] = ()
    period: PeriodOption = None
    coverage: Annotated[Probability, "The probability of the root's interval.", FIT_ONLY] = 0.95
    null_draws: Annotated[
        Annotated[Count, Limits(ge=200, le=10**7)] | None,
        "Simulate the p-value from this many random walks. By default the shipped table is used "
        "where it fits, and elsewhere 2,000 are simulated.",
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.period and "seasons" in self.without:
            raise InputError("period sets the number of seasons, so it cannot go without seasons")
