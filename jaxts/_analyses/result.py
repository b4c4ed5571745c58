"""What all results share."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

from jaxts._data.series import Series
from jaxts._data.system import System
from jaxts._options import plain
from jaxts._report.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STATIONARY_AROUND = {"n": "zero", "c": "a constant", "ct": "a linear trend"}


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """The outcome of one method on one series or system."""

    series: str | list[str]
    """The name of the series, or for a system their names."""
    rows: int
    """Rows in the regression."""
    span: tuple[str, str]
    """The first and last dates used."""
    transform: str | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    _source: Series | System

    def summary(self) -> str:
        """The hypotheses, the verdict and the figures behind it, as text."""
        return self._summary().text()

    def to_dict(self) -> dict[str, Any]:
        """The result as ``--json`` prints it."""
        entries = as_plain(self)
        return {name: value for name, value in entries.items() if name != "diagnostics" or value}

    def __repr__(self) -> str:
        return self.summary()

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _figure(self) -> "Figure | None":
        return None

    def _sample(self, rows: str = "rows in the regression") -> tuple[str, str]:
        transformed = f", {self.transform} of the values" if self.transform else ""
        size = f"{len(self._source.values)} values, {self.rows} {rows}"
        return "Sample", f"{self.span[0]} to {self.span[1]}{transformed} ({size})"


@dataclasses.dataclass(frozen=True)
class Failure:
    """A column of a table that could not be analysed."""

    series: str
    error: str

    def summary(self) -> str:
        return self._summary().text()

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    def _summary(self) -> Summary:
        return Summary(f"Not analysed: {self.series}", verdict=self.error)

    def _figure(self) -> None:
        return None


R = TypeVar("R", bound=Result)


class Results(Sequence[R | Failure], Generic[R]):
    """One result or `Failure` for each series of a table, by position or by name."""

    def __init__(self, results: Sequence[R | Failure]) -> None:
        self._results = tuple(results)

    @overload
    def __getitem__(self, which: int | str) -> R | Failure: ...
    @overload
    def __getitem__(self, which: slice) -> Sequence[R | Failure]: ...
    def __getitem__(self, which: int | str | slice) -> Any:
        if isinstance(which, str):
            return {str(result.series): result for result in self._results}[which]
        return self._results[which]

    def __len__(self) -> int:
        return len(self._results)

    def summary(self) -> str:
        return "\n\n\n".join(result.summary() for result in self)

    def __repr__(self) -> str:
        return self.summary()


def describe(series: Series | System, notes: Sequence[str]) -> dict[str, Any]:
    """The fields of a `Result` that follow from its series."""
    return {
        "series": series.name,
        "span": (series.calendar.label(0), series.calendar.label(-1)),
        "transform": series.transform,
        "notes": (*series.notes, *notes),
        "_source": series,
    }


def break_fields(series: Series, positions: Sequence[int]) -> dict[str, Any]:
    """A result's fields for new regimes that start at ``positions``."""
    return {
        "break_dates": [series.calendar.label(row) for row in positions],
        "last_dates_before_breaks": [series.calendar.label(row, -1) for row in positions],
    }


def describe_breaks(first_new: Sequence[str], last_old: Sequence[str]) -> list[tuple[str, str]]:
    pairs = zip(last_old, first_new, strict=True)
    return [("Break", f"old regime ends {old}, new regime starts {new}") for old, new in pairs]


def as_plain(value: Any) -> Any:
    """What JSON can hold. A record gives its public fields."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = {
            f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.name[0] != "_"
        }
    if isinstance(value, complex):
        return {"real": value.real, "imaginary": value.imag}
    if isinstance(value, dict):
        return {str(key): as_plain(item) for key, item in value.items()}
    return [as_plain(item) for item in value] if isinstance(value, list | tuple) else plain(value)
