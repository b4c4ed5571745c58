"""The tour that the README opens with."""

from pathlib import Path

from jaxts._data.bundled import example
from jaxts._files import PathLike, write_atomically
from jaxts._method.results import Results
from jaxts._methods.unit_root.api import unit_root
from jaxts._options import Device
from jaxts._report.images import image
from jaxts._study.api import study
from jaxts._study.store import REPORT

_STUDY = {
    "title": "Bayes against classical tests, with and without a shift in level",
    "replications": 2000,
    "process": {"kind": "arma", "length": 100, "break_fractions": 0.5},
    "grid": {"intercept_shifts": [0, 2], "root": {"from": 0.5, "to": 1.0, "steps": 11}},
    "null": {"root": 1.0, "intercept_shifts": 0},
    "tests": [
        {"name": "adf", "lags": 0},
        {"name": "dfgls", "lags": 0},
        {"name": "unit-root", "label": "bayes, up to 1 break", "lags": 0, "max_breaks": 1},
    ],
}


def demo(
    *, out: PathLike = "jaxts-demo", device: Device = "auto", devices: int | None = None
) -> None:
    """Analyse the Nile series and run a small power study, and print the summaries of both.

    Args:
        out: The folder for the plots and the reports.
        device: "cpu" or "gpu"; "auto" takes the GPUs if JAX has any.
        devices: How many cores or accelerators to use; by default all.

    >>> import jaxts, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     jaxts.demo(out=folder)  # doctest: +ELLIPSIS
    1. Is the flow of the Nile a random walk, or stationary with a break?
    ...
    """
    folder = Path(out)
    print("1. Is the flow of the Nile a random walk, or stationary with a break?\n", flush=True)
    nile = unit_root(example("nile"), device=device, devices=devices, report=folder / "nile.html")
    assert not isinstance(nile, Results)
    write_atomically(folder / "nile.png", image(nile.plot(), "png"))
    print(
        nile.summary(),
        "\n\n2. How often does each test reject a unit root?\n",
        sep="\n",
        flush=True,
    )
    power = study(_STUDY, out=folder / "study", device=device, devices=devices)
    write_atomically(folder / "power.png", image(power.plot(), "png"))
    print(power.summary())
    print(f"\nPlots:   {folder / 'nile.png'}, {folder / 'power.png'}")
    print(f"Reports: {folder / 'nile.html'}, {folder / 'study' / REPORT}")
