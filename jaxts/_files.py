"""Writing files so that an interruption never leaves half of one."""

import io
import os
import uuid
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from jaxts._errors import InputError

PathLike = str | os.PathLike[str]


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace ``path`` in one step, making its folder if need be."""
    scratch = path.parent / f".{path.name}.{uuid.uuid4().hex}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with scratch.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def read_bytes(path: PathLike) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def pack_arrays(compress: bool, /, **arrays: Any) -> bytes:
    """Return the content of an npz file that holds the arrays."""
    content = io.BytesIO()
    (np.savez_compressed if compress else np.savez)(content, **arrays)
    return content.getvalue()


def unpack_arrays(content: bytes) -> dict[str, np.ndarray]:
    """Return the arrays of an npz file, or none if its checksums show that it is damaged."""
    try:
        return dict(np.lib.npyio.NpzFile(io.BytesIO(content)))
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return {}
