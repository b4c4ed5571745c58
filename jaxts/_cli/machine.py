"""The commands about this machine's devices."""

from typing import Annotated, Any

from typer import Option

import jaxts
from jaxts._cli import flags


def devices(device: flags.Device = "auto", devices: flags.Devices = None) -> Any:
    """Show the cores or GPUs that a run would use."""
    return jaxts.devices(device=device, devices=devices)


def benchmark(
    job: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Such as power-study or vec; may be repeated. Default: all."),
    ] = None,
    device: flags.Device = "auto",
    devices: flags.Devices = None,
    progress: flags.Progress = True,
) -> Any:
    """Check every method's results on a GPU against the CPU's, and time both."""
    return jaxts.benchmark(job=job, device=device, devices=devices, progress=progress)
