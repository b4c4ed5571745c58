import itertools

import jax
import numpy as np
import pytest
from arch import unitroot
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.stattools import adfuller, kpss, zivot_andrews
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import jaxts
import seasonal_oracle
from jaxts_kernels import classical
from jaxts_kernels.error_correction import seasonal_dummies
from oracle import autoregression, johansen_steps

pytestmark = pytest.mark.usefixtures("unoptimized")

adf = jax.jit(classical.adf, static_argnums=(1, 2, 3))
dfgls = jax.jit(classical.dfgls, static_argnums=(1, 2, 3))
phillips_perron = jax.jit(classical.phillips_perron, static_argnums=(1, 2))
johansen = jax.jit(classical.johansen, static_argnums=(1, 2), static_argnames="stable")
bai_perron = jax.jit(classical.bai_perron, static_argnums=(1, 2, 3, 4))
LAGS = [(0, None), (4, None), (8, "aic"), (8, "bic")]


@pytest.fixture(scope="module")
def macro():
    """Twelve series in their own units: trending, smooth, and near zero."""
    return jaxts.example("macrodata").to_numpy()


def assert_agrees(found, values, lags):
    np.testing.assert_allclose(found.value, values, rtol=0, atol=1e-8)
    np.testing.assert_array_equal(found.lags, lags)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize(("lags", "criterion"), LAGS)
def test_adf_agrees_with_statsmodels(macro, trend, lags, criterion):
    expected = [adfuller(y, lags, trend, criterion, result_object=False) for y in macro.T]
    found = adf(macro, trend, lags, criterion)
    assert_agrees(found, [one[0] for one in expected], [one[2] for one in expected])


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(("lags", "criterion"), LAGS[1:3])
def test_dfgls_agrees_with_arch(macro, trend, lags, criterion):
    options = {"max_lags": lags, "method": criterion} if criterion else {"lags": lags}
    expected = [unitroot.DFGLS(y, trend=trend, **options) for y in macro.T]
    found = dfgls(macro, trend, lags, criterion)
    assert_agrees(found, [one.stat for one in expected], [one.lags for one in expected])


@pytest.mark.parametrize(("trend", "lags"), [("n", 3), ("c", 0), ("c", 15), ("ct", 6)])
def test_phillips_perron_agrees_with_arch(macro, trend, lags):
    expected = [unitroot.PhillipsPerron(y, trend=trend, lags=lags).stat for y in macro.T]
    assert_agrees(phillips_perron(macro, trend, lags), expected, lags)


def test_batched_equals_looped(macro):
    looped = [adf(y, "ct", 8, "bic") for y in macro.T]
    assert_agrees(adf(macro, "ct", 8, "bic"), *zip(*looped, strict=True))


def test_an_explosive_series_is_right_or_nan():
    series = np.stack([autoregression(0, 250, root) for root in np.linspace(1, 1.1, 12)], axis=1)
    found = np.asarray(adf(series, "c", 0, None).value)
    assert np.isnan(found[-1])
    assert np.isfinite(found[:5]).all()
    for y, value in zip(series.T[np.isfinite(found)], found[np.isfinite(found)], strict=True):
        assert value == pytest.approx(adfuller(y, 0, "c", None, result_object=False)[0], rel=1e-3)


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.InterpolationWarning")
@pytest.mark.parametrize(("trend", "lags"), [("c", None), ("ct", None), ("c", 0), ("ct", 7)])
def test_kpss_agrees_with_statsmodels(macro, trend, lags):
    expected = [
        kpss(y, trend, "auto" if lags is None else lags, result_object=False) for y in macro.T
    ]
    found = jax.jit(classical.kpss, static_argnums=(1, 2))(macro, trend, lags)
    assert_agrees(found, [one[0] for one in expected], [one[2] for one in expected])


