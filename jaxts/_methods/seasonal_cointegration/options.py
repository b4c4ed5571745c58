"""The options, and the set of models that they leave open."""

import dataclasses
import itertools
from typing import Annotated, Literal, NamedTuple, get_args

from jaxts._errors import InputError
from jaxts._keywords import Spelling
from jaxts._method.options import Lags, PriorOption, RunOptions
from jaxts._method.sample_size import rows_needed
from jaxts._methods.cointegration.options import LagOrderOptions, PosteriorOptions, RunsOption
from jaxts._methods.seasonal_cointegration.prior import SeasonalCointegrationPrior
from jaxts._options import Count, Counts, Flag, resolve_prior, whole_numbers
from jaxts._words import counted

Trend = Literal["n", "rc", "c", "rt"]

FREQUENCIES = {"0": "Long-run", "2": "Half-yearly", "1": "Annual"}
"""Cycles a year, in the order of the ranks."""
MOST_SERIES, _MOST_LAGS, _MOST_MODELS = 6, 8, 1000


class Specification(NamedTuple):
    ranks: tuple[int, ...]
    trend: Trend
    seasonal: bool
    lags: int | None = None

    @property
    def restricted(self) -> tuple[bool, ...]:
        return self.trend in ("rc", "rt"), self.seasonal, self.seasonal

    @property
    def case(self) -> tuple[str, bool, int | None]:
        return self.trend, self.seasonal, self.lags

    @property
    def number(self) -> int:
        lags = 0 if self.lags is None else self.lags + 1
        digits = *self.ranks, get_args(Trend).index(self.trend), self.seasonal, lags
        return sum(digit * 10**place for place, digit in enumerate(digits))

    def __str__(self) -> str:
        seasonal = ", seasonal terms" if self.seasonal else ""
        lags = "" if self.lags is None else f", {counted(self.lags, 'lag')}"
        return f"ranks {','.join(map(str, self.ranks))}, trend {self.trend}{seasonal}{lags}"


@dataclasses.dataclass(frozen=True, kw_only=True)
class CointegrationOptions(LagOrderOptions):
    lags: Annotated[Lags, "The lagged yearly differences. The VAR's order is four more."] = 1
    trend: Annotated[
        Trend | None,
        "The terms: n for none, rc for a constant in the long-run relations, c for a free one, rt "
        "for that and a trend in the relations. The default compares them; with ranks it is c.",
    ] = None
    seasonal: Annotated[
        Flag | None,
        "Put seasonal terms in the seasonal relations. By default both ways are compared, or with "
        "ranks there are none.",
    ] = None
    prior: PriorOption = "default"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.full_prior()
        if self.most_lags > _MOST_LAGS:
            raise InputError(
                f"{self.lag_option} should be at most {_MOST_LAGS}, a VAR of order "
                f"{_MOST_LAGS + 4}; got {self.most_lags}"
            )

    def full_prior(self) -> SeasonalCointegrationPrior:
        return resolve_prior(self.prior, SeasonalCointegrationPrior)

    def models(self, length: int, count: int, ranks: Counts | None = None) -> list[Specification]:
        """List the models. What is not fixed varies as in the paper, without redundant terms."""
        self._require_size(length, count)
        if ranks is not None:
            if len(ranks) != 3 or max(ranks) > count:
                raise InputError(
                    f"ranks should be three numbers from 0 to {count}, the number of series: "
                    f"long run, half-yearly and annual; got {','.join(map(str, ranks))}"
                )
            terms = self.trend or "c", bool(self.seasonal)
            return [Specification(ranks, *terms, lags) for lags in self.compared_lags()]
        found: list[Specification] = []
        for own in itertools.product(range(count + 1), repeat=3):
            trends = get_args(Trend) if 0 < own[0] < count else ("n", "c")
            seasonals = [False, True] if any(own[1:]) else [False]
            seasonals = seasonals if self.seasonal is None else [self.seasonal]
            for trend in [self.trend] if self.trend else trends:
                found += [Specification(own, trend, seasonal) for seasonal in seasonals]
        found = [one._replace(lags=lags) for lags in self.compared_lags() for one in found]
        if len(found) > _MOST_MODELS:
            raise InputError(
                f"{count} series give {len(found):,} models, and at most {_MOST_MODELS:,} can "
                "be compared. Fix the trend or the lags, give ranks, or use four series or fewer"
            )
        return found

    def _require_size(self, length: int, count: int) -> None:
        if count > MOST_SERIES:
            raise InputError(
                f"the model takes at most {MOST_SERIES} series; got {count}. Pick some with column"
            )

        def needed(lags: int) -> int:
            return lags + 4 + rows_needed((lags + 5) * count + 4)

        if length < needed(self.most_lags):
            possible = [lags for lags in range(self.most_lags) if needed(lags) <= length]
            raise InputError(
                f"it is too short: with {self.lag_option}={self.most_lags}, {count} series need "
                f"{needed(self.most_lags)} quarters; got {length}"
                + (f", which allow at most {self.lag_option}={possible[-1]}" if possible else "")
            )


@dataclasses.dataclass(frozen=True, kw_only=True)
class CointegrationFitOptions(RunOptions, PosteriorOptions, CointegrationOptions):
    ranks: Annotated[
        Counts | None,
        "The numbers of long-run, half-yearly and annual relations. By default all are compared.",
        Spelling("R,R,R", parse=whole_numbers("ranks", "1,1,0")),
    ] = None
    period: Annotated[Count | None, "Give 4 to say that undated rows are quarters."] = None
    evidence: Annotated[
        Literal["smc", "prior"], "Temper from the prior, or take the paper's noisy average over it."
    ] = "smc"


@dataclasses.dataclass(frozen=True, kw_only=True)
class CointegrationStudyOptions(CointegrationOptions):
    runs: RunsOption = 1
