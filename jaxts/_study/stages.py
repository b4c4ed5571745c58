"""The stages of a study: laying it out, running what it lacks, searching, and writing."""

import contextlib
import dataclasses
import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jaxts._files import read_bytes, write_atomically
from jaxts._report.tables import as_csv
from jaxts._runtime.runner import Runner
from jaxts._study import cost, manifest, search, store
from jaxts._study.batches import Batch, make_batches
from jaxts._study.counts import Counts
from jaxts._study.design import StudyDesign
from jaxts._study.identity import identify
from jaxts._study.local import Backend
from jaxts._study.rates import largest_error
from jaxts._study.result import StudyResult
from jaxts._study.run import Run
from jaxts._study.spec import Spec
from jaxts._study.table import make_table


@contextlib.contextmanager
def completed(
    spec: Spec, folder: Path | None, backend: Backend, runner: Runner
) -> Iterator[StudyResult]:
    """Run what a study lacks, and give its result while its folder is still held."""
    batches, design, identity = lay_out(spec, folder, backend.scale)
    totals, saved = list(map(Counts.none, design.layout.groups)), None
    make_table(design, totals)  # It refuses a clash of names now, and not after the work.
    with contextlib.ExitStack() as stack:
        if folder is not None:
            saved, totals = stack.enter_context(store.claim(folder, identity, design))
        Run(design, batches, totals, saved).finish(backend, runner)
        notes, target = saved.notes if saved else [], design.settings.target_std_error
        if target and (error := largest_error(design, totals)) > target:
            notes.append(
                f"The standard errors reach {error:.2g}, above the target. Raise replications."
            )
        yield StudyResult._of(design, totals, notes, folder=folder, _batches=batches)


def solved(
    result: StudyResult, target: search.Target, spec: Spec, backend: Backend, runner: Runner
) -> StudyResult:
    """Add the solution. The further points are small studies, kept within the study's folder."""
    problems = list(result.warnings)

    def run(own: Spec) -> Any:
        name = hashlib.sha256(repr((own.tests[0].label, own.parameters)).encode()).hexdigest()[:16]
        folder = result.folder and result.folder / store.SEARCH / name
        with completed(own, folder, backend, runner) as found:
            problems.extend(
                f"At {target.axis} = {own.grid[target.axis]}: {x}" for x in found.warnings
            )
            return found._table

    spec, _ = _as_begun(spec, result.folder)
    solution, unsolved = search.solve(target, spec, result._design, result._table, run)
    return dataclasses.replace(result, solution=solution, warnings=(*problems, *unsolved))


def lay_out(
    spec: Spec, folder: Path | None, scale: int
) -> tuple[list[Batch], StudyDesign, dict[str, Any]]:
    """Return a study's batches, design and identity, under the defaults that it was begun with."""
    begun, functions = _as_begun(spec, folder)
    batches, design = make_batches(begun, scale)
    identity, notes = identify(spec, batches, functions)
    return batches, dataclasses.replace(design, notes=[*design.notes, *notes]), identity


def _as_begun(spec: Spec, folder: Path | None) -> tuple[Spec, list[str]]:
    """Return the study with the defaults of its folder's release, and that one's own functions."""
    if not (earlier := manifest.from_earlier_release(folder)):
        return spec, []
    tests = [test.as_begun_in(earlier.begun_in) for test in spec.tests]
    return dataclasses.replace(spec, tests=tests), earlier.study.get("functions", [])


def dry_run(spec: Spec, folder: Path | None, runner: Runner) -> StudyResult:
    with runner.scope():
        batches, design, identity = lay_out(spec, folder, runner.scale)
        totals = list(map(Counts.none, design.layout.groups))
        if folder is not None:
            fingerprint = store.inspect(folder, identity).fingerprint
            totals = store.Store(folder, fingerprint, design.layout).load()
        measured = cost.measure(design, batches, totals, runner)
    return StudyResult._of(design, totals, [], folder=None, cost=measured, _batches=batches)


def write_outputs(result: StudyResult, folder: Path) -> None:
    path, text = folder / store.RESULTS, as_csv(result.to_frame())
    if path.exists() and read_bytes(path) != text.encode():
        (folder / store.SOLUTION).unlink(missing_ok=True)  # It was found from other results.
    write_atomically(path, text)
    write_atomically(folder / store.TABLES, result.to_latex())
    if result.solution is not None:
        write_atomically(folder / store.SOLUTION, as_csv(result.solution))
    for name, table in (store.DIFFERENCES, result.differences), (store.FAILURES, result.failures):
        if len(table):
            write_atomically(folder / name, as_csv(table))
    result.report(folder / store.REPORT)
