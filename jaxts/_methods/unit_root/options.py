"""The options of the Bayesian unit-root test."""

import dataclasses
from typing import Annotated, Literal

from jaxts._errors import InputError
from jaxts._method.options import CalibrationOptions, PriorOption, RunOptions, TrendOption
from jaxts._method.sample_size import refuse_both_lags
from jaxts._methods.unit_root.prior import RootFamily, RootLower, RootSd, UnitRootPrior
from jaxts._options import Count, Limits, Positive, resolve_prior

Route = Literal["auto", "exact", "sampler", "importance", "exact-or-sampler"]
_Lags = Annotated[Count, Limits(le=40)]
_Breaks = Annotated[Count, Limits(le=20)]


@dataclasses.dataclass(frozen=True, kw_only=True)
class UnitRootOptions(CalibrationOptions, RunOptions):
    trend: TrendOption = "c"
    lags: Annotated[_Lags | None, "Fix the number of lagged differences."] = None
    max_lags: Annotated[
        _Lags | None, "Average over 0 to this many lags. The default is 4, or fewer if short."
    ] = None
    max_breaks: Annotated[
        _Breaks | None, "The most breaks allowed. The default is 3, or fewer if short."
    ] = None
    min_regime: Annotated[
        Positive | None, "The fewest rows in a regime. The default is a tenth of the rows."
    ] = None
    prior: PriorOption = "default"
    root_prior: Annotated[RootFamily | None, "Replace the prior's shape below a root of one."] = (
        None
    )
    root_lower: Annotated[RootLower | None, "Replace the lower end of the root's range."] = None
    root_sd: Annotated[RootSd | None, "The sd of the normal root prior, centred on one."] = None
    method: Annotated[
        Route,
        "Enumerate the models, run the sampler, or draw the break dates by importance sampling. "
        "With auto, up to three million models are enumerated, but studies, bootstraps and tables "
        "of over 100 series use importance sampling, which exact-or-sampler never does.",
    ] = "auto"

    def __post_init__(self) -> None:
        super().__post_init__()
        refuse_both_lags(self.lags, self.max_lags)
        if self.trend == "n" and self.max_breaks:
            raise InputError(
                f"trend 'n' has no level to break, so max_breaks should be 0; got {self.max_breaks}"
            )
        if self.full_prior().root_prior != "normal" and self.root_sd is not None:
            raise InputError("root_sd belongs to the normal prior: set root_prior to 'normal'")

    def full_prior(self) -> UnitRootPrior:
        prior = resolve_prior(self.prior, UnitRootPrior)
        given = {name: getattr(self, name) for name in ("root_prior", "root_lower", "root_sd")}
        return dataclasses.replace(prior, **{k: v for k, v in given.items() if v is not None})
