"""The tests of cointegration and of common cycles."""

from collections.abc import Sequence
from typing import Any, Literal, Unpack

from jaxts._method.common import Common, documents
from jaxts._method.fitting import fit
from jaxts._method.results import Results
from jaxts._methods.classical.johansen import JOHANSEN
from jaxts._methods.classical.johansen.result import JohansenResult
from jaxts._methods.classical.vahid_engle import VAHID_ENGLE
from jaxts._methods.classical.vahid_engle.result import VahidEngleResult


@documents(JOHANSEN)
def johansen(
    data: Any,
    *,
    trend: Literal["n", "rc", "c", "rt", "ct"] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "hqic"] | None = None,
    rank: int | None = None,
    restrict: str | Sequence[str] | None = None,
    weakly_exogenous: str | Sequence[str] | None = None,
    seasonal: bool = False,
    period: int | None = None,
    regressors: Any = None,
    level: float = 0.05,
    rank_by: Literal["trace", "max_eigenvalue"] = "trace",
    by_season: bool = False,
    null_draws: int = 100_000,
    exact_null: bool = False,
    calibrate: int | None = None,
    bootstrap: Literal["normal", "resampled", "wild"] = "normal",
    **common: Unpack[Common],
) -> JohansenResult | Results[JohansenResult]:
    """Test the cointegration rank, and estimate and test the relations, as Johansen (1991) does.

    The columns form one system. With ``by_season`` each column is tested alone, as the yearly
    system of its seasons (Franses 1994). ``calibrate`` tests the rank by the bootstrap of
    Cavaliere, Rahbek and Taylor (2012), whose wild form allows for changing variances.

    Returns:
        A `JohansenResult` with both statistics and their p-values at each rank. Its ``rank`` is the
        first that is not rejected. It has the ``cointegrating_vectors`` and ``loadings``, the test
        of any ``restriction``, the ``residual_tests`` and the ``granger`` tests. With
        ``by_season``, several series give `Results`.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry"]]
    >>> jaxts.classical.johansen(money).rank
    0
    """
    return fit(
        JOHANSEN,
        data,
        common,
        trend=trend,
        lags=lags,
        seasonal=seasonal,
        period=period,
        regressors=regressors,
        level=level,
        rank_by=rank_by,
        by_season=by_season,
        null_draws=null_draws,
        exact_null=exact_null,
        max_lags=max_lags,
        criterion=criterion,
        rank=rank,
        restrict=restrict,
        weakly_exogenous=weakly_exogenous,
        calibrate=calibrate,
        bootstrap=bootstrap,
    )


@documents(VAHID_ENGLE)
def vahid_engle(
    data: Any,
    *,
    trend: Literal["n", "rc", "c", "rt", "ct"] = "c",
    lags: int = 1,
    rank: int | None = None,
    form: Literal["weak", "strong"] = "strong",
    seasonal: bool = False,
    period: int | None = None,
    regressors: Any = None,
    level: float = 0.05,
    null_draws: int = 100_000,
    **common: Unpack[Common],
) -> VahidEngleResult:
    """Test for common cycles by the canonical correlations of Vahid and Engle (1993).

    A co-feature is a combination of the series' changes that the past does not predict. The forms
    are those of `jaxts.common_cycles`, and the p-values are asymptotic.

    Returns:
        A `VahidEngleResult` with the ``statistics`` and ``p_values`` of at least 1, 2, ...
        co-features. Its ``cofeatures`` is the most that are not rejected.

    >>> import jaxts
    >>> money = jaxts.example("danish_data")[["lrm", "lry"]]
    >>> jaxts.classical.vahid_engle(money, rank=1, form="weak").degrees_of_freedom
    [1, 4]
    """
    return fit(
        VAHID_ENGLE,
        data,
        common,
        trend=trend,
        lags=lags,
        rank=rank,
        form=form,
        seasonal=seasonal,
        period=period,
        regressors=regressors,
        level=level,
        null_draws=null_draws,
    )
