"""Taking a method through whatever the user passed: each series in turn, or all as one system."""

import dataclasses
import functools
import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from jaxts._analyses.result import Failure, R
from jaxts._analyses.results import Results
from jaxts._data.options import ReadOptions, read_options
from jaxts._data.series import Series, Transform, check_series
from jaxts._data.system import System, check_system
from jaxts._data.table import Table, read_table
from jaxts._errors import InputError, ReliabilityWarning, attempt
from jaxts._files import PathLike
from jaxts._options import Seed, check, plain
from jaxts._report.presentable import check_report
from jaxts._runtime.batching import Steps, together
from jaxts._runtime.progress import track
from jaxts._runtime.runner import Runner

ColumnChoice = str | Sequence[str] | None

LOST_PRECISION = (
    "its regression is too close to an exact fit to compute. If the series grows explosively, "
    "take logs; if it repeats itself, use fewer lags"
)
# So many values are in hand at a time.
_VALUES_AT_ONCE = 1_000_000
_NOT_SETTINGS = {
    "data",
    "column",
    "regressors",
    "report",
    "device",
    "devices",
    "progress",
    "reading",
}


def as_failure(name: str, cause: InputError) -> Failure:
    return Failure(name, f"cannot analyse {name!r}: {cause}")


@dataclasses.dataclass(frozen=True)
class Request:
    """The arguments that all methods share. A method takes the seed, a runner, and then its
    data."""

    data: Any
    column: ColumnChoice
    regressors: Any
    reading: ReadOptions
    transform: Transform
    seed: int
    runner: Runner
    report: PathLike | None
    settings: dict[str, Any]

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Request":
        """From the arguments of a public function."""
        keywords = {**given, **{name: x for name, x in given["reading"].items() if x is not None}}
        settings = {name: plain(x) for name, x in keywords.items() if name not in _NOT_SETTINGS}
        return cls(
            given["data"],
            given["column"],
            given.get("regressors"),
            read_options(given["reading"]),
            Transform(given["log"], given["logit"], given["percent"]),
            check("seed", given["seed"], Seed),
            Runner.on(given["devices"], given["progress"], given["device"]),
            check_report(given["report"]),
            settings,
        )

    def read(self) -> Table:
        return read_table(self.data, self.column, self.regressors, self.reading)

    def each_series(self, method: Callable[[int, Runner, Series], R | Steps[R]]) -> R | Results[R]:
        """One series gives its result and several give `Results`; if all fail, refuse."""
        table = self.read()
        return self._gather(table, self._in_batches(method, self._series(table)))

    def all_at_once(
        self, method: Callable[[int, Runner, list[Series]], Sequence[R | InputError]]
    ) -> R | Results[R]:
        """As `each_series`, for a method that takes the usable series together."""
        checked = self._series(table := self.read())
        with self.runner.scope():
            found = iter(
                method(self.seed, self.runner, [x for x in checked if isinstance(x, Series)])
            )
        return self._gather(table, [next(found) if isinstance(x, Series) else x for x in checked])

    def each_with_regressors(
        self, method: Callable[[int, Runner, System], R | Steps[R]]
    ) -> R | Results[R]:
        """As `each_series`, with each as a system of one."""
        table = self.read()
        systems = [
            attempt(check_system, [one], table.regressors, self.transform) for one in table.columns
        ]
        return self._gather(table, self._in_batches(method, systems))

    def as_system(self, method: Callable[[int, Runner, System], R]) -> R:
        table = self.read()
        if len(table.columns) < 2:
            raise InputError(
                f"a system needs at least two series; got only {table.columns[0].name!r}"
            )
        try:
            with self.runner.scope():
                system = check_system(table.columns, table.regressors, self.transform)
                result = self._announce(
                    method(self.seed, self.runner, system), table, "the system", 4
                )
        except InputError as error:
            raise InputError(f"cannot analyse the system: {error}") from None
        if self.report is not None:
            result.report(self.report)
        return result

    def _series(self, table: Table) -> list[Series | InputError]:
        checked = [attempt(check_series, one, self.transform) for one in table.columns]
        lengths = tuple(sorted({len(one.values) for one in checked if isinstance(one, Series)}))
        return [
            dataclasses.replace(x, table_lengths=lengths) if isinstance(x, Series) else x
            for x in checked
        ]

    def _in_batches(self, method: Callable[..., Any], items: Sequence[Any]) -> list[Any]:
        """A table has one bar of progress, in place of one for each series."""
        longest = max(
            (len(x.calendar.ticks) for x in items if not isinstance(x, InputError)), default=1
        )
        size, found, many = max(min(_VALUES_AT_ONCE // longest, 1024), 1), [], len(items) > 1
        runner = dataclasses.replace(self.runner, progress=self.runner.progress and not many)
        analyze = functools.partial(attempt, method, self.seed, runner)
        with (
            self.runner.scope(),
            track("Analysing the series", len(items), self.runner.progress and many) as advance,
        ):
            for first in range(0, len(items), size):
                begun = []
                for one in items[first : first + size]:
                    begun.append(one if isinstance(one, InputError) else analyze(one))
                    advance(not inspect.isgenerator(begun[-1]))
                found += together(begun, runner, advance)
        return found

    def _gather(self, table: Table, outcomes: Sequence[R | InputError]) -> R | Results[R]:
        results: list[R | Failure] = []
        for one, found in zip(table.columns, outcomes, strict=True):
            if isinstance(found, InputError):
                results.append(as_failure(one.name, found))
            else:
                results.append(self._announce(found, table, one.name, 5))

        analysed = [result for result in results if not isinstance(result, Failure)]
        if not analysed:
            assert isinstance(results[0], Failure)
            more = len(results) - 1
            raise InputError(
                results[0].error + f" (nor any of the {more} other columns)" * (more > 0)
            )
        whole: R | Results[R] = analysed[0] if len(results) == 1 else Results(results)
        if self.report is not None:
            whole.report(self.report)
        return whole

    def _announce(self, result: R, table: Table, subject: str, depth: int) -> R:
        """Add what was read, and raise the warnings at the user's call, ``depth`` frames up."""
        for warning in result.warnings:
            warnings.warn(f"{subject}: {warning}", ReliabilityWarning, stacklevel=depth)
        notes = *result.notes, *table.notes
        return dataclasses.replace(
            result, notes=notes, read=table.description, settings=self.settings
        )
