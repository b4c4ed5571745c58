"""The options of the search for the order of integration."""

import dataclasses
from typing import Annotated, Any, Literal

from jaxts._method.lag_choice import BicOptions
from jaxts._method.options import NullDrawsOption, PeriodOption
from jaxts._options import Count, Level, Limits


@dataclasses.dataclass(frozen=True, kw_only=True)
class IntegrationOrderOptions(BicOptions):
    # The lags are by BIC: a needless lag costs power, and a lack of power means a needless
    # difference.
    trend: Annotated[
        Literal["n", "c", "ct"],
        "The terms in the test of the levels: n for none, c for a constant, ct for a trend as "
        "well. Under c and ct the differences have a constant.",
    ] = "c"
    level: Annotated[Level, "The level of each test."] = 0.05
    max_differences: Annotated[
        Count,
        Limits(ge=1, le=3),
        "The most ordinary differences, after any seasonal one that there may be.",
    ] = 2
    seasonal_test: Annotated[
        Literal["hegy", "canova-hansen", "ocsb"], "The test that decides on a seasonal difference."
    ] = "hegy"
    period: PeriodOption = None
    null_draws: NullDrawsOption = 100_000

    def for_each_test(self) -> dict[str, Any]:
        """Return the options that the tests with lagged differences share."""
        criterion = self.criterion or (self.default_criterion if self.lags is None else None)
        given = {name: getattr(self, name) for name in ("lags", "max_lags", "null_draws")}
        return given | {"criterion": criterion}
