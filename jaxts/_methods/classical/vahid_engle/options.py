"""The options of Vahid and Engle's test."""

import dataclasses
from typing import Annotated, Literal

from jaxts._errors import InputError
from jaxts._method.options import DesignTestOptions
from jaxts._options import Count


@dataclasses.dataclass(frozen=True, kw_only=True)
class VahidEngleOptions(DesignTestOptions):
    rank: Annotated[
        Count | None, "The cointegration rank. By default Johansen's test picks it."
    ] = None
    form: Annotated[
        Literal["weak", "strong"],
        "A weak co-feature does not depend on past changes; a strong one, nor on the relations.",
    ] = "strong"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.lags:
            raise InputError(
                "the test needs lags of 1 or more: with none, the rank settles the number of cycles"
            )


@dataclasses.dataclass(frozen=True, kw_only=True)
class VahidEngleStudyOptions(VahidEngleOptions):
    rank: Annotated[Count, "The cointegration rank, which a study takes as known."] = 1
