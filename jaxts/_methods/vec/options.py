"""The options, and the set of models that they leave open."""

import dataclasses
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, get_args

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
from jaxts._methods.cointegration.options import PosteriorOptions, RunsOption
from jaxts._methods.vec.prior import VecPrior
from jaxts._options import Checked, Convert, Count, Limits, Numbers, field_names, resolve_prior
from jaxts._words import counted

Form = Literal["vec", "weak", "strong"]
_MOST_SERIES, _MOST_ROOTS = 8, 64
_TRENDS = Spelling("n|rc|c|rt|ct", parse=str)


def _as_trends(value: Any) -> Any:
    return tuple(map(str.strip, value.split(","))) if isinstance(value, str) else value


Trends = Annotated[tuple[SystemTrend, ...], Convert(_as_trends), Limits(min_length=1)]


class Specification(NamedTuple):
    form: Form
    rank: int
    cofeatures: int
    trend: SystemTrend

    @property
    def case(self) -> str:
        return self.trend

    @property
    def restricted(self) -> bool:
        return self.trend in ("rc", "rt")

    @property
    def number(self) -> int:
        form, trend = get_args(Form).index(self.form), get_args(SystemTrend).index(self.trend)
        digits = form, self.rank, self.cofeatures, trend
        return sum(digit * 100**place for place, digit in enumerate(digits))

    def __str__(self) -> str:
        cycles = f", {self.form} form with {counted(self.cofeatures, 'co-feature')}"
        return f"rank {self.rank}{cycles if self.cofeatures else ''}, trend {self.trend}"


@dataclasses.dataclass(frozen=True, kw_only=True)
class VecOptions(Checked):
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

    def full_prior(self) -> VecPrior:
        return resolve_prior(self.prior, VecPrior)

    def trends(self) -> list[SystemTrend]:
        return list(dict.fromkeys(self.trend or ["c"]))

    def design(self) -> DesignOptions:
        """Return the options of the regression that holds all the models."""
        widest = max(self.trends(), key=get_args(SystemTrend).index)
        return DesignOptions(
            trend=widest, lags=self.lags, seasonal=self.seasonal, period=self.period
        )

    def models(self, count: int) -> list[Specification]:
        if count > _MOST_SERIES:
            raise InputError(
                f"the model takes at most {_MOST_SERIES} series; got {count}. Pick some with column"
            )
        if count * (self.lags + 1) > _MOST_ROOTS:
            raise InputError(
                f"with {count} series, lags should be at most {_MOST_ROOTS // count - 1}; got "
                f"{self.lags}"
            )
        if (self.rank or 0) > count:
            raise InputError(
                f"rank should be at most {count}, the number of series; got {self.rank}"
            )
        # A term in the relations needs a relation, unless the user asks for that very model.
        smaller, trends = {"rc": "n", "rt": "c"}, self.trends()
        return [
            Specification(*own, trend)
            for own in self._structures(count)
            for trend in trends
            if own[1] or smaller.get(trend) not in trends
        ]

    def _structures(self, count: int) -> list[tuple[Form, int, int]]:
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

    def __post_init__(self) -> None:
        super().__post_init__()
        both_given = self.form and self.cofeatures is not None
        if both_given and (self.form == "vec") != (self.cofeatures == 0):
            raise InputError(
                "a plain VEC has no co-features, and the other forms have at least one; got "
                f"form {self.form} with cofeatures={self.cofeatures}"
            )
        if not self.lags and self.form in (None, "weak") and self.cofeatures != 0:
            raise InputError(
                "the weak form restricts the lagged differences, so it needs lags of 1 or more. "
                "With no lags, use vec"
            )

    def trends(self) -> list[SystemTrend]:
        return super().trends() if self.trend or self.form else ["c", "rc"]

    def _structures(self, count: int) -> list[tuple[Form, int, int]]:
        ranks = range(1, count) if self.rank is None else [self.rank]
        found = [
            (form, rank, cofeatures)
            for form in get_args(Form)
            for rank in ranks
            for cofeatures in self._possible(form, rank, count)
            if self.form in (None, form) and self.cofeatures in (None, cofeatures)
        ]
        if not found:
            raise InputError(self._why_impossible(count))
        return found

    def _possible(self, form: Form, rank: int, count: int) -> range:
        if form != "strong":
            return range(1, count) if form == "weak" else range(1)
        # With no relations the two forms are one model.
        most = min(count - rank, count - 1) if rank or self.form else 0
        return range(1 if self.lags else count - rank, most + 1)

    def _why_impossible(self, count: int) -> str:
        fixed = {"rank": self.rank, "cofeatures": self.cofeatures}
        given = " and ".join(f"{name}={x}" for name, x in fixed.items() if x is not None)
        if (self.cofeatures or 0) >= count:
            return (
                f"cofeatures should be below {count}, the number of series, to leave a cycle; "
                f"got {self.cofeatures}"
            )
        if not self.lags:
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


@dataclasses.dataclass(frozen=True, kw_only=True)
class CommonCyclesFitOptions(CommonCyclesOptions, VecFitOptions):
    """The options of `jaxts.common_cycles`."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class VecStudyOptions(VecOptions):
    runs: RunsOption = 1


@dataclasses.dataclass(frozen=True, kw_only=True)
class CommonCyclesStudyOptions(CommonCyclesOptions, VecStudyOptions):
    """The options of a study, in which an answer is a form, a rank and a number of co-features."""
