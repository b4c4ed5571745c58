"""Bayesian time-series econometrics and power studies in JAX.

The names in ``__all__`` are the public interface. They are listed in ``__init__.pyi``, and each is
imported on first use, so importing the package loads no JAX.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
