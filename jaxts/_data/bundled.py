"""The data sets that ship with the package. ``examples/SOURCES.md`` credits them."""

import io
from importlib import resources
from typing import TYPE_CHECKING

from jaxts._options import reject_unknown

if TYPE_CHECKING:
    import pandas as pd

_FOLDER = resources.files("jaxts._data") / "examples"


def example_text(name: str) -> str:
    files = (file.name for file in _FOLDER.iterdir())
    names = sorted(file.removesuffix(".csv") for file in files if file.endswith(".csv"))
    reject_unknown([name], names, "example")
    return (_FOLDER / f"{name}.csv").read_text(encoding="utf-8")


def example(name: str) -> "pd.DataFrame":
    """Return one of the public data sets that ship with jaxts.

    Args:
        name: One of nile, macrodata, danish_data, elec_equip, elnino and co2.

    Returns:
        A data frame with a column for each series, indexed by period.

    >>> import jaxts
    >>> jaxts.example("nile").shape
    (100, 1)
    """
    import pandas as pd

    frame = pd.read_csv(io.StringIO(example_text(name)), index_col=0, converters={0: str})
    frequency = str(frame.index.name)[0].upper()
    return frame.set_axis(pd.PeriodIndex(frame.index, freq=frequency))
