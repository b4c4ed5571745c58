"""The options, and the set of models that they leave open."""

import dataclasses
from typing import Annotated, Any, ClassVar, Literal, get_args

from jaxts._errors import InputError
from jaxts._keywords import Spelling
from jaxts._method.options import (
    DesignOptions,
    Lags,
    PriorOption,
    RunOptions,
    SeasonalOption,
    SystemTrend,
)
from jaxts._method.restrictions import RestrictionOptions
from jaxts._methods.cointegration.options import LagOrderOptions, PosteriorOptions, RunsOption
from jaxts._methods.vec.prior import VecPrior
from jaxts._methods.vec.specification import Form, Specification
from jaxts._options import Convert, Count, Limits, Numbers, field_names, resolve_prior

_MOST_SERIES, _MOST_ROOTS = 8, 64
_TRENDS = Spelling("n|rc|c|rt|ct", parse=str)


def _as_trends(value: Any) -> Any:
    return tuple(map(str.strip, value.split(","))) if isinstance(value, str) else value


Trends = Annotated[tuple[SystemTrend, ...], Convert(_as_trends), Limits(min_length=1)]


@dataclasses.dataclass(frozen=True, kw_only=True)
class VecOptions(RestrictionOptions, LagOrderOptions):
    has_cycles: ClassVar[bool] = False

    lags: Annotated[Lags, "The lagged differences. The VAR's order is one more."] = 1
    trend: Annotated[
        Trends | None,
        "The terms: n for none, c (the default) for a constant, ct for a trend as well. With rc "
        "and rt, the last term enters the relations alone. Several, as in rc,c, are compared.",
        _TRENDS,
    ] = None
    seasonal: SeasonalOption = False
    period: Annotated[Count | None, "The seasons in a year. By default the dates say."] = None
    rank: Annotated[Count | None, "The number of relations. By default ranks are compared."] = None
    prior: PriorOption = "default"
    update: Annotated[
        Literal["normal", "bingham"], "Draw the vectors as normal ones, or as an orthonormal basis."
    ] = "normal"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.full_prior().cofeature_vectors and not self.has_cycles:
            raise InputError("a prior with cofeature_vectors is for common-cycles")
        self.design()
        if self.restrict and self.full_prior().cointegrating_vectors:
            raise InputError("give either restrict or a prior with cointegrating_vectors")
        if self.restrict and self.update == "bingham":
            raise InputError("restrict needs the normal update, since a basis cannot move along it")

    def is_matched(self) -> bool:
        """Return whether the cycles have the matched prior."""
        return False

    def full_prior(self) -> VecPrior:
        return resolve_prior(self.prior, VecPrior)

    def trends(self) -> list[SystemTrend]:
        return list(dict.fromkeys(self.trend or ["c"]))

    def design(self) -> DesignOptions:
        """Return the options of the regression that holds all the models."""
        widest = max(self.trends(), key=get_args(SystemTrend).index)
        return DesignOptions(
            trend=widest, lags=self.most_lags, seasonal=self.seasonal, period=self.period
        )

    def models(self, count: int) -> list[Specification]:
        if count > _MOST_SERIES:
            raise InputError(
                f"the model takes at most {_MOST_SERIES} series; got {count}. Pick some with column"
            )
        if count * (self.most_lags + 1) > _MOST_ROOTS:
            raise InputError(
                f"with {count} series, {self.lag_option} should be at most "
                f"{_MOST_ROOTS // count - 1}; got {self.most_lags}"
            )
        if (self.rank or 0) > count:
            raise InputError(
                f"rank should be at most {count}, the number of series; got {self.rank}"
            )
        # A term in the relations needs a relation, unless the user asks for that very model.
        smaller, trends = {"rc": "n", "rt": "c"}, self.trends()
        found = [
            Specification(*own, trend, lags)
            for lags in self.compared_lags()
            for own in self._structures(count, self.most_lags if lags is None else lags)
            for trend in trends
            if own[1] or smaller.get(trend) not in trends
        ]
        if not found:
            raise InputError(self._why_impossible(count))
        return found

    def _why_impossible(self, count: int) -> str:
        return f"no model of {count} series has rank={self.rank}"

    def _structures(self, count: int, lags: int) -> list[tuple[Form, int, int]]:
        return [("vec", rank, 0) for rank in range(count + 1) if self.rank in (None, rank)]


