"""`study`."""

import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jax

from jaxts._errors import ReliabilityWarning
from jaxts._files import PathLike, write_atomically
from jaxts._options import Positive, check
from jaxts._report.page import render_page
from jaxts._runtime.progress import track
from jaxts._runtime.runner import Runner
from jaxts._study import store
from jaxts._study.batches import Batch, add_block, empty, make_batches
from jaxts._study.identity import identify
from jaxts._study.layout import Layout
from jaxts._study.result import StudyResult
from jaxts._study.spec import Spec, read_spec
from jaxts._study.table import as_csv, make_table

_SAVE_SECONDS = 10.0


def study(
    spec: PathLike | Mapping[str, Any] | None = None,
    *,
    out: PathLike | None = None,
    process: Mapping[str, Any] | Callable[..., Any] | None = None,
    grid: Mapping[str, Any] | None = None,
    null: Mapping[str, Any] | None = None,
    tests: Sequence[Any] | None = None,
    replications: int | None = None,
    level: float | None = None,
    seed: int | None = None,
    title: str | None = None,
    devices: int | None = None,
    chunk: int | None = None,
    progress: bool = True,
) -> StudyResult:
    """Simulate a process over a grid, run tests on every series, and count the rejections.

    Args:
        spec: A study file's name, or its content as a dictionary.
        out: A folder for ``results.csv`` and ``report.html``. The same study resumes there, and
            a different one is refused.
        process, grid, null, tests, replications, level, seed, title: The keys of a study file,
            which replace those in ``spec``. The process, or its ``kind``, may be a JAX function
            ``(key, length, **parameters) -> series``. A test may be a `CustomTest`, or a JAX
            function from a series to a p-value.
        devices: How many cores or accelerators to use; by default all.
        chunk: Replications between two returns to Python; by default about half a second's worth.
        progress: Show progress on standard error when the work takes long.

    >>> import jaxts
    >>> grid = {"length": 50, "root": [0.3, 1.0]}
    >>> result = jaxts.study(grid=grid, tests=[{"name": "adf", "lags": 1}])
    >>> result.to_frame()["rejection_rate"].round(0).tolist()
    [1.0, 0.0]
    """
    entries = {"process": process, "grid": grid, "null": null, "tests": tests}
    settings = {"replications": replications, "level": level, "seed": seed, "title": title}
    checked = read_spec(spec, {**entries, **settings})
    chunk = check("chunk", chunk, Positive | None)
    runner = Runner.on(devices, progress)
    folder = None if out is None else Path(out)
    with jax.enable_x64(True):
        batches, notes = make_batches(checked, runner)
        identity = identify(checked, batches)
        layout = Layout.of([(batch.cells, batch.plan.slots()) for batch in batches])
        counts = store.Counts.none(*layout.present.shape)
        if folder is not None:
            counts = store.open_folder(folder, identity, counts, checked.settings.replications)
        _run(checked, batches, layout, counts, folder, runner, chunk)

    table, problems = make_table(checked, layout, counts)
    result = StudyResult(
        folder=folder, notes=tuple(notes), warnings=tuple(problems), _spec=checked, _table=table
    )
    if folder is not None:
        write_atomically(folder / store.RESULTS, as_csv(table))
        write_atomically(
            folder / store.REPORT, render_page(checked.settings.title, [result._page()])
        )
    for problem in problems:
        warnings.warn(problem, ReliabilityWarning, stacklevel=2)
    return result


def _run(
    spec: Spec,
    batches: list[Batch],
    layout: Layout,
    counts: store.Counts,
    folder: Path | None,
    runner: Runner,
    chunk: int | None,
) -> None:
    """Add the missing replications to ``counts``, saving them now and then."""
    settings = spec.settings
    work = [(batch, range(counts.done[batch.cells[0]], settings.replications)) for batch in batches]
    work = [(batch, span) for batch, span in work if span]
    prepared = [
        [judge.operands(settings.level, settings.seed, runner) for judge in batch.plan.judges]
        for batch, _ in work
    ]
    saved, remaining = time.monotonic(), sum(len(b.cells) * len(span) for b, span in work)
    with track("Running the study", remaining, runner.progress) as advance:
        for (batch, span), judge_operands in zip(work, prepared, strict=True):
            plan, cells = batch.plan, batch.cells
            operands = (settings.seed, batch.fixed, batch.varying, judge_operands)
            chunks = runner.accumulate(
                add_block, empty, plan, operands, span, block=plan.replications, chunk=chunk
            )
            for replications, tally in chunks:
                for total, part in zip(counts.tally, tally, strict=True):
                    total[layout.index(cells, plan.slots())] += part[: len(cells)]
                counts.done[cells] += replications
                advance(replications * len(cells))
                remaining -= replications * len(cells)
                if folder is not None and (
                    not remaining or time.monotonic() - saved > _SAVE_SECONDS
                ):
                    store.save_counts(folder, counts)
                    saved = time.monotonic()
