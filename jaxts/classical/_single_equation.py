"""The tests of cointegration in which the first column is regressed on the others."""

from collections.abc import Sequence
from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._methods.classical.single_equation import (
    ARDL_BOUNDS,
    ENGLE_GRANGER,
    GREGORY_HANSEN,
    PHILLIPS_OULIARIS,
)
from jaxts._methods.classical.single_equation.ardl_result import ArdlBoundsResult
from jaxts._methods.classical.single_equation.result import ResidualTestResult


@documents(ENGLE_GRANGER)
def engle_granger(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> ResidualTestResult:
    """Test for cointegration by an ADF test on least-squares residuals (Engle and Granger 1987).

    The first column is regressed on the others, and the null is that there is no cointegration.

    Returns:
        A `ResidualTestResult` with the ``statistic``, its ``p_value`` and the
        ``cointegrating_vector``.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry", "ibo", "ide"]]
    >>> round(jaxts.classical.engle_granger(money, lags=0).cointegrating_vector[1], 2)
    -1.3
    """
    return fit(
        ENGLE_GRANGER,
        data,
        common,
        trend=trend,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(PHILLIPS_OULIARIS)
def phillips_ouliaris(
    data: Any,
    *,
    trend: Literal["n", "c", "ct"] = "c",
    lags: int | None = None,
    form: Literal["Zt", "Za"] = "Zt",
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> ResidualTestResult:
    """Test for cointegration by the Z statistics of Phillips and Ouliaris (1990).

    They are those of `pp`, on the residuals of the first column on the others. The null is that
    there is no cointegration.

    Returns:
        A `ResidualTestResult` with the ``statistic`` of the chosen form, both ``statistics`` with
        their ``p_values``, and the ``cointegrating_vector``.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry", "ibo", "ide"]]
    >>> list(jaxts.classical.phillips_ouliaris(money).statistics)
    ['Zt', 'Za']
    """
    return fit(
        PHILLIPS_OULIARIS,
        data,
        common,
        trend=trend,
        lags=lags,
        form=form,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(GREGORY_HANSEN)
def gregory_hansen(
    data: Any,
    *,
    trend: Literal["c", "ct"] = "c",
    model: Literal["level", "regime"] = "level",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] | None = None,
    trim: float = 0.15,
    null_draws: int = 20_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> ResidualTestResult:
    """Test for cointegration with one break at an unknown date (Gregory and Hansen 1996).

    The statistic is their ADF*, the least `engle_granger` statistic over the dates. Their models C
    and C/T are "level" with trend c and ct, and C/S is "regime" with trend c.

    Returns:
        A `ResidualTestResult` with the ``break_dates``, and the ``cointegrating_vector`` before and
        after. A rejection shows cointegration, and not that there is a break.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry", "ibo", "ide"]]
    >>> len(jaxts.classical.gregory_hansen(money, lags=0).break_dates)
    1
    """
    return fit(
        GREGORY_HANSEN,
        data,
        common,
        trend=trend,
        model=model,
        lags=lags,
        max_lags=max_lags,
        criterion=criterion,
        trim=trim,
        null_draws=null_draws,
        exact_null=exact_null,
    )


@documents(ARDL_BOUNDS)
def ardl_bounds(
    data: Any,
    *,
    trend: Literal["n", "rc", "c", "rt", "ct"] = "c",
    lags: int = 1,
    orders: Sequence[int] | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic"] | None = None,
    seasonal: bool = False,
    period: int | None = None,
    regressors: Any = None,
    level: float = 0.05,
    null_draws: int = 100_000,
    exact_null: bool = False,
    **common: Unpack[Common],
) -> ArdlBoundsResult:
    """Test for a relation in levels by the bounds test of Pesaran, Shin and Smith (2001).

    The first column is the dependent one, and the others may be I(0) or I(1). The trends n, rc, c,
    rt and ct are the paper's cases 1 to 5. The bounds are simulated at the length and orders in
    hand.

    Returns:
        An `ArdlBoundsResult` with the F ``statistic`` and the ``t_statistic``, their bounds and
        p-values, and the ``long_run`` effects.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry", "ibo", "ide"]]
    >>> round(jaxts.classical.ardl_bounds(money, trend="rc", orders=(3, 1, 3, 2)).statistic, 4)
    5.1168
    """
    return fit(
        ARDL_BOUNDS,
        data,
        common,
        trend=trend,
        lags=lags,
        orders=orders,
        max_lags=max_lags,
        criterion=criterion,
        seasonal=seasonal,
        period=period,
        regressors=regressors,
        level=level,
        null_draws=null_draws,
        exact_null=exact_null,
    )
