"""The tests of cointegration that regress one series on the others."""

import json

import numpy as np
import pytest
from arch.unitroot import cointegration
from statsmodels.tsa.ardl import UECM, ardl_select_order
from statsmodels.tsa.stattools import adfuller, coint

import jaxts
from montecarlo import assert_rate

FEW = {"null_draws": 10_000}
MONEY = jaxts.example("danish_data")[["lrm", "lry", "ibo", "ide"]]
SPENDING = jaxts.example("macrodata")[["realcons", "realgdp"]]
NAMES = "engle-granger", "phillips-ouliaris", "gregory-hansen", "ardl-bounds"
slow = pytest.mark.slow


def test_engle_granger_gives_the_reference_value():
    found = jaxts.classical.engle_granger(SPENDING, lags=0, **FEW)
    assert found.statistic == pytest.approx(-1.830170986, abs=1e-8)
    # MacKinnon's response surface is itself simulated, and ignores that the sample is finite.
    assert found.critical_values["5%"] == pytest.approx(-3.37, abs=0.06)
    assert "series drift" in found.notes[0]
    levels = [*SPENDING.values[0], 1]
    assert found.relations["1959Q1"] == pytest.approx([np.dot(levels, found.cointegrating_vector)])


@slow
@pytest.mark.parametrize("trend", ["n", "ct"])
def test_engle_granger_picks_its_lags_as_statsmodels_does(trend):
    found = jaxts.classical.engle_granger(MONEY, trend=trend, max_lags=4, **FEW)
    expected = coint(MONEY["lrm"], MONEY.iloc[:, 1:], trend, maxlag=4)[0]
    assert found.statistic == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("trend", "lags"), [("c", None), *(pytest.param(*x, marks=slow) for x in [("n", 5), ("ct", 0)])]
)
def test_phillips_ouliaris_matches_arch(trend, lags):
    found = jaxts.classical.phillips_ouliaris(MONEY, trend=trend, lags=lags, form="Za", **FEW)
    for form, value in found.statistics.items():
        given = {"test_type": form, "bandwidth": lags}
        peer = cointegration.phillips_ouliaris(MONEY["lrm"], MONEY.iloc[:, 1:], trend, **given)
        assert (value, found.bandwidth) == pytest.approx((peer.stat, peer.bandwidth), rel=1e-8)
    assert (found.statistic, found.p_value) == (found.statistics["Za"], found.p_values["Za"])


@pytest.mark.parametrize(
    ("trend", "model", "options"),
    [
        ("c", "regime", {"lags": 1}),
        pytest.param("ct", "level", {"max_lags": 2}, marks=slow),
    ],
)
def test_gregory_hansen_matches_a_regression_at_every_date(trend, model, options):
    data = MONEY[["lrm", "lry", "ibo"]]
    found = jaxts.classical.gregory_hansen(data, trend=trend, model=model, **options, **FEW)
    (y, *others), time, fits = data.values.T, np.arange(1, 56), {}
    columns = np.column_stack([*others, time**0, time][: 3 + (trend == "ct")])
    for date in range(8, 48):
        moving = columns if model == "regime" else columns[:, 2:3]
        both = np.hstack([columns, moving * (time > date)[:, None]])
        slopes = np.linalg.lstsq(both, y)[0]
        choice = (1, "n", None) if "lags" in options else (2, "n", "bic")
        fits[adfuller(y - both @ slopes, *choice, result_object=False)[0]] = date, slopes
    date, slopes = fits[min(fits)]
    assert (found.statistic, found.break_dates) == (
        pytest.approx(min(fits)),
        [str(data.index[date])],
    )
    np.testing.assert_allclose(found.cointegrating_vector, [1, *-slopes[: columns.shape[1]]])
    last = [*data.values[-1], 1, 55][: len(found.terms)]
    assert np.dot(last, found.cointegrating_vector_after_break) == pytest.approx(
        found.relations["1987Q3"][0]
    )


