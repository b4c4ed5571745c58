"""A study's folder: a manifest, and chunks of counts that are written once and never changed."""

import contextlib
import dataclasses
import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from jaxts._errors import InputError
from jaxts._files import pack_arrays, read_bytes, unpack_arrays, write_atomically
from jaxts._runtime.versions import library_versions
from jaxts._study import manifest
from jaxts._study.counts import Counts
from jaxts._study.design import StudyDesign
from jaxts._study.layout import Layout
from jaxts._study.lock import locked
from jaxts._study.manifest import Manifest, refusal
from jaxts_kernels.tally import Tally

RESULTS = "results.csv"
REPORT = "report.html"
DIFFERENCES = "differences.csv"
FAILURES = "failures.csv"
TABLES = "tables.tex"
SOLUTION, SEARCH = "solution.csv", "search"
_CHUNKS, _FORMAT_1 = "chunks", "counts.npz"


@dataclasses.dataclass
class Store:
    folder: Path
    fingerprint: str
    layout: Layout
    notes: list[str] = dataclasses.field(default_factory=list)
    damaged: list[Path] = dataclasses.field(default_factory=list)

    def save(self, group: int, counts: Counts) -> None:
        """Write a chunk of a group's counts, to a file whose name ends in its checksum."""
        header = {"format_version": manifest.FORMAT_VERSION, "fingerprint": self.fingerprint}
        content = pack_arrays(True, **header, group=group, **counts.pack())
        name = f"{group:04}-{counts.spans[0].start:010}-{_checksum(content)}.npz"
        write_atomically(self.folder / _CHUNKS / name, content)

    def load(self, every_failure: bool = False) -> list[Counts]:
        """Return each group's counts, without any chunk that is damaged or that repeats others."""
        totals = list(map(Counts.none, self.layout.groups))
        if (self.folder / _FORMAT_1).exists():
            totals = self._of_format_1()
        for path in sorted((self.folder / _CHUNKS).glob("[!.]*.npz")):
            content = read_bytes(path)
            stored = unpack_arrays(content) if path.stem.endswith(_checksum(content)) else {}
            if str(stored.get("fingerprint")) != self.fingerprint:
                self.damaged.append(path)
                continue
            group, counts = int(stored["group"]), Counts.unpack(stored)
            if not totals[group].overlaps(counts):
                totals[group] += counts
                totals[group] = totals[group] if every_failure else totals[group].abridged()
        if self.damaged:
            self.notes.append(
                f"{len(self.damaged)} chunk(s), such as {self.damaged[0].name}, were damaged or "
                "not from this study. Their replications count as missing."
            )
        return totals

    def _of_format_1(self) -> list[Counts]:
        """Read format 1, which has all counts in one file by cell and slot, and no comparisons."""
        stored, found = unpack_arrays(read_bytes(self.folder / _FORMAT_1)), []
        if stored.get("whole", np.zeros(0)).shape != self.layout.shape:
            raise InputError(
                f"{self.folder / _FORMAT_1} is damaged. Move it away to run its part again"
            )
        for group in self.layout.groups:
            none, done = Counts.none(group), int(stored["done"][group.cells[0]])
            places = self.layout.index(group)
            sums = {name: stored[name][places] for name in Tally._fields if name in stored}
            found.append(Counts((range(done),) if done else (), none.sums | sums, none.failures))
        self.notes.append(
            "The first replications were stored in format 1. Paired differences, the errors "
            "of mean losses and the list of failures leave them out."
        )
        return found


def inspect(folder: Path, identity: dict[str, Any]) -> Manifest:
    """Return the manifest that the folder has or would get. Refuse it if it holds anything else."""
    if (folder / manifest.NAME).exists():
        found = Manifest.read(folder)
        found.require_same(identity, folder)
        return found
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and the output needs a folder")
    for name in (_FORMAT_1, _CHUNKS, RESULTS, REPORT, DIFFERENCES, FAILURES, TABLES, SOLUTION):
        if (folder / name).exists():
            raise refusal(folder, f"already holds a {name} that is not from this study")
    return Manifest(identity, library_versions(), None)


@contextlib.contextmanager
def claim(
    folder: Path, identity: dict[str, Any], design: StudyDesign
) -> Iterator[tuple[Store, list[Counts]]]:
    """Hold the folder for one run, and give the counts that it has."""
    inspect(folder, identity)
    with locked(folder):
        found = inspect(folder, identity)
        store = Store(folder, found.fingerprint, design.layout)
        totals, wanted = store.load(), design.settings.replications
        if (reach := max(one.reach for one in totals)) > wanted:
            raise refusal(
                folder, f"holds {reach:,} replications, more than the {wanted:,} asked for"
            )
        dataclasses.replace(found, design=design).write(folder)
        for path in store.damaged:
            with contextlib.suppress(OSError):
                path.replace(path.with_suffix(".damaged"))
        now = library_versions()
        changed = [f"{name} {old}" for name, old in found.versions.items() if now.get(name) != old]
        if changed:
            store.notes.append(
                f"The study was begun with {', '.join(changed)}, whose last digits may differ."
            )
        yield store, totals


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
