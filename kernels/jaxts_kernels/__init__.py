"""This package holds the mathematics of jaxts as pure, traceable JAX functions.

Two conventions hold throughout.

* Time, or a matrix's rows and columns, come first and any batch axes come last, so that a
  processor's vector units run across the batch. ``jax.vmap`` works on everything as well.
* Failure is data: a factorisation that has lost its digits gives NaN, never an exception.

The names in each module's ``__all__`` are public. Nothing here switches on float64: wrap calls
in ``jax.enable_x64(True)``.
"""
