"""The terms in which a method tells `jaxts.analyze` whether it suits a table."""

from typing import Any, NamedTuple

# Beyond these sizes, the slower methods are left to be run by hand.
_FEW_SERIES, _LONGEST_SHORT = 12, 2000


class Overview(NamedTuple):
    """The facts about a table that decide which methods suit it."""

    size: int
    """The number of series."""
    longest: int
    period: int | None
    """The seasons in a year, if there are enough years for the seasonal methods."""
    trend: str
    """It is "ct" if the series in hand trend, and otherwise "c"."""

    @property
    def few(self) -> bool:
        return self.size <= _FEW_SERIES

    @property
    def short(self) -> bool:
        return self.longest <= _LONGEST_SHORT

    @property
    def system_terms(self) -> dict[str, Any]:
        """The options that give a system its deterministic terms."""
        terms = {"trend": "c" if self.trend == "ct" else "rc"}
        return {**terms, "seasonal": True} if self.period else terms


class Advice(NamedTuple):
    """A method suits the table with these ``options``."""

    run: bool
    """If this is false the method is slow here, and its command is only suggested."""
    options: dict[str, Any]


def always(table: Overview) -> Advice:
    """Advise a quick test of one series."""
    return Advice(True, {"trend": table.trend})


def with_seasons(table: Overview) -> Advice | None:
    """Advise a test that needs seasons."""
    return Advice(table.few, {"trend": table.trend}) if table.period else None


def as_system(table: Overview) -> Advice | None:
    """Advise a quick test of a system."""
    return Advice(True, table.system_terms) if table.few else None
