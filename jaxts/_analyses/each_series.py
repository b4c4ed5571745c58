"""Taking a one-series method through whatever the user passed."""

import dataclasses
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import jax

from jaxts._analyses.result import Failure, R, Results
from jaxts._data.series import Series, Transform, check_series
from jaxts._data.table import read_columns
from jaxts._errors import InputError, ReliabilityWarning
from jaxts._files import PathLike, write_atomically
from jaxts._report.page import render_page

ColumnChoice = str | Sequence[str] | None

LOST_PRECISION = (
    "its regression is too close to an exact fit to compute. If the series grows explosively, "
    "take logs; if it repeats itself, use fewer lags"
)


def analyze_each(
    method: Callable[[Series], R],
    data: Any,
    column: ColumnChoice,
    transform: Transform,
    report: PathLike | None,
) -> R | Results[R]:
    """One series gives its result and several give `Results`; if none can be analysed, refuse."""
    if report is not None and Path(report).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"report should be a file name that ends in .html; got {str(report)!r}")
    columns, skipped = read_columns(data, column)
    results: list[R | Failure] = []
    for one in columns:
        try:
            with jax.enable_x64(True):
                result = method(check_series(one, transform))
        except InputError as error:
            results.append(Failure(one.name, f"cannot analyse {one.name!r}: {error}"))
            continue
        results.append(dataclasses.replace(result, notes=(*result.notes, *skipped)))
        for warning in result.warnings:
            warnings.warn(f"{one.name}: {warning}", ReliabilityWarning, stacklevel=3)

    analysed = [result for result in results if not isinstance(result, Failure)]
    if not analysed:
        assert isinstance(results[0], Failure)
        others = f" (nor any of the {len(results) - 1} other columns)" if len(results) > 1 else ""
        raise InputError(results[0].error + others)
    if report is not None:
        sections = ((result._summary(), result._figure()) for result in results)
        write_atomically(Path(report), render_page(analysed[0]._summary().title, sections))
    return analysed[0] if len(results) == 1 else Results(results)
