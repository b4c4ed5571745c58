"""What is kept on disk between runs. A missing, corrupt or read-only cache costs only time."""

import contextlib
import hashlib
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
import platformdirs

from jaxts._errors import InputError
from jaxts._files import pack_arrays, unpack_arrays, write_atomically
from jaxts._version import __version__

# Raise this whenever a statistic, a random stream or the layout of an entry changes.
_FORMAT_VERSION = 1
_ARRAY_BYTES = 256 * 2**20
_COMPILED_BYTES = 512 * 2**20


def cached_array(description: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
    """The array that ``description`` stands for, read from disk or computed and stored."""
    identity = f"{_FORMAT_VERSION} {__version__} {description}"
    path = _folder() / "arrays" / f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}.npz"
    with contextlib.suppress(OSError, KeyError):
        stored = unpack_arrays(path.read_bytes())
        if stored["identity"] == identity:
            return stored["values"]
    values = compute()
    with contextlib.suppress(InputError, OSError):
        write_atomically(path, pack_arrays(False, identity=identity, values=values))
        _drop_oldest(path.parent)
    return values


def keep_compilations() -> None:
    """Turn on JAX's compilation cache. It is a global setting, so only the command line does."""
    import jax

    folder = _folder() / "compiled"
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if os.access(folder, os.W_OK) and not jax.config.values["jax_compilation_cache_dir"]:
        jax.config.update("jax_compilation_cache_dir", str(folder))
        jax.config.update("jax_compilation_cache_max_size", _COMPILED_BYTES)
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)


def _folder() -> Path:
    return Path(os.environ.get("JAXTS_CACHE_DIR") or platformdirs.user_cache_dir("jaxts"))


def _drop_oldest(folder: Path) -> None:
    kept = 0
    for path in sorted(folder.glob("*.npz"), key=lambda path: -path.stat().st_mtime):
        kept += path.stat().st_size
        if kept > _ARRAY_BYTES:
            path.unlink(missing_ok=True)
