"""The options of Johansen's tests."""

import dataclasses
from typing import Annotated, Literal

from jaxts._errors import InputError
from jaxts._method.null_source import NullOptions
from jaxts._method.options import DesignTestOptions, Lags
from jaxts._options import Checked, Flag

RankStatistic = Literal["trace", "max_eigenvalue"]


@dataclasses.dataclass(frozen=True, kw_only=True)
class JohansenOptions(NullOptions, DesignTestOptions):
    _none_means_default = ("lags",)

    lags: Annotated[Lags, "The lagged differences. The default is 1, or 0 with by_season."] = 1
    rank_by: Annotated[RankStatistic, "The statistic that picks the rank."] = "trace"
    by_season: Annotated[Flag, "Test each series alone, as the yearly system of its seasons."] = (
        False
    )


@dataclasses.dataclass(frozen=True, kw_only=True)
class YearlyOptions(JohansenOptions):
    """The options of the test on one series, whose seasons form a yearly system (Franses 1994)."""

    lags: Annotated[Lags, "The lagged yearly differences."] = 0
    by_season: Annotated[Flag, "This picks the variant."] = True

    def __post_init__(self) -> None:
        Checked.__post_init__(self)
        if self.seasonal:
            raise InputError("by_season leaves one row a year, so seasonal dummies do not apply")

    def of_years(self) -> JohansenOptions:
        """Return the options for the yearly system."""
        return dataclasses.replace(self, period=None, by_season=False)
