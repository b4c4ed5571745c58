"""The keywords that every method takes."""

from collections.abc import Callable, Sequence
from os import PathLike
from typing import Annotated

from jaxts._data.options import Reading
from jaxts._docstrings import F, documented
from jaxts._keywords import Spelling, keywords_of
from jaxts._method.declaration import Method
from jaxts._options import Device


class Common(Reading, total=False):
    """How the data are read and transformed, and where the work is done."""

    log: Annotated[bool, "Analyse the logarithm."]
    log_column: Annotated[
        str | Sequence[str] | None,
        "Analyse the logarithm of these columns, and the others as they are.",
        Spelling("NAME", repeated=True),
    ]
    logit: Annotated[bool, "Analyse the log odds of a rate between 0 and 1."]
    percent: Annotated[bool, "With logit, take the rate to run from 0 to 100."]
    difference: Annotated[int | None, "Take so many differences, after any logarithm."]
    seasonal_difference: Annotated[int | None, "Take so many differences from a year before."]
    seed: Annotated[int, "The same seed gives the same result."]
    device: Annotated[Device, "The kind of device. With auto, the GPUs are used if JAX has any."]
    devices: Annotated[int | None, "How many cores or accelerators to use. By default all are."]
    progress: Annotated[bool, "Show progress on standard error when the work takes long."]
    report: Annotated[
        str | PathLike[str] | None, "Also write an HTML page to this file.", Spelling("OUT.html")
    ]
    plot: Annotated[
        str | PathLike[str] | None,
        "Also write the plots, as .pdf, .svg or .png. A PDF has a page for each; in the other "
        "formats, further plots go to OUT-2.svg and so on.",
        Spelling("OUT.pdf"),
    ]


RECORDED = {"log": False, "logit": False, "percent": False, "seed": 0}
"""The defaults of those keywords that a result always records among its settings."""

TRANSFORMS = "log", "logit", "percent", "log_column", "difference", "seasonal_difference"

COMMON = keywords_of(Common, {**RECORDED, "device": "auto", "progress": True})


def documents(method: Method) -> Callable[[F], F]:
    """Return a decorator that gives a method's public function the help of all its options."""
    return documented(method.keywords(), COMMON)
