"""The options of `jaxts.analyze`."""

import dataclasses
from typing import Annotated, Literal

from jaxts._options import Checked


@dataclasses.dataclass(frozen=True, kw_only=True)
class AnalyzeOptions(Checked):
    trend: Annotated[
        Literal["c", "ct"] | None,
        "The terms: c for a level, ct for a linear trend. By default each series gets its own.",
    ] = None