@pytest.mark.parametrize(("form", "lags", "criterion"), [("c", 8, "aic"), ("ct", 3, "bic")])
def test_zivot_andrews_agrees_with_statsmodels(macro, form, lags, criterion):
    expected = [zivot_andrews(y, 0.15, lags, form, criterion) for y in macro.T]
    found = jax.jit(classical.zivot_andrews, static_argnums=(1, 2, 3))(macro, form, lags, criterion)
    assert_agrees(found, [one[0] for one in expected], [one[3] for one in expected])
    # statsmodels gives the last period of the old regime.
    np.testing.assert_array_equal(found.date, [one[4] + 1 for one in expected])


@pytest.mark.parametrize(
    ("form", "value", "date"),
    [("c", -3.857917491, 59), ("t", -3.352165308, 86), ("ct", -3.84335299, 59)],
)
def test_zivot_andrews_agrees_with_urca(form, value, date):
    """``ur.za(unemp, lag = 3)`` in urca 1.3, which rules out no dates."""
    series = jaxts.example("macrodata")["unemp"].to_numpy()
    found = jax.jit(lambda y: classical.zivot_andrews(y, form, 3, trim=0.01))(series)
    assert (float(found.value), int(found.date)) == (pytest.approx(value, abs=1e-8), date)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (
            ("ct", 3, None, True),
            [
                -2.81710786,
                14.01986273,
                6.99242152,
                9.62404693,
                6.55808837,
                11.22775339,
                -2.78053402,
                11.37927075,
                11.89734355,
            ],
        ),
        (
            ("c", 0, None, False),
            [
                -2.67726946,
                54.92297535,
                7.35429446,
                7.38849296,
                1.16769191,
                14.24890021,
                -2.61397061,
                29.77207350,
                30.05838579,
            ],
        ),
        (
            ("ct", 6, "bic", True),
            [
                -2.75971607,
                15.75474059,
                8.73658038,
                9.76322694,
                9.14524992,
                10.24793627,
                -2.57564187,
                11.72802724,
                12.04063536,
            ],
        ),
    ],
)
def test_monthly_hegy_agrees_with_uroot(settings, expected):
    """``hegy.test`` in uroot 2.1, with its statistics in the order of their frequencies."""
    series, (*fixed, seasonal) = (
        np.log(jaxts.example("elec_equip")["turnover"].to_numpy()),
        settings,
    )
    found = jax.jit(lambda y: classical.hegy(y, 12, *fixed, seasonal=seasonal))(series)
    np.testing.assert_allclose(
        [*found.by_frequency, found.seasonal, found.joint], expected, atol=1e-8, rtol=0
    )


@pytest.mark.parametrize(("period", "trend", "seasonal"), [(4, "ct", True), (3, "n", False)])
def test_hegy_picks_its_lags_and_fits_them_as_statsmodels_would(macro, period, trend, seasonal):
    found = jax.jit(lambda y: classical.hegy(y, period, trend, 6, "aic", seasonal=seasonal))(macro)

    def fit(y, lags, first):
        time, changes = np.arange(first, len(y)), y[period:] - y[:-period]
        past = y[time[:, None] - np.arange(1, period + 1)] @ seasonal_oracle.filters(period)[0].T
        terms = [np.eye(period)[time % period], time] * seasonal
        lagged = changes[time[:, None] - period - np.arange(1, lags + 1)]
        return OLS(changes[time - period], np.column_stack([past, lagged, *terms])).fit()

    for i, y in enumerate(macro.T):
        lags = int(np.argmin([fit(y, lags, period + 6).aic for lags in range(7)]))
        best = fit(y, lags, period + lags)
        pair = best.f_test(np.eye(2, len(best.params), period - 2)).fvalue
        assert found.lags[i] == lags
        np.testing.assert_allclose(found.pi[:, i], best.params[:period], atol=1e-9)
        np.testing.assert_allclose(found.by_frequency[:2, i], [best.tvalues[0], pair], rtol=1e-8)


