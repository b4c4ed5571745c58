"""Full conditionals take these laws. Each has ``sample(key)`` and ``log_density(value)``."""

from jaxts_kernels.distributions._categorical import Categorical
from jaxts_kernels.distributions._inverse_gamma import InverseGamma, TruncatedInverseGamma
from jaxts_kernels.distributions._matrix import InverseWishart, MatrixNormal
from jaxts_kernels.distributions._normal import Normal, TruncatedNormal

__all__ = [
    "Categorical",
    "InverseGamma",
    "InverseWishart",
    "MatrixNormal",
    "Normal",
    "TruncatedInverseGamma",
    "TruncatedNormal",
]
