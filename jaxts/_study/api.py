"""The public functions `study`, `study_status` and `replay`."""

import contextlib
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from jaxts._errors import InputError, ReliabilityWarning
from jaxts._files import PathLike
from jaxts._options import Device, Flag, Positive, check
from jaxts._runtime.runner import Runner
from jaxts._study import cluster, lock, manifest, search, stages, store
from jaxts._study.local import Backend, Local
from jaxts._study.rates import largest_error
from jaxts._study.replay import Replay, replay_one
from jaxts._study.result import StudyResult
from jaxts._study.spec import read_spec


def study(
    spec: PathLike | Mapping[str, Any] | None = None,
    *,
    out: PathLike | None = None,
    process: Mapping[str, Any] | Callable[..., Any] | None = None,
    cases: Mapping[str, Mapping[str, Any]] | None = None,
    grid: Mapping[str, Any] | None = None,
    null: Mapping[str, Any] | None = None,
    tests: Sequence[Any] | None = None,
    replications: int | None = None,
    level: float | Sequence[float] | None = None,
    seed: int | None = None,
    title: str | None = None,
    target_std_error: float | None = None,
    solve: str | None = None,
    power: float | None = None,
    scheduler: str | None = None,
    dry_run: bool = False,
    device: Device = "auto",
    devices: int | None = None,
    chunk: int | None = None,
    progress: bool = True,
) -> StudyResult:
    """Simulate a process over a grid, run tests on every series, and count the rejections.

    Args:
        spec: A study file's name, or its content as a dictionary.
        out: A folder for ``results.csv`` and ``report.html``. The same study resumes there, and
            a different one is refused.
        process: The ``kind`` of process and its fixed parameters. It, or its ``kind``, may be a JAX
            function ``(key, length, **parameters) -> series``. This and the arguments down to
            ``target_std_error`` replace the keys of the same names in ``spec``.
        cases: Named sets of parameters, which replace the process's. They become the axis ``case``.
        grid: The values of each parameter that varies. Every combination of them is a cell.
        null: The parameters' values under the null, which give size-adjusted power. A dictionary
            under a hypothesis's name gives that hypothesis a null of its own.
        tests: Each is a method's name, a dictionary of its ``name`` and options, a `CustomTest`, a
            `CustomEstimator`, or a JAX function from a series to a p-value.
        replications: The number of series in each cell; by default 1,000.
        level: The tests' level, or a list of levels; by default 0.05.
        seed: The same seed gives the same series on any devices; by default 0.
        title: The heading of the summary and the report.
        target_std_error: Stop short of ``replications`` once every rejection rate is this precise.
        solve: Also search this axis, such as "length", for the value that gives the ``power``.
        power: The rejection rate to solve for; by default 0.8.
        scheduler: The address of a Dask scheduler that you trust. Its workers do the work.
        dry_run: Write nothing, and give the result a ``cost`` measured on a short trial.
        device: "cpu" or "gpu"; "auto" takes the GPUs if JAX has any.
        devices: How many cores or accelerators to use; by default all.
        chunk: Replications between two returns to Python; by default about half a second's worth.
        progress: Show progress on standard error when the work takes long.

    Returns:
        A `StudyResult`, whose table has a row for each cell, test and hypothesis.

    >>> import jaxts
    >>> grid = {"length": 50, "root": [0.3, 1.0]}
    >>> result = jaxts.study(grid=grid, tests=[{"name": "adf", "lags": 1}])
    >>> result.to_frame()["rejection_rate"].round(0).tolist()
    [1.0, 0.0]
    """
    entries = {"process": process, "cases": cases, "grid": grid, "null": null, "tests": tests}
    settings = {"replications": replications, "level": level, "seed": seed, "title": title}
    checked = read_spec(spec, {**entries, **settings, "target_std_error": target_std_error})
    target = search.Target.of(checked, solve, power)
    chunk = check("chunk", chunk, Positive | None)
    scheduler = check("scheduler", scheduler, str | None)
    # With a scheduler, the choice of device is for its workers.
    device, folder = check("device", device, Device), None if out is None else Path(out)
    runner = Runner.on(devices, progress, "auto" if scheduler and device == "gpu" else device)
    if check("dry_run", dry_run, Flag):
        return stages.dry_run(checked, folder, runner)

    with runner.scope(), contextlib.ExitStack() as stack:
        backend: Backend = Local(runner, chunk)
        if scheduler is not None:
            backend = stack.enter_context(cluster.connect(scheduler, device, chunk, progress))
        result = stack.enter_context(stages.completed(checked, folder, backend, runner))
        if target:
            # The search can take long, and these results are whole.
            if folder is not None:
                stages.write_outputs(result, folder)
            result = stages.solved(result, target, checked, backend, runner)
        if folder is not None:
            stages.write_outputs(result, folder)
    for problem in result.warnings:
        warnings.warn(problem, ReliabilityWarning, stacklevel=2)
    return result


