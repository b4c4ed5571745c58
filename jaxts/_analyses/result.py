"""What all results share."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

from jaxts._data.series import Series
from jaxts._report.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """The outcome of one method on one series."""

    series: str
    """The name of the series."""
    rows: int
    """Rows in the regression."""
    span: tuple[str, str]
    """The first and last dates used."""
    transform: str | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    _source: Series

    def summary(self) -> str:
        """The hypotheses, the verdict and the figures behind it, as text."""
        return self._summary().text()

    def to_dict(self) -> dict[str, Any]:
        """The result as ``--json`` prints it."""
        names = [field.name for field in dataclasses.fields(self) if field.name[0] != "_"]
        return {name: _plain(getattr(self, name)) for name in names}

    def __repr__(self) -> str:
        return self.summary()

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _figure(self) -> "Figure | None":
        return None

    def _sample(self) -> tuple[str, str]:
        transformed = f", {self.transform} of the values" if self.transform else ""
        size = f"{len(self._source.values)} values, {self.rows} rows in the regression"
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
            return {result.series: result for result in self._results}[which]
        return self._results[which]

    def __len__(self) -> int:
        return len(self._results)

    def summary(self) -> str:
        return "\n\n\n".join(result.summary() for result in self)

    def __repr__(self) -> str:
        return self.summary()


def describe(series: Series, notes: Sequence[str]) -> dict[str, Any]:
    """The fields of a `Result` that follow from its series."""
    return {
        "series": series.name,
        "span": (series.calendar.label(0), series.calendar.label(-1)),
        "transform": series.transform,
        "notes": (*series.notes, *notes),
        "_source": series,
    }


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = dataclasses.asdict(value)
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
