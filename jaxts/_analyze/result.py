"""The result of `analyze`, and how it reads."""

import dataclasses
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import pandas as pd

from jaxts._data.series import Series
from jaxts._data.table import listing
from jaxts._method.result import Failure, Storable, as_plain
from jaxts._method.results import Results
from jaxts._method.series_plot import plot_series
from jaxts._report.summary import Summary, Table
from jaxts._words import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclasses.dataclass(frozen=True)
class Comparison:
    """The two verdicts on one question about one series."""

    question: str
    series: str
    bayesian: str
    classical: str
    agree: bool
    meaning: str
    """Of a disagreement, or of a doubt that remains."""


@dataclasses.dataclass(frozen=True)
class Part:
    """One method that was run."""

    method: str
    command: str
    """It repeats this part alone."""
    results: list[Any]
    """Empty if the method was refused."""
    refusal: str | None = None


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Analysis(Storable):
    """The methods that fit a table, with their verdicts side by side."""

    comparisons: list[Comparison]
    parts: list[Part]
    further: list[str]
    """Commands that suit the data, and were not run because they take longer."""
    failures: list[Failure]
    """The columns that no method could use."""
    read: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _series: list[Series]

    def to_frame(self) -> pd.DataFrame:
        """A row for each of the ``comparisons``."""
        return pd.DataFrame(map(vars, self.comparisons))

    def to_dict(self) -> dict[str, Any]:
        results = [
            {**one.to_dict(), "part": part.method, "command": part.command}
            for part in self.parts
            for one in part.results
        ]
        rest = {
            name: as_plain(getattr(self, name))
            for name in ("comparisons", "further", "read", "notes", "warnings")
        }
        return {"results": results + [one.to_dict() for one in self.failures], **rest}

    def plot(self) -> "Figure":
        """The series, with the breaks that the Bayesian test finds."""
        tests = (one for part in self.parts if part.method == "unit-root" for one in part.results)
        return plot_series(
            self._series, {one.series: getattr(one, "break_dates", []) for one in tests}
        )[0]

    def _sections(self, for_page: bool = False) -> Iterator[Any]:
        yield self
        for part in self.parts if for_page else ():
            usable = [one for one in part.results if not isinstance(one, Failure)]
            yield from [Results(part.results)] if len(usable) > 4 else usable

    def _summary(self) -> Summary:
        differ = sum(not one.agree for one in self.comparisons)
        verdict = "The Bayesian and the classical verdicts " + (
            f"differ on {differ:,} of {counted(len(self.comparisons), 'question')}."
            if differ
            else "agree."
        )
        tables = []
        for question in dict.fromkeys(one.question for one in self.comparisons):
            own = [one for one in self.comparisons if one.question == question]
            rows = [
                [one.series, one.bayesian, one.classical, "yes" if one.agree else "no"]
                for one in own
            ]
            tables.append(
                Table(
                    question, ["Series", "Bayesian", "Classical, at 5%", "Agree"], rows, prose=True
                )
            )
        meanings: dict[tuple[str, str], list[str]] = {}
        for one in self.comparisons:
            meanings.setdefault((one.question, one.meaning), []).append(one.series)
        rows = [
            [f"{question}: {listing(names)}", meaning]
            for (question, meaning), names in meanings.items()
            if meaning
        ]
        tables += [
            Table("What the differences mean", ["Where", "Meaning"], rows, prose=True)
        ] * bool(rows)
        ran = [part.command for part in self.parts if part.results]
        for caption, commands in (
            ("The command for each part", ran),
            ("Slower ones that suit these data", self.further),
        ):
            tables += [Table(caption, [], [[command] for command in commands], prose=True)] * bool(
                commands
            )
        refused = [
            f"{part.method} was left out: {part.refusal}." for part in self.parts if part.refusal
        ]
        return Summary(
            f"Analysis: {listing([one.name for one in self._series])}",
            [
                ("Read", self.read),
                ("Null", "a unit root, or at most so many relations"),
                ("Alternative", "stationarity, or more relations"),
                ("P", "the posterior probability of the verdict that it follows"),
            ],
            verdict * bool(self.comparisons),
            tables=tables,
            notes=[*self.notes, *refused],
            warnings=[*(one.error for one in self.failures), *self.warnings],
        )
