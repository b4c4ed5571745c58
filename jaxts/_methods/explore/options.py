"""The options of a first look at a series."""

import dataclasses
from typing import Annotated

from jaxts._method.options import PeriodOption
from jaxts._options import Checked, Count, Limits


@dataclasses.dataclass(frozen=True, kw_only=True)
class ExploreOptions(Checked):
    max_lags: Annotated[
        Annotated[Count, Limits(ge=1, le=10_000)] | None,
        "The last lag of the correlations and of the Ljung-Box test. The default is 10 log10 of "
        "the length, or two years of seasons if that is more, but under half the length.",
    ] = None
    period: PeriodOption = None
