"""The versions that a result is recorded with."""

import functools

from jaxts._version import __version__


@functools.cache
def library_versions() -> dict[str, str]:
    import jax
    import jaxlib
    import numpy

    return {"jaxts": __version__} | {one.__name__: one.__version__ for one in (jax, jaxlib, numpy)}
