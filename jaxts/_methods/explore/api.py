"""The public function `explore`."""

from typing import Any, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.explore import EXPLORE
from jaxts._methods.explore.result import ExploreResult


@documents(EXPLORE)
def explore(
    data: Any, *, max_lags: int | None = None, period: int | None = None, **common: Unpack[Common]
) -> ExploreResult | Results[ExploreResult]:
    """Take a first look at a series: how it depends on its own past, and which cycles it has.

    The Ljung-Box (1978) test asks whether the series is white noise. The figures are those of
    statsmodels' ``acf``, ``pacf(method="ywm")`` and ``acorr_ljungbox``, and of SciPy's
    ``periodogram``.

    Returns:
        An `ExploreResult` with the ``acf`` and ``pacf`` from lag 1, the ``ljung_box_p_value`` and
        the ``periodogram``. Its ``plot`` draws them. Several series give `Results`.

    >>> import jaxts
    >>> result = jaxts.explore(jaxts.example("nile"), max_lags=3)
    >>> [round(x, 2) for x in result.acf], result.ljung_box_p_value < 0.001
    ([0.5, 0.38, 0.33], True)
    """
    return fit(EXPLORE, data, common, max_lags=max_lags, period=period)
