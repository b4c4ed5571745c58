"""The compiler settings of the Numba ceilings."""

from numba import njit

compiled = njit(fastmath=True, error_model="numpy", nogil=True)
# These allocate nothing, so they need no reference counts.
inlined = njit(fastmath=True, error_model="numpy", forceinline=True, _nrt=False)
