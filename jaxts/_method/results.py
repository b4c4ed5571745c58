"""The results of one method on the series of a table."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any, Generic, overload

import pandas as pd

from jaxts._method.result import Failure, R, Result, Storable
from jaxts._method.table_verdict import table_verdict
from jaxts._report.plots import Figure
from jaxts._report.summary import Summary, Table, cell_text
from jaxts._words import counted

# More series than this are shown as the table alone.
_IN_FULL = 20
_ADJUSTED = "; the adjusted p-value controls the false discovery rate"


class Results(Storable, Sequence[R | Failure], Generic[R]):
    """One result or `Failure` for each series of a table, by position or by name."""

    def __init__(self, results: Sequence[R | Failure]) -> None:
        self._results = tuple(results)

    @overload
    def __getitem__(self, which: int | str) -> R | Failure: ...
    @overload
    def __getitem__(self, which: slice) -> Sequence[R | Failure]: ...
    def __getitem__(self, which: int | str | slice) -> Any:
        return self._by_name[which] if isinstance(which, str) else self._results[which]

    def __len__(self) -> int:
        return len(self._results)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each series, with an ``error`` where it could not be analysed."""
        rows = [one._row() for one in self]
        names = dict.fromkeys(name for row in rows for name in row if name != "error")
        return pd.DataFrame(rows, columns=[*names, "error"])

    def to_dict(self) -> dict[str, Any]:
        return {"results": [one.to_dict() for one in self]}

    def plot(self) -> Figure:
        """Plot the leading figure of each series, or with many series their histogram."""
        from jaxts._method.series_plot import plot_by_series

        label = self._analysed[0]._headline()[0][0]
        values = {str(one.series): one._headline()[0][1] for one in self._analysed}
        return plot_by_series(label, values)

    @functools.cached_property
    def _by_name(self) -> dict[str, R | Failure]:
        return {str(result.series): result for result in self._results}

    @functools.cached_property
    def _analysed(self) -> list[R]:
        return [one for one in self._results if not isinstance(one, Failure)]

    def _sections(self) -> Iterator[Any]:
        yield self
        yield from self._results if len(self) <= _IN_FULL else ()

    def _verdict(self) -> str:
        verdict = table_verdict(self._analysed)
        if failed := len(self) - len(self._analysed):
            verdict += f" {counted(failed, 'further column')} could not be analysed."
        return verdict

    def _summary(self) -> Summary:
        first, short = self._analysed[0]._full_summary(), len(self) > _IN_FULL
        rows = [
            [str(one.series), *one.span, *(_cell(*figure) for figure in _figures(one))]
            for one in self._analysed
        ]
        header = ["Series", "From", "To", *(name for name, _ in _figures(self._analysed[0]))]
        failures = [one.error for one in self if isinstance(one, Failure)]
        warnings = [f"{one.series}: {text}" for one in self._analysed for text in one.warnings]
        distinct = dict.fromkeys(note for one in self._analysed for note in one.notes)
        notes = [note for note in distinct if "empty cell" not in note]
        notes.append("For all the figures of one series, choose its column.")
        return Summary(
            f"{first.title.partition(': ')[0]}: {len(self):,} series",
            [pair for pair in first.setting if pair[0] in ("Read", "Null", "Alternative")],
            self._verdict(),
            tables=[
                Table("Each series" + (_ADJUSTED if "Adjusted" in header else ""), header, rows)
            ],
            notes=notes if short else (),
            warnings=[*failures, *warnings] if short else (),
        )


def _cell(name: str, value: Any) -> str:
    """Format a figure. A p-value from a formula may have underflowed, and is then a bound."""
    is_bound = name in ("P-value", "Adjusted") and value < 1e-10
    return "< 1e-10" if is_bound else cell_text(value)


def _figures(result: Result) -> list[tuple[str, Any]]:
    """Return a result's headline, with each p-value followed by its adjusted one."""
    adjusted = {f"P-value at {key}": p for key, p in (result.adjusted_p_values or {}).items()}
    if result.adjusted_p_value is not None:
        adjusted["P-value"] = result.adjusted_p_value
    figures = []
    for name, value in result._headline():
        figures += [(name, value), *([("Adjusted", adjusted[name])] if name in adjusted else [])]
    return figures
