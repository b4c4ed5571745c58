"""The options of the search for the order of integration."""

import dataclasses
from typing import Annotated, ClassVar, Literal

from jaxts._method.lag_choice import Criterion, LagOptions
from jaxts._method.options import NullDrawsOption, PeriodOption
from jaxts._options import Count, Level, Limits


@dataclasses.dataclass(frozen=True, kw_only=True)
class IntegrationOrderOptions(LagOptions):
    # A needless lag costs power, and here a lack of power means a needless difference.
    default_criterion: ClassVar[Criterion] = "bic"

    criterion: Annotated[Criterion | None, "What picks the lags. The default is bic."] = None
    trend: Annotated[
        Literal["n", "c", "ct"],
        "The terms in the test of the levels: n for none, c for a constant, ct for a trend as "
        "well. Under c and ct the differences have a constant.",
    ] = "c"
    level: Annotated[Level, "The level of each test."] = 0.05
    max_differences: Annotated[
        Count, Limits(ge=1, le=3), "The most unit roots at frequency zero that there may be."
    ] = 2
    period: PeriodOption = None
    null_draws: NullDrawsOption = 10_000
