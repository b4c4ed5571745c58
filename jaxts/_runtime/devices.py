"""Choosing the devices that share the work."""

import contextlib
import logging
import os
from collections.abc import Iterator
from typing import Any

import jax
from jax.sharding import Mesh

from jaxts._errors import InputError
from jaxts._options import Device, Positive, check

AXIS = "devices"
_MOST_CPU_DEVICES = 256
# No block that is sized for a core takes more memory than this.
BLOCK_BYTES = 128 * 2**20
_MOST_SCALE, _UNKNOWN_MEMORY = 512, 8 * 2**30
_NO_DRIVER = "The cuda extra is installed but finds no working NVIDIA driver, so no GPU is used."


def device_mesh(devices: int | None, device: Device = "auto") -> Mesh:
    """Return a mesh over ``devices`` accelerators or CPU cores; over all of them by default."""
    wanted = check("devices", devices, Positive | None)
    available = usable_devices(wanted or 0, device)
    if wanted is not None and wanted > len(available):
        raise InputError(f"devices should be at most {len(available)} here; got {wanted}")
    return Mesh(available[:wanted], (AXIS,))


def usable_devices(wanted: int = 0, device: Device = "auto") -> list[Any]:
    """Return the devices of that kind. A CPU has one for each core, and at least ``wanted``."""
    kind = check("device", device, Device)
    _split_cpu(min(max(wanted, core_count()), _MOST_CPU_DEVICES))
    try:
        with _plain_plugin_errors():
            return jax.local_devices(backend=None if kind == "auto" else kind)
    except (RuntimeError, AssertionError) as error:
        if chosen := jax.config.values["jax_platforms"]:
            cause = f"JAX_PLATFORMS is set to {chosen!r}. Unset it"
        elif kind == "gpu":
            cause = (
                "JAX finds no GPU. That needs an NVIDIA card with its driver, and the cuda extra: "
                'in the clone, run pip install ".[cuda]"'
            )
        else:
            cause = str(error).partition("\n")[0]
        raise InputError(f"device {kind!r} is not available: {cause}") from None


def memory(device: Any) -> int | None:
    """Return the bytes that JAX may use on an accelerator, if it says."""
    return (device.memory_stats() or {}).get("bytes_limit")


def block_scale(devices: list[Any]) -> int:
    """Return how many of a core's blocks a device takes: a power of two, up to half its memory."""
    if devices[0].platform == "cpu":
        return 1
    blocks = min(memory(one) or _UNKNOWN_MEMORY for one in devices) // (2 * BLOCK_BYTES)
    return min(1 << max(blocks.bit_length() - 1, 0), _MOST_SCALE)


@contextlib.contextmanager
def _plain_plugin_errors() -> Iterator[None]:
    """Have JAX log one line, and not a traceback, if its CUDA plugin cannot start."""

    def shorten(record: logging.LogRecord) -> bool:
        if record.exc_info and "cuda" in record.getMessage():
            record.msg, record.args, record.exc_info = _NO_DRIVER, (), None
        return "CUDA-enabled jaxlib" not in record.getMessage()

    logger = logging.getLogger("jax._src.xla_bridge")
    logger.addFilter(shorten)
    try:
        yield
    finally:
        logger.removeFilter(shorten)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _split_cpu(count: int) -> None:
    """Ask for one XLA device per core, since a single one makes poor use of several cores.

    A number that the user has set stands, and so does the one that JAX has already started with.
    """
    flags = os.environ.get("XLA_FLAGS", "")
    if jax.config.values["jax_num_cpu_devices"] < 0 and "host_platform_device_count" not in flags:
        with contextlib.suppress(RuntimeError):
            jax.config.update("jax_num_cpu_devices", count)
