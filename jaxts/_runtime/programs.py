"""Compiled programs on disk, filed under what they were made from.

JAX's own cache files them under their traced text, so a run still has to trace, which takes about a
fifth as long as compiling. Here the key is the function's name, its static arguments, the shapes,
the source code and the machine. That is enough only for this package's own functions, so a program
that holds a user's is not kept.
"""

import contextlib
import functools
import hashlib
import io
import os
import pickle
import platform
import types
from collections.abc import Callable, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import jax
import numpy as np
from jax.experimental import serialize_executable

import jaxts_kernels
from jaxts._runtime import cache

_OWN = "jaxts", "jaxts_kernels"
_LIBRARIES = "jax", "jaxlib", "numpy", "blackjax", "optax"
_FOLDER, _MOST_BYTES = "programs", 512 * 2**20


def load_or_build(
    function: Callable[..., Any],
    details: Any,
    devices: Sequence[Any],
    build: Callable[[], jax.stages.Compiled],
) -> jax.stages.Compiled:
    """Load the program from disk, or else build and store it."""
    if (identity := _identify(function, details, devices)) is None:
        return build()
    # Whatever goes wrong with an entry, building the program again puts it right.
    with contextlib.suppress(Exception):
        stored = cache.read(_FOLDER, identity)
        if stored["lapack"]:
            _load_lapack()
        code, inputs, outputs = pickle.loads(stored["program"].tobytes())
        return serialize_executable.deserialize_and_load(
            code, inputs, outputs, devices[0].client, devices
        )
    compiled = build()
    with contextlib.suppress(Exception):
        content = pickle.dumps(serialize_executable.serialize(compiled))
        program = np.frombuffer(content, np.uint8)
        cache.write(_FOLDER, identity, _MOST_BYTES, program=program, lapack=b"lapack_" in content)
    return compiled


def _identify(function: Callable[..., Any], details: Any, devices: Sequence[Any]) -> str | None:
    name = f"{function.__module__}.{getattr(function, '__qualname__', '<unnamed>')}"
    key = io.BytesIO()
    if name.partition(".")[0] not in _OWN or "<" in name:
        return None
    pickler = _KeyPickler(key)
    pickler.fast = True  # Equal values then give equal bytes, whichever objects they share.
    try:
        pickler.dump((details, list(devices)))
    except (pickle.PicklingError, AttributeError, TypeError, ValueError, RecursionError):
        return None
    settings = sorted(jax.config.values.items()), os.environ.get("XLA_FLAGS")
    key.write(f"{settings} {_installation()}".encode())
    return f"{name} {hashlib.sha256(key.getvalue()).hexdigest()}"


class _KeyPickler(pickle.Pickler):
    def persistent_id(self, value: Any) -> str | None:
        if isinstance(value, jax.Device):
            return f"{value.id} {value.device_kind} {value.client.platform_version}"
        if isinstance(value, type | types.FunctionType):
            package = value.__module__.partition(".")[0]
            if package not in (*_OWN, *_LIBRARIES, "builtins", "copyreg", "functools"):
                raise pickle.PicklingError
        return None


@functools.cache
def _installation() -> str:
    """Describe the code, the libraries and the processor, as machines may share a home folder."""
    digest = hashlib.sha256()
    for package in Path(__file__).parents[1], Path(jaxts_kernels.__file__).parent:
        for path in sorted(package.rglob("*.py")):
            digest.update(path.read_bytes())
    processor = [platform.node()]
    with contextlib.suppress(OSError):
        first = Path("/proc/cpuinfo").read_text().partition("\n\n")[0].splitlines()
        described = [x for x in first if x.startswith(("model name", "flags", "Features"))]
        processor = described or processor
    versions = platform.python_version(), *map(metadata.version, _LIBRARIES)
    return f"{digest.hexdigest()} {versions} {platform.machine()} {processor}"


@functools.cache
def _load_lapack() -> None:
    """Make JAX find LAPACK's routines, which it does when it first lowers a call to one."""
    jax.jit(jax.lax.linalg.cholesky).lower(np.eye(2, dtype=np.float32))
