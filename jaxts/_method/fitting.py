"""Taking a method through whatever the user passed: each series in turn, or all as one system."""

import dataclasses
import inspect
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from jaxts._data.options import ReadOptions
from jaxts._data.series import Series, check_series
from jaxts._data.system import check_system
from jaxts._data.table import Table, read_table
from jaxts._data.transform import Transform
from jaxts._errors import InputError, ReliabilityWarning, attempt
from jaxts._files import PathLike
from jaxts._method.common import COMMON, RECORDED, TRANSFORMS
from jaxts._method.declaration import Context, Method
from jaxts._method.discoveries import adjusted_fields
from jaxts._method.result import Failure
from jaxts._method.results import Results
from jaxts._options import (
    Checked,
    Seed,
    check,
    field_names,
    plain,
    reject_unknown,
    reject_unknown_keywords,
)
from jaxts._report.images import check_plot
from jaxts._report.reportable import Reportable, check_report
from jaxts._runtime.blocks import at_once
from jaxts._runtime.calls import alone, together
from jaxts._runtime.progress import track
from jaxts._runtime.runner import Runner

# The fits of so many blocks' worth of values are in hand at a time, but never more than this many.
_BLOCKS_IN_HAND, _MOST_IN_HAND = 16, 1024


@dataclasses.dataclass(frozen=True)
class Request:
    """The keywords that all methods share, once they are checked."""

    column: Any
    reading: ReadOptions
    context: Context
    report: PathLike | None
    plot: PathLike | None
    settings: dict[str, Any]
    """Those that can change a result."""

    @classmethod
    def of(cls, common: Mapping[str, Any], period: int | None = None) -> "Request":
        reject_unknown_keywords(common, COMMON)
        given = {name: common.get(name, one.default) for name, one in COMMON.items()}
        reading = {
            name: given[name] for name in field_names(ReadOptions) if given[name] is not None
        }
        transforms = {name: given[name] for name in TRANSFORMS if given[name] is not None}
        transform = Transform(**transforms, period=period)
        seed, report = check("seed", given["seed"], Seed), check_report(given["report"])
        plot = check_plot(given["plot"])
        runner = Runner.on(given["devices"], given["progress"], given["device"])
        settings = {name: given[name] for name in RECORDED} | transforms | reading
        context = Context(seed, runner, transform)
        return cls(given["column"], ReadOptions(**reading), context, report, plot, settings)

    def read(self, data: Any, regressors: Any = None, is_system: bool = False) -> Table:
        table = read_table(data, self.column, regressors, self.reading, is_system)
        if not isinstance(data, Table):
            names = (one.name for one in table.columns)
            reject_unknown(self.context.transform.log_column, names, "series for log_column")
        return table

    def write(self, result: Reportable) -> None:
        """Write the report and the plots, if they were asked for."""
        if self.report is not None:
            result.report(self.report)
        if self.plot is not None:
            result.save_plots(self.plot)


def fit(method: Method, data: Any, common: Mapping[str, Any], /, **keywords: Any) -> Any:
    """Do the work of a method's public function, which passes its own ``keywords`` by name.

    A system or a single series gives its result, and several series give `Results`. If nothing can
    be analysed, the first cause is raised.
    """
    regressors, method = keywords.pop("regressors", None), method.variant(keywords)
    options = method.options(**keywords)
    request = Request.of(common, getattr(options, "period", None))
    if regressors is not None and not method.regressors:
        raise InputError(f"{method.name} takes no regressors")
    table = request.read(data, regressors, method.takes == "system")
    settings = plain(keywords | request.settings)

    with request.context.runner.scope():
        if method.takes == "system":
            outcomes = [("the system", _fit_system(method, options, table, request.context))]
        else:
            found = _fit_each(method, options, table, request.context)
            outcomes = list(zip((one.name for one in table.columns), found, strict=True))

    analysed = [one for _, one in outcomes if not isinstance(one, InputError)]
    results, adjusted = [], iter(adjusted_fields(analysed) if len(outcomes) > 1 else [{}])
    for subject, one in outcomes:
        if isinstance(one, InputError):
            results.append(as_failure(subject, one))
            continue
        for warning in one.warnings:
            warnings.warn(f"{subject}: {warning}", ReliabilityWarning, stacklevel=3)
        fields = {"notes": (*one.notes, *table.notes), "read": table.description, **next(adjusted)}
        results.append(dataclasses.replace(one, **fields, settings=settings))
    if all(isinstance(one, Failure) for one in results):
        others = f" (nor any of the {len(results) - 1} other columns)" if len(results) > 1 else ""
        raise InputError(results[0].error + others)

    whole = results[0] if len(results) == 1 else Results(results)
    request.write(whole)
    return whole


def as_failure(name: str, cause: InputError) -> Failure:
    return Failure(name, f"cannot analyse {name!r}: {cause}")


def _fit_system(method: Method, options: Checked, table: Table, context: Context) -> Any:
    assert method.fit is not None
    if len(table.columns) < 2:
        raise InputError(f"a system needs at least two series; got only {table.columns[0].name!r}")
    try:
        system = check_system(table.columns, table.regressors, context.transform)
        return alone(method.fit(options, system, context), context.runner.answer)
    except InputError as error:
        raise InputError(f"cannot analyse the system: {error}") from None


def _fit_each(method: Method, options: Checked, table: Table, context: Context) -> list[Any]:
    """Return each column's result, or its refusal."""
    assert method.fit is not None
    checked = _check_each(method, table, context.transform)
    usable = [one for one in checked if not isinstance(one, InputError)]
    if method.takes == "table":
        found = iter(method.fit(options, usable, context))
    else:
        found = _in_batches(method.fit, options, usable, context)
    return [one if isinstance(one, InputError) else next(found) for one in checked]


def _check_each(method: Method, table: Table, transform: Transform) -> list[Any]:
    if method.regressors:
        return [attempt(check_system, [one], table.regressors, transform) for one in table.columns]
    checked = [attempt(check_series, one, transform, method.gaps) for one in table.columns]
    lengths = tuple(sorted({len(one.values) for one in checked if isinstance(one, Series)}))
    among: dict[str, Any] = {"table_lengths": lengths, "table_size": len(checked)}
    return [dataclasses.replace(x, **among) if isinstance(x, Series) else x for x in checked]


def _in_batches(
    fit_one: Callable[..., Any], options: Checked, items: Sequence[Any], context: Context
) -> Iterator[Any]:
    """Fit the items a batch at a time. A table has one bar of progress, not one for each series."""
    longest = max((len(one.calendar.ticks) for one in items), default=1)
    size, found = min(at_once(longest / _BLOCKS_IN_HAND), _MOST_IN_HAND), []
    runner, many = context.runner, len(items) > 1
    if many:
        context = context._replace(runner=dataclasses.replace(runner, progress=False))
    with track("Analysing the series", len(items), runner.progress and many) as advance:
        for first in range(0, len(items), size):
            begun = []
            for one in items[first : first + size]:
                begun.append(attempt(fit_one, options, one, context))
                advance(not inspect.isgenerator(begun[-1]))
            found += together(begun, context.runner.answer, advance)
    return iter(found)
