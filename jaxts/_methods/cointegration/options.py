"""The options that the Bayesian cointegration models share."""

import dataclasses
from collections.abc import Sequence
from typing import Annotated, Any

from jaxts._keywords import Spelling
from jaxts._method.options import CalibrationOptions, CoverageOption, Horizon, Lags
from jaxts._method.sample_size import refuse_both_lags
from jaxts._options import Checked, Limits, Names, Number, Positive, reject_unknown

RunsOption = Annotated[Positive, Limits(le=64), "The tempered runs behind each model's evidence."]


@dataclasses.dataclass(frozen=True, kw_only=True)
class LagOrderOptions(Checked):
    """The lag order is fixed, or else all orders up to a limit are compared on common rows."""

    lags: Annotated[Lags, "The lagged differences."] = 1
    max_lags: Annotated[Lags | None, "Average over the lags from 0 to this many instead."] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        refuse_both_lags(None if self.lags == type(self).lags else self.lags, self.max_lags)

    @property
    def most_lags(self) -> int:
        return self.lags if self.max_lags is None else self.max_lags

    @property
    def lag_option(self) -> str:
        """The name of the option that set `most_lags`."""
        return "lags" if self.max_lags is None else "max_lags"

    def compared_lags(self) -> Sequence[int | None]:
        """Return the ``lags`` of the models, which is None where they are fixed."""
        return [None] if self.max_lags is None else range(self.max_lags + 1)


@dataclasses.dataclass(frozen=True, kw_only=True)
class PosteriorOptions(CalibrationOptions):
    """The options of a fit's draws and summaries, which a study does not make."""

    normalize: Annotated[
        Names | None,
        "The series on which to normalise the relations. By default they are the first ones.",
        Spelling("NAME"),
    ] = None
    horizon: Annotated[Horizon, "The steps of forecasts, responses and variance shares."] = 8
    coverage: CoverageOption = 0.95
    precision: Annotated[
        Number,
        Limits(ge=0.01, le=1),
        "The standard error to reach in each log evidence that counts.",
    ] = 0.1

    def pivots(self, names: list[str]) -> list[int]:
        """Return the series' positions, in the order in which relations are normalised on them."""
        chosen = self.normalize or ()
        reject_unknown(chosen, names, "series to normalize on")
        return [names.index(name) for name in dict.fromkeys([*chosen, *names])]


def evidence_figures(result: Any) -> tuple[list[float], float]:
    """Return what `jaxts.benchmark` compares: the best model's log evidence and its error."""
    return [result.log_evidence], result.models[0].log_evidence_error
