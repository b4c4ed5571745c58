"""What is kept on disk between runs. A missing, corrupt or read-only cache costs only time.

An entry is one file with checksums, which appears whole or not at all. So runs need no lock.
"""

import contextlib
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from jaxts._errors import InputError
from jaxts._files import pack_arrays, unpack_arrays, write_atomically
from jaxts._version import __version__

# Raise this whenever a statistic, a random stream or the layout of an entry changes.
_FORMAT_VERSION = 2
_ARRAY_BYTES = 256 * 2**20


def cached_array(description: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
    """Return the array that ``description`` stands for, read from disk or computed and stored."""
    if (values := read("arrays", description).get("values")) is None:
        write("arrays", description, _ARRAY_BYTES, values=(values := compute()))
    return values


def read(kind: str, description: str) -> dict[str, np.ndarray]:
    """Return an entry's arrays, or none. Another user's file is ignored, as it can hold code."""
    path, identity = _locate(kind, description)
    with contextlib.suppress(OSError), path.open("rb") as file:
        if hasattr(os, "getuid") and os.fstat(file.fileno()).st_uid != os.getuid():
            return {}
        stored = unpack_arrays(file.read())
        with contextlib.suppress(OSError):
            os.utime(path)
        if "identity" in stored and stored["identity"] == identity:
            return stored
    return {}


def write(kind: str, description: str, most_bytes: int, **arrays: Any) -> None:
    """Store an entry, and drop those of its kind that have gone longest without use."""
    path, identity = _locate(kind, description)
    with contextlib.suppress(InputError, OSError):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        write_atomically(path, pack_arrays(False, identity=identity, **arrays))
        entries = []
        for entry in [*path.parent.glob("*.npz"), *path.parent.glob(".*.npz.*.tmp")]:
            with contextlib.suppress(OSError):  # Another run may have dropped it.
                entries.append((entry.stat(), entry))
        for status, entry in sorted(entries, key=lambda pair: -pair[0].st_mtime):
            if (most_bytes := most_bytes - status.st_size) < 0:
                entry.unlink(missing_ok=True)


def folder() -> Path:
    return Path(os.environ.get("JAXTS_CACHE_DIR") or platformdirs.user_cache_dir("jaxts"))


def _locate(kind: str, description: str) -> tuple[Path, str]:
    identity = f"{_FORMAT_VERSION} {__version__} {description}"
    return folder() / kind / f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}.npz", identity
