"""`analyze`."""

import importlib
import os
import shlex
import warnings
from collections.abc import Mapping
from typing import Any, Literal, Unpack

from jaxts._analyses.intake import ColumnChoice, Request, as_failure
from jaxts._analyses.result import Failure
from jaxts._analyses.results import Results
from jaxts._data.options import Reading
from jaxts._data.series import Series, check_series
from jaxts._errors import InputError, ReliabilityWarning, attempt
from jaxts._files import PathLike
from jaxts._options import Device, check
from jaxts._overview.plan import Step, make_plan
from jaxts._overview.result import Analysis, Part
from jaxts._overview.verdicts import compare
from jaxts._runtime.progress import track

_TREND_NOTE = (
    "A series got a linear trend if a line explains two thirds of its variance. Give trend to "
    "choose."
)


def analyze(
    data: Any,
    *,
    trend: Literal["c", "ct"] | None = None,
    column: ColumnChoice = None,
    log: bool = False,
    logit: bool = False,
    percent: bool = False,
    seed: int = 0,
    device: Device = "auto",
    devices: int | None = None,
    progress: bool = True,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> Analysis:
    """Run the methods that fit the frequency and the number of series, and compare their verdicts.

    ``trend`` is "c" for a level or "ct" for a linear trend; by default it is chosen for each
    series. The other arguments are described in `jaxts.unit_root`.
    """
    request = Request.of(locals())
    table, trend = request.read(), check("trend", trend, Literal["c", "ct"] | None)
    checked = {one.name: attempt(check_series, one, request.transform) for one in table.columns}
    series = [one for one in checked.values() if isinstance(one, Series)]
    failures = [as_failure(name, x) for name, x in checked.items() if isinstance(x, InputError)]
    if not series:
        raise InputError(failures[0].error)

    shared = {"log": log, "logit": logit, "percent": percent, "seed": seed}
    name = os.fspath(data) if isinstance(data, str | os.PathLike) else "FILE"

    def command(step: Step) -> str:
        chosen = step.columns if column is not None or len(step.columns) < len(checked) else []
        flags = {
            "column": chosen,
            **step.options,
            **{key: x for key, x in {**shared, **reading}.items() if x},
        }
        return shlex.join(["jaxts", *step.command.split(), name, *_as_flags(flags)])

    (steps, further), parts = make_plan(series, trend), []
    with track("Running the methods", len(steps), progress) as advance, warnings.catch_warnings():
        warnings.simplefilter("ignore", ReliabilityWarning)
        for step in steps:
            *package, method = step.command.replace("-", "_").split()
            function = getattr(importlib.import_module(".".join(["jaxts", *package])), method)
            try:
                found = function(
                    table,
                    column=step.columns,
                    **step.options,
                    **shared,
                    device=device,
                    devices=devices,
                    progress=False,
                )
                parts.append(
                    Part(
                        step.command,
                        command(step),
                        list(found) if isinstance(found, Results) else [found],
                    )
                )
            except InputError as error:
                parts.append(Part(step.command, command(step), [], str(error)))
            advance(1)

    by_method: dict[str, dict[str, Any]] = {part.method: {} for part in parts}
    problems, refused = [], []
    for part in parts:
        for one in part.results:
            if isinstance(one, Failure):
                refused.append(f"In {part.method}, {one.error}.")
            else:
                by_method[part.method][one.series if isinstance(one.series, str) else ""] = one
                problems += [
                    f"{part.method} of "
                    f"{one.series if isinstance(one.series, str) else 'the system'}: {x}"
                    for x in one.warnings
                ]
    if not any(by_method.values()):
        raise InputError(parts[0].refusal or refused[0])
    analysed = {name for results in by_method.values() for name in results}
    failures += [
        Failure(one.name, f"no method could analyse {one.name!r}")
        for one in series
        if one.name not in analysed
    ]
    result = Analysis(
        comparisons=list(compare(by_method, [one.name for one in series])),
        parts=parts,
        further=list(map(command, further)),
        failures=failures,
        read=table.description,
        notes=(*table.notes, *[_TREND_NOTE] * (trend is None), *refused),
        warnings=tuple(problems),
        _series=series,
    )
    for problem in problems:
        warnings.warn(problem, ReliabilityWarning, stacklevel=2)
    if report is not None:
        result.report(report)
    return result


def _as_flags(options: Mapping[str, Any]) -> list[str]:
    words = []
    for name, value in options.items():
        value = (
            "..".join(str(end or "") for end in value)
            if name == "span" and not isinstance(value, str)
            else value
        )
        for one in value if isinstance(value, list) else [value]:
            words += [f"--{name.replace('_', '-')}", *[str(one)] * (one is not True)]
    return words
