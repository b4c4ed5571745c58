"""``study.json``, which says what a folder is a study of."""

import dataclasses
import hashlib
import json
from pathlib import Path
from typing import Any

from jaxts._errors import InputError
from jaxts._files import read_bytes, write_atomically
from jaxts._study.design import StudyDesign
from jaxts._study.identity import as_json

# The number also goes up when a default changes: see `Method.former_defaults`.
FORMAT_VERSION = 4
NAME = "study.json"


@dataclasses.dataclass(frozen=True)
class Manifest:
    study: dict[str, Any]
    """The study's identity, as `identify` gives it."""
    versions: dict[str, str]
    """The versions of the libraries that began the study."""
    design: StudyDesign | None
    """The study's design, or None in format 1."""
    begun_in: int = FORMAT_VERSION
    """The format that the folder had at first, whose defaults the study keeps."""

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(self.study, sort_keys=True).encode()).hexdigest()

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        content = read_bytes(folder / NAME)
        try:
            stored = json.loads(content)
            if (version := stored["format_version"]) <= FORMAT_VERSION:
                design = StudyDesign.from_json(stored["outline"]) if version > 1 else None
                begun_in = int(stored["begun_in_format"] if version > 2 else version)
                return cls(dict(stored["study"]), dict(stored["versions"]), design, begun_in)
        except (ValueError, KeyError, TypeError):
            raise refusal(folder, f"has a {NAME} that cannot be read") from None
        raise refusal(folder, f"is in format {version}, which needs a newer jaxts")

    def write(self, folder: Path) -> None:
        stored = {
            "format_version": FORMAT_VERSION,
            "begun_in_format": self.begun_in,
            "fingerprint": self.fingerprint,
            "study": self.study,
            "versions": self.versions,
            "outline": self.design and dataclasses.asdict(self.design),
        }
        write_atomically(folder / NAME, json.dumps(as_json(stored), indent=1) + "\n")

    def require_same(self, identity: dict[str, Any], folder: Path) -> None:
        # The order of the grid's axes sets the order of the cells, and so shows under "cells".
        if differing := [name for name in identity if identity[name] != self.study.get(name)]:
            words = {"cells": "process", "functions": "own functions"}
            part = words.get(differing[0], differing[0])
            raise refusal(folder, f"holds a different study (see its {part})")


def from_earlier_release(folder: Path | None) -> Manifest | None:
    """Return the folder's manifest if its study was begun in an earlier format."""
    found = Manifest.read(folder) if folder and (folder / NAME).exists() else None
    return found if found and found.begun_in < FORMAT_VERSION else None


def refusal(folder: Path, reason: str) -> InputError:
    return InputError(f"{folder} {reason}. Nothing was changed; choose another folder")
