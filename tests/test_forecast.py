"""Forecasts and their comparison. Most have 124 quarters and 8 steps, to share one compilation."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS

import jaxts
import periodic_oracle as oracle
from montecarlo import assert_rate, z_limit


def growing(seed=0):
    values = 0.02 * oracle.simulate([0.9, 1.1, 0.8, 1.2], 124, seed, [1, -2, 3, -1]) + 5
    return pd.Series(np.exp(values), pd.period_range("1960Q1", periods=124, freq="Q"), name="y")


def bounds(result):
    return result.to_frame()[["lower", "median", "upper"]].to_numpy()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "quantiles", "weights"),
    [
        (
            {"order": 1, "max_breaks": 0},
            [[438.9, 454.9, 471.5], [457.3, 491.5, 528.6], [450.5, 500.0, 556.7]],
            [1],
        ),
        (
            {"max_order": 4},
            [[438.9, 453.1, 468.0], [466.2, 494.2, 523.8], [463.9, 505.0, 550.3]],
            [0.001, 0.080, 0.150, 0.342, 0.064, 0.210, 0.086, 0.067],
        ),
    ],
)
def test_german_gnp(reference, options, quantiles, weights):
    found = jaxts.forecast(
        reference("german_gnp.csv"), log=True, horizon=8, prior="published", **options
    )
    np.testing.assert_allclose(bounds(found)[[0, 3, 7]], quantiles, rtol=0.003)
    assert [step.date for step in found.forecast[::7]] == ["1991Q1", "1992Q4"]
    assert {step.mean for step in found.forecast} == {None}
    models = sorted(found.models, key=lambda one: (one.breaks, one.order))
    assert [one.probability for one in models] == pytest.approx(weights, abs=0.002)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{"prior": "published"}, pytest.param({"stationary": True}, marks=pytest.mark.experiment)],
)
def test_the_sampler_agrees_with_the_exact_route(options):
    exact, sampled = (
        jaxts.forecast(growing(), log=True, horizon=8, method=method, **options)
        for method in ("exact", "sampler")
    )
    assert sampled.diagnostics.max_rhat < 1.01
    paths = sampled.draws["path"].to_numpy()[0]
    below = np.mean(paths[:, :, None] < bounds(exact), axis=0)
    assert_rate(
        below, np.tile([0.025, 0.5, 0.975], (8, 1)), sampled.diagnostics.min_ess, len(paths)
    )


def test_quantiles_match_the_paths_and_follow_the_units():
    y = np.log(growing())
    given = {"family": "periodic", "horizon": 8, "coverage": 0.5, "quantiles": [0.01, 0.9]}
    found = jaxts.forecast(y, **given)
    table, paths = found.to_frame(), found.draws["path"].to_numpy()[0]
    for column, level in [(0.01, 0.01), ("lower", 0.25), ("upper", 0.75), (0.9, 0.9)]:
        assert_rate(
            np.mean(paths < table[column].to_numpy(), axis=0), np.full(8, level), len(paths)
        )
    gaps = (paths.mean(axis=0) - table["mean"]) / stats.sem(paths)
    assert np.abs(gaps).max() < z_limit(8)
    np.testing.assert_allclose(table["sd"], paths.std(axis=0))

    other = jaxts.forecast(1e-3 * y + 1e3, **given)
    assert other.p_break == pytest.approx(found.p_break, rel=1e-6)
    np.testing.assert_allclose((bounds(other) - 1e3) * 1e3, bounds(found), rtol=1e-7)


def test_a_break_is_dated_and_the_forecast_follows_the_new_regime():
    pattern = np.array([6, 2, 8, 5])
    y = oracle.simulate([0.3], 124) + np.resize(pattern, 124) * (np.arange(124) >= 70)
    found = jaxts.forecast(pd.Series(y, growing().index), horizon=8, family="periodic")
    assert found.break_dates == ["1977Q3"]
    lower, _, upper = bounds(found)[4:].T
    assert np.all((lower < pattern) & (pattern < upper) & (lower > -2))


@pytest.mark.slow
def test_annual_data_and_the_command(run, tmp_path):
    (tmp_path / "nile.csv").write_text(run("example", "nile")[1])
    flags = ["--horizon", 3, "--quantile", 0.1, "--json", "--report", tmp_path / "nile.html"]
    status, out, _ = run("forecast", tmp_path / "nile.csv", "--trend", "c", *flags)
    (found,) = json.loads(out)["results"]
    assert (status, found["break_dates"], found["period"]) == (0, ["1899"], 1)
    assert [step["date"] for step in found["forecast"]] == ["1971", "1972", "1973"]
    assert sum(one["probability"] for one in found["models"]) == pytest.approx(1)
    step = found["forecast"][-1]
    assert step["lower"] < step["quantiles"]["0.1"] < step["mean"] < step["upper"]


@pytest.mark.experiment
def test_a_monthly_order_12_shrinks_in_five_years_of_data():
    table = jaxts.study(
        process={"kind": "periodic", "period": 12, "phi": 0.8, "length": 61},
        tests=[{"name": "forecast", "order": 12, "horizon": 1}],
        replications=500,
    ).to_frame()
    # Repeating the last value has a loss of 1.1, and the true mean one of 2.8.
    assert table["mean_loss"].item() < 2
    assert table["coverage"].item() > 0.85


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"horizon": 0}, "horizon should be greater than or equal to 1"),
        ({"horizon": 241}, "horizon should be less than or equal to 240"),
        ({"order": 25, "prior": "published"}, r"order=25 needs 133 values \(33.2 years\); got 124"),
        ({"order": 2, "max_order": 3}, "give only one"),
        ({"quantiles": [1.5]}, "quantiles"),
        ({"chains": 2}, "belong to the sampler"),
        ({"data": np.log(growing()) - 6, "log": True}, "log needs values above 0, but 1960Q1"),
        ({"data": growing()[:10], "family": "periodic"}, "a forecast needs 13 values"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.forecast(**{"data": growing(), **options})


@pytest.mark.slow
def test_each_origin_sees_only_its_past_and_a_table_equals_its_columns():
    table = pd.DataFrame({"a": growing(), "b": growing(1), "bad": 1.0})
    given = {"log": True, "horizon": 8, "origins": 12, "max_order": 2}
    first, second, failure = jaxts.compare_forecasts(table, **given)
    assert "constant" in failure.error
    assert second.accuracy == jaxts.compare_forecasts(table["b"], **given).accuracy
    assert (first.origins[0], first.origins[-1]) == ("1986Q1", "1988Q4")

    changed = table["a"].where(table.index <= "1987Q2", table["a"] * 1.1)
    rows, others = first.to_frame(), jaxts.compare_forecasts(changed, **given).to_frame()
    same = rows["forecast"] == others["forecast"]
    assert same[rows["origin"] <= "1987Q2"].all()
    assert not same[rows["origin"] > "1988Q2"].any()

    y, naive = np.log(table["a"]), rows.query("method == 'naive' and step <= 4")
    errors = y.diff(4)[naive["date"].tolist()]
    np.testing.assert_allclose(naive["squared_error"], errors**2)
    for name, own in rows.groupby("method"):
        assert first.accuracy[name].pmse == pytest.approx(
            np.mean((own["forecast"] - own["outcome"]) ** 2)
        )
    assert json.dumps(first.to_dict(), allow_nan=False)
    assert first.best in first.summary()
    assert len(first.plot().axes) == 2


@pytest.mark.slow
def test_a_system_is_scored_beside_each_series_alone():
    leader, noise = np.random.default_rng(0).normal(size=(2, 60))
    table = pd.DataFrame({"a": leader.cumsum(), "b": leader.cumsum() + noise})
    table.loc[0, "a"] = np.nan
    given = {"period": 1, "horizon": 1, "origins": 2, "lags": 0, "methods": ["vec", "naive"]}
    _, second = jaxts.compare_forecasts(table, **given)
    assert "Kept to the dates of the system." in second.notes
    assert list(second.accuracy) == ["vec", "naive"]
    last = second.to_frame().query("method == 'vec'").iloc[-1]
    (step,) = jaxts.vec(table[1:-1], lags=0, horizon=1).forecast["b"]
    assert (last["forecast"], last["outcome"]) == pytest.approx((step.median, table["b"].iloc[-1]))
    assert last["covered"] == (step.lower < last["outcome"] < step.upper)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"methods": ["vec"]}, "at least two series"),
        ({"lags": 2}, "lags belongs to the methods vec"),
        ({"methods": ["sarma-brake"]}, "Did you mean 'sarma-break'"),
    ],
)
def test_a_comparison_refuses(options, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.compare_forecasts(growing(), **options)


@pytest.mark.parametrize(
    ("positive", "jeffreys", "uniform", "sign"),
    [
        (4, 0.7853, 0.7111, 1),
        (2, 0.5639, 0.4961, 0.2891),
        (1, 0.2298, 0.2195, 0.0703),
        (0, 0.0195, 0.0340, 0.0078),
    ],
)
def test_the_sign_test(positive, jeffreys, uniform, sign):
    differences = np.where(np.arange(8) < positive, 0.1, -1.0)
    found = jaxts.compare_losses({"a": differences, "b": np.zeros(8)})
    tests = found.tests["b"]
    assert (found.best, found.differ) == ("a", positive < 4)
    chances = tests.p_equal["jeffreys"], tests.p_equal["uniform"], tests.sign_p_value
    assert chances == pytest.approx((jeffreys, uniform, sign), abs=1e-4)
    assert tests.p_equal["haldane"] == pytest.approx(1 if positive else 1 / 129, abs=1e-4)


@pytest.mark.parametrize("step", [1, 3])
def test_diebold_mariano_against_a_regression(step):
    differences = np.random.default_rng(0).normal(size=40) + 0.5
    found = jaxts.compare_losses({"a": differences, "b": np.zeros(40)}, step=step).tests["a"]
    kernel = {"maxlags": step - 1, "kernel": "uniform", "use_correction": False}
    plain = OLS(differences, np.ones(40)).fit(cov_type="HAC", cov_kwds=kernel).tvalues[0]
    correction = np.sqrt((41 - 2 * step + step * (step - 1) / 40) / 40)
    assert found.diebold_mariano == pytest.approx(plain * correction)


def test_rounding_decides_nothing():
    assert not jaxts.compare_losses({"a": [1], "b": [2]}).differ
    found = jaxts.compare_losses({"a": [0.1, 0.2, 0.3, 0.4, 0.7], "b": [0.2, 0.3, 0.4, 0.5, 0.8]})
    assert found.tests["b"].diebold_mariano is None


def test_the_runs_test_against_every_order_of_the_signs():
    signs = np.array([1, 1, 1, 1, -1, -1, -1, -1, 1, 1])
    orders = [np.isin(range(10), ones) for ones in itertools.combinations(range(10), 6)]
    changes = np.count_nonzero(np.diff(orders), axis=1)
    found = jaxts.compare_losses({"a": signs, "b": np.zeros(10)}).tests["a"]
    assert found.runs_p_value == pytest.approx(2 * np.mean(changes <= 2))


@pytest.mark.parametrize(
    ("losses", "words"),
    [
        ([1, 2], "map each method's name"),
        ({"a": [1, 2]}, "two or more methods"),
        ({"a": [1, 2], "b": [1]}, "as many losses"),
        ({"a": [1, 2], "b": [1, np.nan]}, "'b' hold a missing"),
    ],
)
def test_bad_losses(losses, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.compare_losses(losses)