def test_the_bounds_test_gives_the_reference_values():
    restricted, free = (
        jaxts.classical.ardl_bounds(MONEY, trend=x, orders=(3, 1, 3, 2), **FEW) for x in ("rc", "c")
    )
    assert restricted.statistic == pytest.approx(5.1168, abs=5e-5)
    assert free.t_statistic == pytest.approx(-4.547939, abs=5e-7)
    data = MONEY.reset_index(drop=True)
    peer = UECM(data["lrm"], 3, data.iloc[:, 1:], {"lry": 1, "ibo": 3, "ide": 2}).fit()
    order = ["lry", "ibo", "ide", "const"]
    np.testing.assert_allclose(list(restricted.long_run.values()), -peer.ci_params[order])
    np.testing.assert_allclose(list(restricted.long_run_errors.values()), peer.ci_bse[order])
    assert free.adjustment == pytest.approx(peer.params["lrm.L1"])
    assert free.p_values["lower"] < free.p_value < 0.05
    assert "there is a relation in levels" in free.summary()


@slow
def test_the_orders_are_those_that_statsmodels_picks():
    data = MONEY[["lrm", "ibo", "ide"]].reset_index(drop=True)
    found = jaxts.classical.ardl_bounds(data, max_lags=3, **FEW)
    peer = ardl_select_order(data["lrm"], 4, data.iloc[:, 1:], 4, ic="aic")
    whole = (one for one in peer.aic if one[0] and None not in one[1].values())
    own, others = next(whole)
    assert found.orders == [own, *others.values()]


@slow
def test_long_series_meet_the_published_limits():
    """They are from Pesaran, Shin and Smith (2001, tables CI and CII, case III, one regressor).

    Both sides' quantiles of F have standard errors of up to 0.05, and those of t of 0.015.
    """
    walks = np.random.default_rng(0).normal(size=(1000, 2)).cumsum(axis=0)
    found = jaxts.classical.ardl_bounds(walks, orders=(1, 0), null_draws=40_000)
    assert found.bounds["5%"] == pytest.approx([4.94, 5.73], abs=0.2)
    assert found.t_bounds["5%"] == pytest.approx([-2.86, -3.22], abs=0.06)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        *((name, {"column": "lrm"}, "at least two series") for name in NAMES),
        *((name, {"column": ["lrm", "twice"]}, "collinear") for name in NAMES),
        ("engle-granger", {"lags": 30}, "too short for lags=30"),
        ("phillips-ouliaris", {"lags": 60}, "lags should be at most"),
        ("gregory-hansen", {"model": "regime", "trim": 0.05}, "each regime needs"),
        ("ardl-bounds", {"orders": (1, 1)}, "a number for each of the 5 series"),
        ("ardl-bounds", {"orders": (1,) * 5, "max_lags": 2}, "give only one"),
    ],
)
def test_refusals_name_the_cause(name, options, words):
    with pytest.raises(jaxts.InputError, match=words):
        getattr(jaxts.classical, name.replace("-", "_"))(
            MONEY.assign(twice=2 * MONEY["lrm"]), **options
        )


@pytest.mark.parametrize(
    "words",
    [
        ("phillips-ouliaris",),
        ("ardl-bounds", "--orders", "3,1,3,2"),
        pytest.param(("gregory-hansen", "--lags", 0), marks=slow),
    ],
)
def test_the_commands_report_and_save(words, run, tmp_path):
    MONEY.to_csv(file := tmp_path / "money.csv")
    files = "--report", tmp_path / "money.html", "--save", tmp_path / "money.jaxts"
    status, out, err = run("classical", *words, file, "--null-draws", 10_000, "--json", *files)
    assert (status, err) == (0, "")
    assert [jaxts.load(tmp_path / "money.jaxts").to_dict()] == json.loads(out)["results"]


@slow
def test_each_has_its_size_on_correlated_walks_and_finds_a_relation():
    process = {"kind": "vec", "series": 2, "length": 400, "correlation": 0.5}
    tests = [{"name": name, "lags": 1, **FEW} for name in NAMES]
    study = {"process": process, "grid": {"adjustment": [0.0, 0.3]}, "tests": tests}
    table = jaxts.study(study, replications=3000, progress=False).to_frame()
    rates = table.groupby("adjustment")["rejection_rate"]
    assert_rate(rates.get_group(0.0), 0.05, 3000, 10_000)
    assert rates.get_group(0.3).min() > 0.99
