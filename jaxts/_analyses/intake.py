"""Taking a method through whatever the user passed: each series in turn, or all as one system."""

import dataclasses
import functools
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import jax

from jaxts._analyses.result import Failure, R, Results
from jaxts._data.series import Series, Transform, check_series
from jaxts._data.system import System, check_system
from jaxts._data.table import Column, read_table
from jaxts._errors import InputError, ReliabilityWarning, T, attempt
from jaxts._files import PathLike, write_atomically
from jaxts._options import Seed, check
from jaxts._report.page import render_page
from jaxts._runtime.runner import Runner

ColumnChoice = str | Sequence[str] | None

LOST_PRECISION = (
    "its regression is too close to an exact fit to compute. If the series grows explosively, "
    "take logs; if it repeats itself, use fewer lags"
)


@dataclasses.dataclass(frozen=True)
class Request:
    """The arguments that all methods share."""

    data: Any
    column: ColumnChoice
    transform: Transform
    report: PathLike | None
    regressors: Any = None

    def __post_init__(self) -> None:
        if self.report is not None and Path(self.report).suffix.lower() not in (".html", ".htm"):
            raise InputError(
                f"report should be a file name that ends in .html; got {str(self.report)!r}"
            )

    def each_series(self, method: Callable[[Series], R]) -> R | Results[R]:
        """One series gives its result and several give `Results`; if all fail, refuse."""
        return self._each(_in_turn(lambda one, _: method(check_series(one, self.transform))))

    def all_at_once(
        self, method: Callable[[list[Series]], Sequence[R | InputError]]
    ) -> R | Results[R]:
        """As `each_series`, for a method that takes the usable series together."""

        def together(columns: list[Column], _: list[Column]) -> list[R | InputError]:
            checked = [attempt(check_series, one, self.transform) for one in columns]
            found = iter(method([one for one in checked if isinstance(one, Series)]))
            return [next(found) if isinstance(one, Series) else one for one in checked]

        return self._each(together)

    def each_with_regressors(self, method: Callable[[System], R]) -> R | Results[R]:
        """As `each_series`, with each as a system of one."""
        return self._each(
            _in_turn(lambda one, extra: method(check_system([one], extra, self.transform)))
        )

    def as_system(self, method: Callable[[System], R]) -> R:
        columns, regressors, skipped = read_table(self.data, self.column, self.regressors)
        if len(columns) < 2:
            raise InputError(f"a system needs at least two series; got only {columns[0].name!r}")
        try:
            with jax.enable_x64(True):
                result = method(check_system(columns, regressors, self.transform))
        except InputError as error:
            raise InputError(f"cannot analyse the system: {error}") from None
        result = _announce(result, skipped, "the system", depth=4)
        self._write_report([result])
        return result

    def _each(
        self, method: Callable[[list[Column], list[Column]], list[R | InputError]]
    ) -> R | Results[R]:
        columns, regressors, skipped = read_table(self.data, self.column, self.regressors)
        results: list[R | Failure] = []
        with jax.enable_x64(True):
            outcomes = method(columns, regressors)
        for one, found in zip(columns, outcomes, strict=True):
            if isinstance(found, InputError):
                results.append(Failure(one.name, f"cannot analyse {one.name!r}: {found}"))
            else:
                results.append(_announce(found, skipped, one.name, depth=5))

        analysed = [result for result in results if not isinstance(result, Failure)]
        if not analysed:
            assert isinstance(results[0], Failure)
            more = len(results) - 1
            raise InputError(
                results[0].error + f" (nor any of the {more} other columns)" * (more > 0)
            )
        self._write_report(results)
        return analysed[0] if len(results) == 1 else Results(results)

    def _write_report(self, results: Sequence[R | Failure]) -> None:
        if self.report is not None:
            title = next(one for one in results if not isinstance(one, Failure))._summary().title
            sections = ((result._summary(), result._figure()) for result in results)
            write_atomically(Path(self.report), render_page(title, sections))


def _in_turn(
    method: Callable[[Column, list[Column]], R],
) -> Callable[[list[Column], list[Column]], list[R | InputError]]:
    return lambda columns, regressors: [attempt(method, one, regressors) for one in columns]


def bind(
    method: Callable[..., T], seed: int, devices: int | None, progress: bool
) -> Callable[..., T]:
    """Give ``method(seed, runner, data)`` its first two arguments."""
    return functools.partial(method, check("seed", seed, Seed), Runner.on(devices, progress))


def _announce(result: R, notes: list[str], subject: str, depth: int) -> R:
    """Add the table's notes, and raise the warnings at the user's call, ``depth`` frames up."""
    for warning in result.warnings:
        warnings.warn(f"{subject}: {warning}", ReliabilityWarning, stacklevel=depth)
    return dataclasses.replace(result, notes=(*result.notes, *notes))