@pytest.fixture(scope="module")
def danish():
    table = jaxts.example("danish_data")
    regressors = np.vstack([seasonal_dummies(4, len(table)), table["lpy"]])
    return table[["lrm", "lry", "ibo", "ide"]].to_numpy(), regressors


@pytest.mark.parametrize(
    ("trend", "expected"),
    [
        ("c", [26.21386434, 14.45421597, 12.36175793, 1.583473421]),
        ("rc", [26.52594549, 14.66786825, 13.1300975, 1.82059219]),
        ("rt", [26.9639281, 16.02514025, 12.64434844, 2.996168954]),
    ],
)
def test_johansen_agrees_with_urca(danish, trend, expected):
    """``ca.jo(x, "eigen", K = 3, season = 4, dumvar = lpy)`` in urca 1.3."""
    found = johansen(danish[0], trend, 2, danish[1], stable=True)
    np.testing.assert_allclose(found.max_eigenvalue, expected, atol=1e-6)


@pytest.mark.filterwarnings("ignore::numpy.exceptions.ComplexWarning:statsmodels.*")
def test_johansen_agrees_with_statsmodels(danish):
    found, expected = johansen(danish[0], "n", 1, stable=True), coint_johansen(danish[0], -1, 1)
    np.testing.assert_allclose(found, [expected.lr1, expected.lr2], atol=1e-6)


@pytest.mark.parametrize(
    ("trend", "lags", "count"),
    [("n", 0, 2), ("rc", 0, 3), ("c", 1, 4), ("rt", 0, 5), ("ct", 1, 12)],
)
def test_batched_johansen_agrees_with_the_textbook(macro, trend, lags, count):
    systems = np.stack([macro[:150, :count], macro[50:200, -count:]], axis=-1)
    expected = [johansen_steps(systems[..., i], trend, lags) for i in range(2)]
    found = johansen(systems, trend, lags)
    np.testing.assert_allclose(found.max_eigenvalue.T, expected, rtol=1e-5)


def test_a_collinear_system_is_nan_and_spares_its_batch(macro):
    found = johansen(np.stack([macro[:150, :4], macro[:150, [0, 1, 2, 0]]], axis=-1), "c", 1).trace
    np.testing.assert_array_equal(np.isnan(found), [[False, True]] * 4)


@pytest.mark.parametrize(
    ("column", "trend", "lags", "bic", "sup_f", "dates"),
    [
        (
            "realint",
            "ct",
            0,
            [989.566555, 896.258762, 894.838161, 898.351411],
            141.8591736,
            [87, 142, 172],
        ),
        (
            "infl",
            "c",
            2,
            [936.577201, 917.206988, 927.334252, 938.905185],
            43.62831666,
            [55, 91, 128],
        ),
    ],
)
def test_bai_perron_agrees_with_strucchange(column, trend, lags, bic, sup_f, dates):
    """``breakpoints`` and ``Fstats`` in strucchange 1.5."""
    found = bai_perron(jaxts.example("macrodata")[column].to_numpy(), trend, lags, 3, 30)
    np.testing.assert_allclose(found.bic, bic, atol=1e-5)
    assert float(found.sup_f[0]) == pytest.approx(sup_f, abs=1e-6)
    assert found.dates[2].tolist() == dates


def test_the_dynamic_programme_finds_what_trying_everything_does():
    series = np.random.default_rng(0).normal(size=(18, 20))
    found = bai_perron(series, "c", 0, 3, 4)

    def squares(y, dates):
        parts = np.split(y, dates)
        return sum(len(p) * p.var() for p in parts) if min(map(len, parts)) >= 4 else np.inf

    for (i, y), count in itertools.product(enumerate(series.T), (1, 2, 3)):
        best = min(itertools.combinations(range(18), count), key=lambda dates: squares(y, dates))
        assert found.dates[count - 1, :, i].tolist() == [*best, 18, 18][:3]
        assert float(found.squares[count, i]) == pytest.approx(squares(y, best))
