"""Choosing the devices that share the work."""

import contextlib
import os
from typing import Any

import jax
from jax.sharding import Mesh

from jaxts._errors import InputError
from jaxts._options import Positive, check

AXIS = "devices"
_MOST_CPU_DEVICES = 256


def device_mesh(devices: int | None) -> Mesh:
    """A mesh over ``devices`` accelerators or CPU cores; over all of them by default."""
    wanted = check("devices", devices, Positive | None)
    available = usable_devices(wanted or 0)
    if wanted is not None and wanted > len(available):
        raise InputError(f"devices should be at most {len(available)} here; got {wanted}")
    return Mesh(available[:wanted], (AXIS,))


def usable_devices(wanted: int = 0) -> list[Any]:
    """The accelerators, or else a device for each core, and at least ``wanted`` of those."""
    _split_cpu(min(max(wanted, _cores()), _MOST_CPU_DEVICES))
    return jax.local_devices()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _split_cpu(count: int) -> None:
    """Ask for one XLA device per core, since a single one makes poor use of several cores.

    A number that the user has set stands, and so does the one that JAX has already started with.
    """
    flags = os.environ.get("XLA_FLAGS", "")
    if jax.config.values["jax_num_cpu_devices"] < 0 and "host_platform_device_count" not in flags:
        with contextlib.suppress(RuntimeError):
            jax.config.update("jax_num_cpu_devices", count)
