"""The commands that run a study, look at one, and repeat a part of one."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import jaxts
from jaxts._cli.flags import takes
from jaxts._cli.output import print_data, shown

_Spec = Annotated[str, Argument(metavar="SPEC.toml", help="The study file.")]


@shown
@takes("device", "devices", "progress")
def study(
    spec: _Spec,
    out: Annotated[
        str | None,
        Option(metavar="DIR", help="The folder for the results. The same study resumes there."),
    ] = None,
    replications: Annotated[
        int | None, Option(help="Replace the file's number of replications.")
    ] = None,
    target_std_error: Annotated[
        float | None, Option(help="Stop sooner, once every rejection rate is this precise.")
    ] = None,
    solve: Annotated[
        str | None,
        Option(metavar="AXIS", help="Search this axis, such as length, for the wanted power."),
    ] = None,
    power: Annotated[float | None, Option(help="The power to solve for; by default 0.8.")] = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Run on the workers of a Dask scheduler that you trust."),
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Only measure the time and memory needed.")
    ] = False,
    chunk: Annotated[int | None, Option(help="Replications in one piece of work.")] = None,
    **where: Any,
) -> Any:
    """Run a size and power study."""
    if out is None and not dry_run:
        raise jaxts.InputError("Missing option '--out', the folder for the results")
    try:
        return jaxts.study(
            spec,
            out=out,
            replications=replications,
            target_std_error=target_std_error,
            solve=solve,
            power=power,
            scheduler=scheduler,
            dry_run=dry_run,
            chunk=chunk,
            **where,
        )
    except KeyboardInterrupt:
        if not dry_run:
            advice = "Run the same command again to go on."
            print(f"The work so far is in {out}. {advice}", file=sys.stderr)
        raise


@shown
def status(
    folder: Annotated[str, Argument(metavar="DIR", help="A study's folder.")],
    failures: Annotated[
        bool, Option("--failures", help="Print every failed replication as CSV.")
    ] = False,
) -> Any:
    """Show a study's progress and its results so far."""
    from jaxts._report.tables import as_csv

    found = jaxts.study_status(folder, all_failures=failures)
    if not failures:
        return found
    print_data(as_csv(found.failures))
    return None


@takes("device", "progress")
def replay(
    spec: _Spec,
    cell: Annotated[int, Option(help="From 0, in the order of the results.")],
    replication: Annotated[int, Option(help="From 0, as in failures.csv.")],
    data: Annotated[
        str | None, Option(metavar="OUT.csv", help="Write the series to a file.")
    ] = None,
    **where: Any,
) -> None:
    """Repeat one replication of a study, and show its data."""
    from jaxts._files import write_atomically

    found = jaxts.replay(spec, cell, replication, **where)
    text = found.data.to_csv(index=False, lineterminator="\n")
    if data:
        write_atomically(Path(data), text)
    print(f"{found.summary()}\n\n{f'Wrote {data}' if data else text.rstrip()}")
