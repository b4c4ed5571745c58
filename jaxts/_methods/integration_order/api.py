"""The public function `integration_order`."""

from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.integration_order import INTEGRATION_ORDER
from jaxts._methods.integration_order.result import IntegrationOrderResult


@documents(INTEGRATION_ORDER)
def integration_order(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    level: float = 0.05,
    max_differences: int = 2,
    seasonal_test: Literal["hegy", "canova-hansen", "ocsb"] = "hegy",
    period: int | None = None,
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    null_draws: int = 100_000,
    **common: Unpack[Common],
) -> IntegrationOrderResult | Results[IntegrationOrderResult]:
    """Find how many ordinary and seasonal differences a series needs, by testing downwards.

    The ``seasonal_test`` decides on a seasonal difference. ADF tests then start from the most
    differences, where they are valid whatever the truth, and stop at the first unit root that
    stands (Dickey and Pantula 1987).

    Returns:
        An `IntegrationOrderResult` with the ``differences``, the ``seasonal_differences`` and the
        ``tests`` behind them. Several series give `Results`.

    >>> import jaxts
    >>> result = jaxts.integration_order(jaxts.example("macrodata")["realgdp"], log=True)
    >>> result.differences, result.seasonal_differences
    (1, 0)
    """
    return fit(
        INTEGRATION_ORDER,
        data,
        common,
        trend=trend,
        level=level,
        max_differences=max_differences,
        seasonal_test=seasonal_test,
        period=period,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        null_draws=null_draws,
    )
