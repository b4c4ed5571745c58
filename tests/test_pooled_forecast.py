"""The default forecast. Most series have 60 quarters and 8 steps, to share one compilation."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import integrate

import jaxts
import periodic_oracle
from montecarlo import assert_mean, assert_rate, z_limit

PATTERN = np.array([0.3, 0.0, -0.4, 0.1])


def quarterly(values):
    return pd.Series(values, pd.period_range("1990Q1", periods=len(values), freq="Q"), name="y")


def multiplicative(seed=0, length=60):
    noise = 0.02 * np.random.default_rng(seed).normal(size=length)
    return quarterly(np.exp(0.06 * np.arange(length) + np.resize(PATTERN, length) + noise))


def forecast(y, **options):
    return jaxts.forecast(y, horizon=8, **options)


def bounds(result):
    return result.to_frame()[["lower", "median", "upper"]].to_numpy()


def weight(result, **fields):
    return sum(x.probability for x in result.models if fields.items() <= vars(x).items())


def test_multiplicative_seasons_are_forecast_in_logs_whatever_the_units():
    found, truth = forecast(multiplicative()), multiplicative(length=68).to_numpy()[60:]
    assert (found.family, found.forecast[0].date) == ("pooled", "2005Q1")
    assert weight(found) == pytest.approx(1)
    assert weight(found, power=0) > 0.9
    lower, _, upper = bounds(found).T
    assert np.all((lower < truth) & (truth < upper) & (upper < 1.5 * lower))
    np.testing.assert_allclose(bounds(forecast(1e-20 * multiplicative())), 1e-20 * bounds(found))


def test_every_figure_of_a_step_describes_its_draws(tmp_path):
    found = forecast(multiplicative(), quantiles=[0.3])
    table, paths = found.to_frame(), found.draws["path"].to_numpy()[0]
    inner = paths.clip(*np.quantile(paths, [0.005, 0.995], axis=0))
    np.testing.assert_allclose(table[["mean", "sd"]].T, [inner.mean(axis=0), inner.std(axis=0)])
    np.testing.assert_allclose(table[0.3], np.quantile(paths, 0.3, axis=0))
    lower, upper = table[["hpd_lower", "hpd_upper"]].to_numpy().T
    inside = np.mean((lower <= paths) & (paths <= upper), axis=0)
    assert np.abs(inside - 0.95).max() <= 1 / len(paths)
    assert np.all(upper - lower <= table["upper"] - table["lower"])
    for date, own in found.density(401).groupby("date"):
        below = integrate.cumulative_trapezoid(own["density"], own["value"], initial=0) + 0.001
        assert_rate(np.interp(table[0.3][date], own["value"], below), 0.3, len(paths))

    found.save(tmp_path / "saved")
    assert jaxts.load(tmp_path / "saved").summary() == found.summary()
    entry = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert {one["family"] for one in entry["models"]} == {"structural", "periodic"}


def test_periodic_dynamics_give_the_autoregressions_the_weight():
    y = quarterly(periodic_oracle.simulate([4.0, -0.9, -0.1, 2.0], 60))
    found = forecast(y)
    assert weight(found, family="periodic") > 0.95
    first = found.forecast[0]
    assert first.lower < 4 * y.iloc[-1] < first.upper < first.lower + 6


def test_outliers_move_the_forecast_little():
    y = quarterly(np.random.default_rng(1).normal(size=60))
    y.iloc[[20, -1]] = 10_000, 30
    lower, median, upper = bounds(forecast(y)).T
    assert np.abs(median).max() < 3
    assert np.max(upper - lower) < 20


def test_zeros_and_negative_values():
    y = multiplicative() - multiplicative().min()
    assert weight(forecast(y), power=1) < 0.5
    assert {one.power for one in forecast(y - 1).models} == {1}


@pytest.mark.slow
def test_a_transform_that_is_given_is_the_only_one():
    y = multiplicative()
    logged, changes = forecast(y, log=True), forecast(np.log(y), box_cox=1)
    np.testing.assert_allclose(logged._paths, np.exp(changes._paths))
    assert {(step.mean, step.sd) for step in logged.forecast} == {(None, None)}
    np.testing.assert_allclose(forecast(y, box_cox=0)._paths, logged._paths)
    summed = forecast(multiplicative(length=61), log=True, difference=1)
    assert bounds(summed)[0, 1] == pytest.approx(multiplicative(length=62).iloc[-1], rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(("length", "words"), [(4, "no seasonal pattern"), (9, "were left out")])
def test_a_short_series_gets_simpler_models_and_a_note(length, words):
    found = forecast(multiplicative(length=length))
    assert words in found.notes[-1]
    assert weight(found, family="structural") == pytest.approx(1)
    assert (found.p_break, found.break_probabilities) == (0, {})
    assert np.all(np.diff(bounds(found)) > 0)


@pytest.mark.slow
def test_a_table_equals_its_columns_and_its_intervals_cover():
    rng, count = np.random.default_rng(0), 400
    values = rng.normal(size=(68, count)).cumsum(axis=0) + np.resize(10 * PATTERN, 68)[:, None]
    results = forecast(values[:60], period=4, coverage=0.8, draws=1024)
    alone = forecast(values[:60, 7], period=4, coverage=0.8, draws=1024)
    np.testing.assert_allclose(bounds(results[7]), bounds(alone), rtol=1e-6)
    lower, median, upper = np.transpose([bounds(one) for one in results])
    assert_rate(np.mean((lower < values[60:]) & (values[60:] < upper), axis=1), [0.8] * 8, count)
    assert_mean((median - values[60:]).T, 0)


@pytest.mark.slow
def test_in_a_study_it_beats_the_naive_forecast():
    tests = [
        {"name": "forecast", "method": x, "label": x, "horizon": 1} for x in ("pooled", "naive")
    ]
    process = {"kind": "periodic", "length": 41}
    table = jaxts.study(process=process, tests=tests, replications=200).to_frame()
    pooled, naive = table["mean_loss"]
    assert naive - pooled > z_limit() * np.hypot(*table["mean_loss_std_error"])
    assert_rate(table["coverage"][0], 0.95, 200)


@pytest.mark.parametrize(
    "options",
    [
        *({"family": "periodic"}, {"trend": "c"}, {"prior": "default"}, {"method": "exact"}),
        *({"order": 1}, {"max_order": 2}, {"max_breaks": 0}, {"stationary": True}, {"errors": "t"}),
    ],
)
def test_an_option_of_the_autoregressions_selects_them(options):
    from jaxts._methods.forecast.options import ForecastOptions

    assert ForecastOptions(**options).family == "periodic"
    assert ForecastOptions(horizon=3, draws=100, coverage=0.5).family == "pooled"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"family": "pooled", "order": 2}, "order belongs to family periodic"),
        ({"family": "poled"}, "Did you mean 'pooled'"),
        ({"box_cox": 0, "trend": "c"}, "box_cox belongs to family pooled"),
        ({"box_cox": 0.5, "log": True}, "box_cox cannot follow the log"),
        ({"box_cox": 0, "data": multiplicative() - 1}, "0 or more, but 1990Q3 has"),
        ({"data": multiplicative(length=3)}, "a forecast needs 4 values; got 3"),
        ({"data": quarterly(np.arange(6.0))}, "perfect fit"),
        ({"data": quarterly(np.resize(PATTERN, 40))}, "exact seasonal pattern"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.forecast(**{"data": multiplicative(), **options})
