"""The options of the e-values of a unit root and of the ranks."""

import dataclasses
from typing import Annotated, Any, Literal

from jaxts._keywords import FIT_ONLY, Spelling
from jaxts._method.null_source import NullOptions
from jaxts._method.options import DesignTestOptions, TrendOption
from jaxts._options import Probability, check
from jaxts._runtime.run_lengths import ChainCount, DrawCount, WarmupCount

Cutoff = Literal["simulated", "asymptotic"] | float


def _number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


@dataclasses.dataclass(frozen=True, kw_only=True)
class FbstOptions(NullOptions, DesignTestOptions):
    cutoff: Annotated[
        Any,
        "The e-value below which a null is rejected. It is simulated under the null, or taken from "
        "the paper's asymptotic map from p-values, or given as a number.",
        Spelling("simulated|asymptotic|NUMBER", parse=_number_or_name),
    ] = "simulated"
    method: Annotated[
        Literal["exact", "sampler"], "Integrate, or count the paper's Gibbs draws.", FIT_ONLY
    ] = "exact"
    chains: Annotated[ChainCount, "The number of the sampler's chains.", FIT_ONLY] = 32
    warmup: Annotated[WarmupCount, "The sweeps that are dropped from each chain.", FIT_ONLY] = 250
    draws: Annotated[DrawCount, "The sweeps that are kept from each chain.", FIT_ONLY] = 2000

    def __post_init__(self) -> None:
        super().__post_init__()
        named = isinstance(self.cutoff, str)
        kind = Literal["simulated", "asymptotic"] if named else Probability
        object.__setattr__(self, "cutoff", check("cutoff", self.cutoff, kind))


@dataclasses.dataclass(frozen=True, kw_only=True)
class FbstUnitRootOptions(FbstOptions):
    trend: TrendOption = "c"
