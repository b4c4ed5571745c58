"""Classical test statistics, for series as ``[time, *batch]``. A failed one is NaN."""

from jaxts_kernels.classical._dickey_fuller import Criterion, Statistic, adf, dfgls
from jaxts_kernels.classical._phillips_perron import phillips_perron

__all__ = ["Criterion", "Statistic", "adf", "dfgls", "phillips_perron"]