@dataclasses.dataclass(frozen=True, kw_only=True)
class CommonCyclesOptions(VecOptions):
    has_cycles: ClassVar[bool] = True

    trend: Annotated[
        Trends | None,
        "The terms, as in vec. By default c and rc are compared, or with a form it is c.",
        _TRENDS,
    ] = None
    form: Annotated[
        Form | None,
        "In the weak form some combinations of the changes do not depend on past changes, and in "
        "the strong form nor on the relations. A plain vec has none. By default all are compared.",
    ] = None
    cofeatures: Annotated[
        Count | None, "The number of such combinations. By default the numbers are compared."
    ] = None
    cycle_prior: Annotated[
        Literal["matched", "product"] | None,
        "The matched prior gives the cycles the strength that they have in a plain VEC, and is the "
        "default. The product of normal factors is the paper's, and goes with its prior.",
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        both_given = self.form and self.cofeatures is not None
        if both_given and (self.form == "vec") != (self.cofeatures == 0):
            raise InputError(
                "a plain VEC has no co-features, and the other forms have at least one; got "
                f"form {self.form} with cofeatures={self.cofeatures}"
            )
        if not self.most_lags and self.form in (None, "weak") and self.cofeatures != 0:
            raise InputError(
                "the weak form restricts the lagged differences, so it needs lags of 1 or more. "
                "With no lags, use vec"
            )

    def is_matched(self) -> bool:
        if self.cycle_prior:
            return self.cycle_prior == "matched"
        prior = self.full_prior()
        return prior.scaled and not prior.tied and not prior.cofeature_vectors

    def trends(self) -> list[SystemTrend]:
        return super().trends() if self.trend or self.form else ["c", "rc"]

    def _structures(self, count: int, lags: int) -> list[tuple[Form, int, int]]:
        ranks = range(1, count) if self.rank is None else [self.rank]
        return [
            (form, rank, cofeatures)
            for form in get_args(Form)
            for rank in ranks
            for cofeatures in self._possible(form, rank, count, lags)
            if self.form in (None, form) and self.cofeatures in (None, cofeatures)
        ]

    def _possible(self, form: Form, rank: int, count: int, lags: int) -> range:
        if form != "strong":
            return range(1, count if lags else 1) if form == "weak" else range(1)
        # With no relations the two forms are one model.
        most = min(count - rank, count - 1) if rank or self.form else 0
        return range(1 if lags else count - rank, most + 1)

    def _why_impossible(self, count: int) -> str:
        fixed = {"rank": self.rank, "cofeatures": self.cofeatures}
        given = " and ".join(f"{name}={x}" for name, x in fixed.items() if x is not None)
        if (self.cofeatures or 0) >= count:
            return (
                f"cofeatures should be below {count}, the number of series, to leave a cycle; "
                f"got {self.cofeatures}"
            )
        if not self.most_lags:
            return (
                "with no lags the relations are the only cycles, so in the strong form rank plus "
                f"cofeatures is {count}, the number of series, and neither is 0; got {given}"
            )
        return (
            "in the strong form every relation is one of the cycles, so rank plus cofeatures is at "
            f"most {count}, the number of series, with at least one co-feature; got {given}"
        )


def _parse_future(given: list[str]) -> dict[str, list[float]]:
    paths = {}
    for text in given:
        name, _, values = text.rpartition("=")
        try:
            paths[name] = [float(value) for value in values.split(",")]
        except ValueError:
            name = ""
        if not name:
            raise InputError(
                f"future should be a name and numbers, such as oil=50,52; got {text!r}"
            )
    return paths


@dataclasses.dataclass(frozen=True, kw_only=True)
class VecFitOptions(RunOptions, PosteriorOptions, VecOptions):
    _none_means_default = (
        "lags",
        "seasonal",
        "prior",
        "update",
        "evidence",
        *field_names(PosteriorOptions),
    )

    future: Annotated[
        dict[str, Numbers] | None,
        "By name, a regressor's value ahead, or one for each step. By default it keeps its last.",
        Spelling("NAME=X,...", parse=_parse_future, repeated=True),
    ] = None
    evidence: Annotated[
        Literal["smc", "savage-dickey"],
        "Temper from the prior, or use the paper's unreliable ratio.",
    ] = "smc"

    def __post_init__(self) -> None:
        super().__post_init__()
        is_restricted = self.restrict or self.weakly_exogenous
        if self.evidence == "savage-dickey" and (is_restricted or self.max_lags is not None):
            raise InputError("restrictions and max_lags need the default evidence, smc")
        if self.calibrate and is_restricted:
            raise InputError("calibrate tests the rank without restrictions, so run the two apart")


@dataclasses.dataclass(frozen=True, kw_only=True)
class CommonCyclesFitOptions(CommonCyclesOptions, VecFitOptions):
    """The options of `jaxts.common_cycles`."""

    def is_matched(self) -> bool:
        if self.evidence == "savage-dickey" and self.cycle_prior == "matched":
            raise InputError("the Savage-Dickey ratio needs the product prior")
        return self.evidence != "savage-dickey" and super().is_matched()


@dataclasses.dataclass(frozen=True, kw_only=True)
class VecStudyOptions(VecOptions):
    runs: RunsOption = 1


@dataclasses.dataclass(frozen=True, kw_only=True)
class CommonCyclesStudyOptions(CommonCyclesOptions, VecStudyOptions):
    """The options of a study, in which an answer is a form, a rank and a number of co-features."""
