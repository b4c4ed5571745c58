"""The size of a sampler's run, and its limits."""

from typing import Annotated, NamedTuple

from jaxts._options import Count, Limits

ChainCount = Annotated[Count, Limits(ge=2, le=4096)]
DrawCount = Annotated[Count, Limits(ge=10, le=10**7)]
WarmupCount = Annotated[Count, Limits(le=10**7)]


class RunLengths(NamedTuple):
    chains: int
    warmup: int
    draws: int
