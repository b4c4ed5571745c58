"""A first look at a series, and the same checks on the residuals of a fit."""

import dataclasses
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa import stattools

import jaxts
from jaxts._analyze import api as analysis
from jaxts._analyze.plan import Step
from jaxts._data.calendar import Calendar
from jaxts._data.series import Series
from jaxts._method.correlogram import correlogram
from jaxts._method.series_checks import Autoregression
from jaxts._methods.robust.residuals import robust_residuals
from montecarlo import assert_rate

STORED = Path(__file__).parent / "stored" / "results_format_1"
NOISE = np.random.default_rng(0).normal(size=60)
QUARTERS = pd.period_range("1990Q3", periods=60, freq="Q")


def stored(name):
    return jaxts.load(STORED / f"{name}.jaxts")


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-8)


def assert_as_in_statsmodels(found, values, fitted=0):
    lags = len(found.acf)
    acf, interval = stattools.acf(values, nlags=lags, qstat=True, alpha=0.05)[:2]
    assert_close([found.acf, found.acf_band], [acf[1:], (interval[:, 1] - acf)[1:]])
    pacf, interval = stattools.pacf(values, lags, "ywm", alpha=0.05)[:2]
    assert_close([*found.pacf, found.pacf_band], [*pacf[1:], interval[1, 1] - pacf[1]])
    test = acorr_ljungbox(values, [lags], model_df=fitted).iloc[0]
    assert (found.ljung_box_statistic, found.ljung_box_p_value) == pytest.approx(
        tuple(test), rel=1e-8, abs=1e-300
    )


@pytest.mark.parametrize(
    ("name", "column", "options", "lags"),
    [
        ("nile", "volume", {}, 20),
        ("macrodata", "realgdp", {"max_lags": 60}, 60),
        ("elec_equip", "turnover", {}, 24),
        ("danish_data", "ide", {"max_lags": 1}, 1),
    ],
)
def test_the_figures_are_those_of_statsmodels_and_scipy(name, column, options, lags):
    series = jaxts.example(name)[column]
    found = jaxts.explore(series, **options)
    assert len(found.acf) == len(found.pacf) == found.max_lags == lags
    assert_as_in_statsmodels(found, series.to_numpy())
    frequencies, power = signal.periodogram(series.to_numpy(), found.period or 1)
    np.testing.assert_allclose(found.periodogram["frequencies"], frequencies[1:], rtol=1e-8)
    np.testing.assert_allclose(found.periodogram["power"], power[1:], rtol=1e-8)


def test_seasons_are_numbered_by_the_calendar():
    series = pd.Series(NOISE + 9 * (QUARTERS.quarter == 1), QUARTERS)
    found = jaxts.explore(series)
    assert_close(found.seasonal_means, series.groupby(QUARTERS.quarter).mean())
    assert "most strongly at lag 4" in found.summary()
    row = found.to_frame().iloc[0]
    assert (row["acf[4]"], row["seasonal_means[1]"]) == (found.acf[3], found.seasonal_means[0])
    undated = jaxts.explore(series.to_numpy(), period=4)
    assert_close(undated.seasonal_means, np.roll(found.seasonal_means, -2))
    assert [len(one.plot().axes) for one in (found, jaxts.explore(NOISE))] == [5, 4]


