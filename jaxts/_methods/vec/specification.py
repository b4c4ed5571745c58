"""One of the models that `vec` and `common_cycles` compare, with and without restrictions."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

from jaxts._errors import InputError
from jaxts._method.options import SystemTrend
from jaxts._method.restrictions import Restrictions
from jaxts._words import counted

Form = Literal["vec", "weak", "strong"]


class Specification(NamedTuple):
    form: Form
    rank: int
    cofeatures: int
    trend: SystemTrend
    lags: int | None = None
    constrained: bool = False
    """Whether the user's restrictions hold in it."""

    @property
    def case(self) -> tuple[str, int | None]:
        return self.trend, self.lags

    @property
    def restricted(self) -> bool:
        return self.trend in ("rc", "rt")

    @property
    def number(self) -> int:
        form, trend = get_args(Form).index(self.form), get_args(SystemTrend).index(self.trend)
        digits = form, self.rank, self.cofeatures, trend
        variant = (0 if self.lags is None else self.lags + 1) + 100 * self.constrained
        return sum(digit * 100**place for place, digit in enumerate(digits)) + variant * 10**7

    def coefficients(self, count: int, lags: int) -> int:
        """Return the number of free loadings and lag coefficients among ``count`` series."""
        lagged, cycles = count * lags, count - self.cofeatures
        responses = cycles if self.form == "strong" else count
        return self.rank * responses + cycles * (lagged + self.cofeatures)

    def __str__(self) -> str:
        cycles = f", {self.form} form with {counted(self.cofeatures, 'co-feature')}"
        lags = "" if self.lags is None else f", {counted(self.lags, 'lag')}"
        held = ", restricted" if self.constrained else ""
        return (
            f"rank {self.rank}{cycles if self.cofeatures else ''}, trend {self.trend}{lags}{held}"
        )


def restrictable(
    models: Sequence[Specification], restrictions: Restrictions, count: int
) -> list[Specification]:
    """Return the models of ``count`` series that can be restricted. If none can, say why.

    In the strong form a series' response passes through the cycles, so it cannot be fixed alone.
    """
    if not restrictions:
        return []
    ranked = [one for one in models if 0 < one.rank <= restrictions.highest_rank(count)]
    if not ranked:
        restrictions.require_room(min((one.rank for one in models if one.rank), default=0), count)
    found = [one for one in ranked if one.form != "strong" or not restrictions.exogenous]
    if not found:
        raise InputError(
            "in the strong form the series respond through the cycles, so none can be made weakly "
            "exogenous alone. Use the weak form, which holds the strong one"
        )
    return found


def constrained(models: Sequence[Specification]) -> list[Specification]:
    return [one._replace(constrained=True) for one in models]
