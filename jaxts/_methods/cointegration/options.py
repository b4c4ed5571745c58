"""The options that the Bayesian cointegration models share."""

import dataclasses
from typing import Annotated, Any

from jaxts._keywords import Spelling
from jaxts._method.options import CalibrationOptions, CoverageOption, Horizon
from jaxts._options import Limits, Names, Number, Positive, reject_unknown

RunsOption = Annotated[Positive, Limits(le=64), "The tempered runs behind each model's evidence."]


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
