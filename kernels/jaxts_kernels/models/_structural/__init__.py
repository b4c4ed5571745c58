"""These are structural time-series models (Harvey 1989), averaged by how well they forecast.

    z[t] = level[t] + cycle[t] + pattern[t] + irregular[t]
    level[t+1] = level[t] + drift + slope[t] + shock

z is a Box-Cox transform of the series. The slope and the cycle are stationary autoregressions, and
the seasonal pattern sums to zero over a year and wanders slowly. The prior is a finite list of such
models, and one filter gives each one's likelihood, so that nothing has to converge.
"""

from jaxts_kernels.models._structural._average import Average, BoxCox, average
from jaxts_kernels.models._structural._filter import Filter, Models, simulate
from jaxts_kernels.models._structural._prior import POWERS, default_models

__all__ = [
    "POWERS",
    "Average",
    "BoxCox",
    "Filter",
    "Models",
    "average",
    "default_models",
    "simulate",
]
