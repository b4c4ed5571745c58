"""A study's folder: what it is a study of, and the counts so far.

``study.json`` holds the format version and the study's identity. ``counts.npz`` holds ``done``,
the replications finished in each cell, and the fields of a `Tally` by cell and slot. A slot is a
test's hypothesis. ``selected`` may be absent, and is then zero.
"""

import contextlib
import json
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from jaxts._errors import InputError
from jaxts._files import pack_arrays, read_bytes, unpack_arrays, write_atomically
from jaxts._version import __version__
from jaxts_kernels.tally import REJECTING_BINS, Tally

FORMAT_VERSION = 1
_MANIFEST, _COUNTS = "study.json", "counts.npz"
RESULTS, REPORT = "results.csv", "report.html"


class Counts(NamedTuple):
    """NumPy arrays, which a run updates in place."""

    done: np.ndarray
    tally: Tally

    @classmethod
    def none(cls, cells: int, slots: int) -> "Counts":
        shapes = [(cells, slots, 2 * REJECTING_BINS)] + [(cells, slots)] * 4
        return cls(
            np.zeros(cells, np.int64), Tally._make(np.zeros(shape, np.int64) for shape in shapes)
        )


def open_folder(folder: Path, identity: dict[str, Any], fresh: Counts, replications: int) -> Counts:
    """Claim a folder for this study, or return the counts that it already holds for it."""
    if not (folder / _MANIFEST).exists():
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, and the output needs a folder")
        for name in (_COUNTS, RESULTS, REPORT):
            if (folder / name).exists():
                raise _refusal(folder, f"already holds a {name} that is not from this study")
        versions = {"jaxts": __version__, "jax": metadata.version("jax")}
        manifest = {"format_version": FORMAT_VERSION, "versions": versions, "study": identity}
        write_atomically(folder / _MANIFEST, json.dumps(manifest, indent=1) + "\n")
        return fresh

    stored = _read_manifest(folder)
    # The order of the grid's axes sets the order of the cells, and so shows under "cells".
    if differing := [name for name in identity if identity[name] != stored.get(name)]:
        part = {"cells": "process", "functions": "own functions"}.get(differing[0], differing[0])
        raise _refusal(folder, f"holds a different study (see its {part})")
    counts = _read_counts(folder, fresh) if (folder / _COUNTS).exists() else fresh
    if counts.done.max() > replications:
        raise _refusal(
            folder,
            f"holds {counts.done.max():,} replications, more than the {replications:,} asked for",
        )
    return counts


def save_counts(folder: Path, counts: Counts) -> None:
    arrays = {"format_version": FORMAT_VERSION, "done": counts.done, **counts.tally._asdict()}
    write_atomically(folder / _COUNTS, pack_arrays(True, **arrays))


def _read_manifest(folder: Path) -> dict[str, Any]:
    content = read_bytes(folder / _MANIFEST)
    try:
        manifest = json.loads(content)
        newer = manifest["format_version"] > FORMAT_VERSION
        stored = {} if newer else dict(manifest["study"])
    except (ValueError, KeyError, TypeError):
        raise _refusal(folder, f"has a {_MANIFEST} that cannot be read") from None
    if newer:
        raise _refusal(
            folder, f"is in format {manifest['format_version']}, which needs a newer jaxts"
        )
    return stored


def _read_counts(folder: Path, fresh: Counts) -> Counts:
    stored = {"selected": np.asarray(fresh.tally.selected)} | unpack_arrays(
        read_bytes(folder / _COUNTS)
    )
    with contextlib.suppress(KeyError):
        counts = Counts(stored["done"], Tally._make(stored[name] for name in Tally._fields))
        if counts.tally.histogram.shape == fresh.tally.histogram.shape:
            return counts
    raise InputError(f"{folder / _COUNTS} is damaged. Move it away to run the study from the start")


def _refusal(folder: Path, reason: str) -> InputError:
    return InputError(f"{folder} {reason}. Nothing was changed; choose another folder")