def test_neither_units_nor_the_order_of_rows_matter():
    series = pd.Series(NOISE, QUARTERS)
    expected = jaxts.explore(series)
    for changed in series * 1e12 + 1e13, series * 1e-50, series[::-1]:
        assert_close(jaxts.explore(changed).pacf, expected.pacf)


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        ([5.0] * 50, {}, "constant"),
        (np.arange(60) + 1e-8 * NOISE, {}, "perfect fit"),
        (NOISE[:7], {}, "needs 8 values; got 7"),
        (NOISE, {"max_lags": 60}, "allow at most 59"),
        (NOISE, {"max_lags": 0}, "max_lags"),
        (pd.Series(NOISE, QUARTERS).drop(QUARTERS[9]), {}, "1992Q4 is missing"),
        (pd.Series(NOISE, QUARTERS), {"period": 12}, "show 4 seasons"),
        (pd.Series(NOISE, QUARTERS), {"log": True}, "1990Q4"),
    ],
    ids=range(8),
)
def test_what_cannot_be_explored_is_refused(values, options, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.explore(values, **options)


def test_the_extremes_that_are_allowed_give_finite_figures():
    assert "capped at 3" in jaxts.explore(NOISE[:8]).notes[0]
    for found in jaxts.explore(NOISE, max_lags=59), jaxts.explore(np.resize([1, 5, 2, 9], 400)):
        assert np.abs(json.loads(found.to_json())["pacf"]).max() < 1


def test_a_fit_writes_its_plot(tmp_path):
    jaxts.explore(NOISE, plot=tmp_path / "noise.png")
    assert (tmp_path / "noise.png").read_bytes()[1:4] == b"PNG"


def test_the_command_explores_a_table(run, tmp_path):
    table = pd.DataFrame({"noise": NOISE, "walk": NOISE.cumsum(), "flat": 1.0}, QUARTERS)
    table.to_csv(path := tmp_path / "y.csv")
    status, out, _ = run("explore", path, "--max-lags", 6, "--json")
    noise, walk, flat = json.loads(out)["results"]
    assert (status, len(walk["acf"]), "constant" in flat["error"]) == (1, 6, True)
    assert len(noise["periodogram"]["power"]) == 30
    assert walk["adjusted_p_value"] == pytest.approx(2 * walk["ljung_box_p_value"], abs=0)
    assert "(white noise) is rejected for 1 of 2 series (walk)" in run("explore", path)[1]


@pytest.mark.parametrize("count", [1, 2])
def test_the_report_of_analyze_opens_with_a_first_look(count, monkeypatch, tmp_path):
    plan = analysis.make_plan

    def quick_plan(series, trend):
        look = plan(series, trend)[0][-1]
        return [Step("classical kpss", look.columns, {}), look], []

    monkeypatch.setattr(analysis, "make_plan", quick_plan)
    found = jaxts.analyze(jaxts.example("danish_data").iloc[:, :count])
    (_, (first,)), (second, _) = list(found._pages())[:2]
    assert "utocorrelations" in first.axes[1].get_title("left")
    assert second.title.startswith("KPSS" if count == 1 else "A first look")


def test_the_size_of_the_ljung_box_test():
    series = np.random.default_rng(1).normal(size=(4000, 200))
    rejected = [correlogram(one, 5).ljung_box_p_value < 0.05 for one in series]
    assert_rate(np.mean(rejected), 0.05, len(series))


@pytest.mark.parametrize(
    ("root", "regression"),
    [
        (1.0, Autoregression(2, 1, "ct")),
        (0.5, Autoregression(1, 0, "c")),
        (1.0, Autoregression(1, 1, "c", 12, periodic=True)),
    ],
    ids=["walk", "stationary", "periodic"],
)
def test_its_size_on_residuals(root, regression):
    series = signal.lfilter([1], [1, -root], np.random.default_rng(2).normal(size=(1000, 120)))
    fits = (regression.residuals(Series("y", y, Calendar.undated(120), None, ())) for y in series)
    rejected = [one.check(regression.period).ljung_box_p_value < 0.05 for one in fits]
    assert_rate(np.mean(rejected), 0.05, len(series))


def test_the_residuals_of_adf_are_those_of_statsmodels():
    values = jaxts.example("nile")["volume"].to_numpy()
    for found in stored("adf"), stored("fbst_unit_root"):
        past = np.column_stack([np.ones(98), values[1:-1], np.diff(values)[:-1]])
        residuals = OLS(np.diff(values)[1:], past).fit().resid
        assert_as_in_statsmodels(found.residual_checks, residuals, fitted=2)
        assert "no autocorrelation is found to lag 10" in found.summary()


def test_the_residuals_of_the_bayesian_test_allow_for_its_break():
    values, found = jaxts.example("nile")["volume"].to_numpy(), stored("unit_root")
    past = np.column_stack([np.ones(99), np.arange(1872, 1971) >= 1899, values[:-1]])
    assert_as_in_statsmodels(found.residual_checks, OLS(values[1:], past).fit().resid, fitted=1)


def test_a_periodic_model_is_fitted_season_by_season():
    found = dataclasses.replace(stored("periodic_unit_root"), break_dates=[])
    values, residuals = found._source.values, found._residuals().values
    for season in range(4):
        now, before = values[1:][season::4], values[:-1][season::4]
        line = np.polynomial.Polynomial.fit(before, now, 1)
        assert_close(residuals[season::4], now - line(before))


def test_a_seasonal_shift_leaves_no_trace_in_the_residuals():
    def residuals(shift):
        values = NOISE.cumsum() + shift * (np.arange(60) >= 30) * np.resize([3, -1, 2, 5], 60)
        regression = Autoregression(4, 1, "ct", 4, break_dates=["31"], additive=True)
        return regression.residuals(Series("y", values, Calendar.undated(60), None, ())).values

    assert np.isnan(residuals(0)).sum() == 4
    assert_close(residuals(10), residuals(0))


def test_the_robust_residuals_are_the_errors_of_its_model():
    errors = np.random.default_rng(3).normal(size=200)
    errors[90] = 0  # So the prediction of that value is exact, and can stand in for it.
    lags = np.convolve([1, -0.9], [1, -0.5 * (1 - 0.2), -0.2])
    deviations = signal.lfilter([1, -0.4], lags, errors)
    deviations[90], errors[90] = np.nan, np.nan
    draws = {"root": [0.9], "ma": [-0.4], "partial_autocorrelations": [[0.5, 0.2, 0, 0]]}
    draws = {name: ((), values) for name, values in draws.items()}
    found = robust_residuals(deviations, [2.0] * 200, draws, 1, True)
    assert_close(found.values, errors[5:] / 2)
    assert (found.fitted, found.check(1).ljung_box_df) == (4, 6)


@pytest.mark.parametrize(
    "name",
    ["robust_unit_root", "seasonal_unit_root", "seasonal_extended", "hegy", "zivot_andrews"],
)
def test_a_model_of_one_series_reports_its_residuals(name):
    found = stored(name)
    assert 0 < found.residual_checks.ljung_box_p_value < 1
    assert "Ljung-Box" in found.summary()
    assert len(found._figures()) == 2


def test_residuals_that_are_autocorrelated_are_called_so():
    assert "autocorrelated to lag 10" in stored("boswijk_franses").summary()


def test_a_test_with_no_autoregression_has_no_residuals():
    found = stored("kpss")
    assert (found.residual_checks, "Residuals" in found.summary()) == (None, False)
    with pytest.raises(jaxts.InputError, match="no residuals"):
        found.plot_residuals()
