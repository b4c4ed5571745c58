"""The options of the HEGY tests."""

import dataclasses
from typing import Annotated

from jaxts._method.lag_choice import LagOptions
from jaxts._method.null_source import NullOptions
from jaxts._method.options import PeriodOption, TrendOption
from jaxts._options import Flag


@dataclasses.dataclass(frozen=True, kw_only=True)
class HegyOptions(NullOptions, LagOptions):
    trend: TrendOption = "c"
    seasonal: Annotated[Flag, "Add seasonal dummies, which most series need."] = False
    period: PeriodOption = None
