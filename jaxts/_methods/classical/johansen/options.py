"""The options of Johansen's tests."""

import dataclasses
from typing import Annotated, Literal

from jaxts._errors import InputError
from jaxts._method.null_source import NullOptions
from jaxts._method.options import CalibrationOptions, DesignTestOptions, Lags
from jaxts._method.restrictions import RestrictionOptions
from jaxts._options import Checked, Count, Flag

RankStatistic = Literal["trace", "max_eigenvalue"]


@dataclasses.dataclass(frozen=True, kw_only=True)
class JohansenOptions(RestrictionOptions, CalibrationOptions, NullOptions, DesignTestOptions):
    _none_means_default = ("lags",)

    lags: Annotated[Lags, "The lagged differences. The default is 1, or 0 with by_season."] = 1
    max_lags: Annotated[
        Lags | None,
        "Pick the lags up to this many. With only a criterion it is 12 (T/100)^(1/4), or as many "
        "as leave three rows to a coefficient.",
    ] = None
    criterion: Annotated[
        Literal["aic", "bic", "hqic"] | None, "What picks the lags. With only max_lags it is aic."
    ] = None
    rank: Annotated[
        Count | None, "The rank of the estimates and restrictions. By default the test picks it."
    ] = None
    rank_by: Annotated[RankStatistic, "The statistic that picks the rank."] = "trace"
    by_season: Annotated[Flag, "Test each series alone, as the yearly system of its seasons."] = (
        False
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.picks_lags and self.lags != type(self).lags:
            raise InputError(
                "lags fixes the lag order, so it goes with neither max_lags nor criterion"
            )

    @property
    def picks_lags(self) -> bool:
        return self.max_lags is not None or self.criterion is not None

    def with_lags(self, lags: int) -> "JohansenOptions":
        return dataclasses.replace(self, lags=lags, max_lags=None, criterion=None)


@dataclasses.dataclass(frozen=True, kw_only=True)
class YearlyOptions(JohansenOptions):
    """The options of the test on one series, whose seasons form a yearly system (Franses 1994)."""

    lags: Annotated[Lags, "The lagged yearly differences."] = 0
    by_season: Annotated[Flag, "This picks the variant."] = True

    def __post_init__(self) -> None:
        Checked.__post_init__(self)
        if self.seasonal:
            raise InputError("by_season leaves one row a year, so seasonal dummies do not apply")
        for name in "max_lags", "criterion", "restrict", "weakly_exogenous", "calibrate":
            if getattr(self, name) is not None:
                raise InputError(
                    f"{name} is for a system of series, so it does not go with by_season"
                )

    def of_years(self) -> JohansenOptions:
        """Return the options for the yearly system."""
        return dataclasses.replace(self, period=None, by_season=False)