def study_status(folder: PathLike, *, all_failures: bool = False) -> StudyResult:
    """Report the progress of the study in a folder and its results so far, even while it runs.

    Args:
        folder: The ``out`` of the study.
        all_failures: Do not cut the result's ``failures`` to the first 100 of each cell.

    Returns:
        A `StudyResult` of the replications that have been saved.

    >>> import jaxts, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = jaxts.study(grid={"length": 50}, tests=[{"name": "adf", "lags": 1}], out=folder)
    ...     jaxts.study_status(folder).to_frame()["replications"].item()
    1000
    """
    path = Path(folder)
    if not (path / manifest.NAME).exists():
        raise InputError(f"{path} holds no study: it has no {manifest.NAME}")
    found = manifest.Manifest.read(path)
    if (design := found.design) is None:
        raise InputError(
            f"{path} is in format 1, which does not describe its table. Run its study there once "
            "more: that keeps the counts, and brings the folder up to date"
        )
    saved = store.Store(path, found.fingerprint, design.layout)
    totals = saved.load(all_failures)
    wanted, target = design.settings.replications, design.settings.target_std_error
    groups = zip(design.layout.groups, totals, strict=True)
    share = sum(len(group.cells) * own.done for group, own in groups)
    share_done = share / (design.layout.shape[0] * wanted)
    even = len({own.spans for own in totals}) == 1 and share > 0
    state = f"stopped at {share_done:.1%}; the same command goes on from here"
    if lock.is_running(path):
        state = f"running, with {share_done:.1%} saved"
    elif share_done == 1 or (target and even and largest_error(design, totals) <= target):
        state = "finished"
    return StudyResult._of(design, totals, saved.notes, folder=path, _state=state)


def replay(
    spec: PathLike | Mapping[str, Any],
    cell: int,
    replication: int,
    *,
    device: Device = "auto",
    progress: bool = True,
) -> Replay:
    """Repeat one replication of a study, to see its data and what each test made of them.

    Args:
        spec: The study file's name, or its content as a dictionary.
        cell: The cell's number, from 0 in the order of the results, as in ``failures.csv``.
        replication: The replication's number, from 0.
        device: "cpu" or "gpu"; "auto" takes the GPUs if JAX has any.
        progress: Show progress on standard error when the work takes long.

    Returns:
        A `Replay` with the ``data`` and each test's ``outcomes``.

    >>> import jaxts
    >>> spec = {"grid": {"length": 50}, "tests": [{"name": "adf", "lags": 1}]}
    >>> jaxts.replay(spec, cell=0, replication=7).data.shape
    (50, 1)
    """
    checked, runner = read_spec(spec, {}), Runner.on(None, progress, device)
    with runner.scope():
        batches, design, _ = stages.lay_out(checked, None, runner.scale)
    return replay_one(design, batches, cell, replication, runner)
