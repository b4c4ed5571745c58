"""Choosing the lags of a classical test's regression."""

import dataclasses
from typing import Annotated, ClassVar, Literal

from jaxts._errors import InputError
from jaxts._method.options import Lags
from jaxts._method.sample_size import cap_lags, require_length, schwert
from jaxts._options import Checked

Criterion = Literal["aic", "bic", "maic"]


@dataclasses.dataclass(frozen=True, kw_only=True)
class LagOptions(Checked):
    """The lags are either fixed, or picked by a criterion."""

    default_criterion: ClassVar[Criterion] = "aic"

    lags: Annotated[Lags | None, "Fix the number of lagged differences."] = None
    max_lags: Annotated[
        Lags | None, "Pick the lags up to this many. The default is 12 (T/100)^(1/4), rounded up."
    ] = None
    criterion: Annotated[Criterion | None, "What picks the lags. The default is aic."] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.lags is not None and (self.max_lags is not None or self.criterion is not None):
            raise InputError(
                "lags fixes the lag order, so it goes with neither max_lags nor criterion"
            )

    def most_lags(self, length: int) -> int:
        """Return the default of ``max_lags``, before any cap."""
        return schwert(length)

    def lags_at(self, length: int, terms: int) -> tuple[int, Criterion | None, list[str]]:
        """Return the (most) lags for this length, their criterion, and a note on any cap."""
        if self.lags is not None:
            require_length(length, self.lags, terms, "lags")
            return self.lags, None, []
        lags, notes = cap_lags(length, self.most_lags(length), terms)
        if self.max_lags is not None:
            lags, notes = self.max_lags, []
        require_length(length, lags, terms, "max_lags")
        return lags, self.criterion or self.default_criterion, notes


@dataclasses.dataclass(frozen=True, kw_only=True)
class MaicOptions(LagOptions):
    """By default these tests pick their lags by the modified AIC of Ng and Perron (2001)."""

    default_criterion: ClassVar[Criterion] = "maic"

    criterion: Annotated[Criterion | None, "What picks the lags. The default is maic."] = None


@dataclasses.dataclass(frozen=True, kw_only=True)
class BicOptions(LagOptions):
    """By default these tests pick their lags by BIC."""

    default_criterion: ClassVar[Criterion] = "bic"

    criterion: Annotated[Criterion | None, "What picks the lags. The default is bic."] = None


def lags_text(lags: int, criterion: str | None, max_lags: int | None) -> str:
    return f"{lags} (by {criterion.upper()}, of at most {max_lags})" if criterion else str(lags)
