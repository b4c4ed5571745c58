"""The options of the test, and the procedure that they come to at a given length."""

import dataclasses
import math
from typing import Annotated, Any, Literal

from pydantic import Field

from jaxts._analyses.sample_size import (
    cap_lags,
    capped_note,
    comfortable,
    length_needed,
    refuse_both_lags,
    require_length,
)
from jaxts._analyses.unit_root.prior import RootLower, RootSd, UnitRootPrior
from jaxts._errors import InputError
from jaxts._options import Count, Positive, resolve_prior
from jaxts._runtime.chains import RunLengths, RunOptions
from jaxts_kernels.autoregression import TERM_COUNT, Trend
from jaxts_kernels.models.unit_root import ModelSpace, Procedure, RootFamily

Method = Literal["auto", "exact", "sampler"]
_Lags = Annotated[Count, Field(le=40)]

_DEFAULT_MAX_LAGS = 4
_DEFAULT_MAX_BREAKS = 3
_LARGEST_ENUMERATION = 30_000_000


@dataclasses.dataclass(frozen=True)
class Effort:
    """The largest model space to enumerate, and the size of a sampler's run, unless told."""

    models: int
    lengths: RunLengths


# A fit is worth a second or two. In a study, each route costs about the same at the limit.
FIT = Effort(3_000_000, RunLengths(chains=32, warmup=1000, draws=2000))
STUDY = Effort(200_000, RunLengths(chains=4, warmup=250, draws=750))


@dataclasses.dataclass(frozen=True, kw_only=True)
class UnitRootOptions(RunOptions):
    trend: Trend = "c"
    lags: _Lags | None = None
    max_lags: _Lags | None = None
    max_breaks: Annotated[Count, Field(le=20)] | None = None
    min_regime: Positive | None = None
    prior: Any = "default"
    root_prior: RootFamily | None = None
    root_lower: RootLower | None = None
    root_sd: RootSd | None = None
    method: Method = "auto"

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

    def resolve(self, length: int, effort: Effort) -> tuple[Procedure, list[str]]:
        """Fix the defaults that depend on the length; also return notes on any cap."""
        space, notes = self._space(length)
        if self.method == "exact" and space.size > _LARGEST_ENUMERATION:
            raise InputError(
                f"method 'exact' takes at most {_LARGEST_ENUMERATION:,} models, and there are "
                f"{space.size:,}. Lower max_breaks, or use the sampler"
            )
        exact = self.method == "exact" or (self.method == "auto" and space.size <= effort.models)
        lengths = () if exact else self.run_lengths(effort.lengths)
        return Procedure(space, self.full_prior().standardize, *lengths), notes

    def _space(self, length: int) -> tuple[ModelSpace, list[str]]:
        terms = TERM_COUNT[self.trend]
        lags, notes = (self.max_lags if self.lags is None else self.lags), list[str]()
        if lags is None:
            # Lags give way first, to leave room for the breaks that were asked for, or for one.
            regimes = 2 if self.max_breaks is None else self.max_breaks + 1
            lags, notes = cap_lags(length, _DEFAULT_MAX_LAGS, terms * regimes)
        require_length(length, lags, terms, "max_lags" if self.lags is None else "lags")
        rows = length - lags - 1
        min_regime = self.min_regime or max(math.ceil(rows / 10), terms + 1)
        if min_regime > rows:
            raise InputError(f"min_regime should be at most the {rows} rows; got {min_regime}")
        possible = [
            m for m in range(rows // min_regime) if length >= length_needed(lags, terms * (m + 1))
        ]
        breaks = self.max_breaks if terms else 0
        if breaks is None:
            allowed = possible[: _DEFAULT_MAX_BREAKS + 1]
            breaks = max(
                (m for m in allowed if comfortable(length, lags, terms * (m + 1))), default=0
            )
            if breaks < _DEFAULT_MAX_BREAKS:
                notes.append(capped_note("max_breaks", _DEFAULT_MAX_BREAKS, breaks))
        elif breaks > possible[-1]:
            raise InputError(
                f"max_breaks should be at most {possible[-1]} for {rows} rows in regimes of at "
                f"least {min_regime}; got {breaks}"
            )
        return ModelSpace(length, self.trend, self.lags or 0, lags, breaks, min_regime), notes
