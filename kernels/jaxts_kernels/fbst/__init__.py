"""The Full Bayesian Significance Test (Pereira and Stern 1999) weighs a sharp null.

The surprise of a point is its posterior density over a reference density. The e-value is the
posterior probability of the points that are no more surprising than the best one under the null.
So it measures support for the null: small values speak against it.
"""

from jaxts_kernels.fbst._gaussian import EValue, GaussianTest
from jaxts_kernels.fbst._general import DrawnEValue, e_value_from_draws

__all__ = ["DrawnEValue", "EValue", "GaussianTest", "e_value_from_draws"]
