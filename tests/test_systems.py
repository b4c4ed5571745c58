"""Systems of series: what is refused, Johansen's p-values, and studies of the rank."""

import json
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest

import jaxts
import oracle
from montecarlo import assert_rate

FEW = {"null_draws": 10_000}
METHODS = [jaxts.classical.johansen, jaxts.fbst_rank]


def walks(length=80, count=3):
    values = np.random.default_rng(0).normal(size=(length, count)).cumsum(axis=0)
    dates = pd.period_range("1980Q1", periods=length, freq="Q")
    return pd.DataFrame(values, dates, [chr(97 + i) for i in range(count)])


TABLE = walks()
SEASONS = np.arange(80) % 4


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (TABLE.assign(d=TABLE["a"]), {}, "'a' and 'd' are collinear"),
        (TABLE.assign(d=TABLE["a"] - 2 * TABLE["c"]), {}, "'a', 'c' and 'd' are collinear"),
        (TABLE.assign(a=TABLE["c"] + 1e12), {}, "'a' and 'c' are collinear"),
        (TABLE.assign(d=TABLE["b"].shift()), {}, "'b' and 'd' are collinear"),
        (TABLE.assign(d=TABLE["a"]), {"regressors": "d"}, "'d' and 'a' are collinear"),
        (TABLE, {"regressors": SEASONS, "seasonal": True}, "seasonal dummies and 'x1'"),
        (TABLE, {"regressors": np.eye(80)[0]}, "'x1' does not vary in the rows"),
        (TABLE.assign(d=5.0), {}, "column 'd', it is constant"),
        (TABLE.assign(d=np.arange(80.0)), {}, "column 'd', a line .* perfect fit"),
        (TABLE.assign(b=TABLE["b"].drop(TABLE.index[5])), {}, "column 'b', .* 1981Q2 is missing"),
        (TABLE.assign(a=TABLE["a"][:30], c=TABLE["c"][40:]), {}, "'a' ends before 'c' starts"),
        (TABLE, {"log": True}, "column '.', the log needs"),
        (TABLE[:7], {}, "3 series would need 14 values; got 7"),
        (TABLE[:20], {"lags": 4}, "would need 26 values; got 20, which allow at most lags=2"),
        (TABLE[["a"]], {}, "at least two series; got only 'a'"),
        (TABLE.to_numpy(), {"seasonal": True}, "quarterly or monthly dates, or else a period"),
        (TABLE, {"period": 4}, "goes with seasonal"),
        (TABLE, {"regressors": "aa"}, "Did you mean 'a'"),
        (TABLE, {"regressors": SEASONS[1:]}, "80 rows; got 79"),
        (TABLE, {"trend": "rct"}, "trend should be"),
        (TABLE, {"level": 5}, "level should be"),
    ],
)
def test_refusals_name_the_cause(method, table, options, words):
    with pytest.raises(jaxts.InputError, match=words):
        method(table, **options)


def test_columns_that_differ_by_a_little_noise_are_analysed():
    noise = np.random.default_rng(1).normal(size=80)
    near, apart = (TABLE.assign(c=c) for c in (100 * TABLE["a"] + 1e-4 * noise, noise))
    found, expected = (jaxts.classical.johansen(table, **FEW) for table in (near, apart))
    np.testing.assert_allclose(found.trace, expected.trace, rtol=1e-6)
    assert found.rank == jaxts.fbst_rank(near, **FEW).rank == 1


def test_the_command_gives_every_list_on_the_common_span(run, tmp_path):
    table = pd.concat([walks(84).iloc[80:, :2], TABLE]).sort_index(ascending=False)
    table.assign(place="here").to_csv(tmp_path / "data.csv")
    status, out, err = run(
        "classical", "johansen", tmp_path / "data.csv", "--null-draws", 10_000, "--json"
    )
    (found,) = json.loads(out)["results"]
    assert (status, err, found["series"], found["rows"]) == (0, "", ["a", "b", "c"], 78)
    assert found["span"] == ["1980Q1", "1999Q4"]
    np.testing.assert_allclose(found["max_eigenvalue"], oracle.johansen_steps(TABLE.values, "c", 1))
    for name in ("trace", "max_eigenvalue"):
        rows = zip(
            *(found[name + end] for end in ("", "_p_values", "_critical_values")), strict=True
        )
        assert all((value > limits["10%"]) == (p < 0.1) for value, p, limits in rows)
    assert "use trend rc" in " ".join(found["notes"])


@pytest.mark.experiment
def test_29_series_get_p_values():
    found = jaxts.classical.johansen(walks(70, 29).to_numpy(), lags=0, **FEW)
    assert len(found.trace_p_values) == len(found.max_eigenvalue_p_values) == 29
    assert all(1e-4 < p <= 1 for p in found.trace_p_values + found.max_eigenvalue_p_values)


@pytest.mark.slow
def test_long_samples_give_the_published_critical_values():
    """The 5% values of MacKinnon, Haug and Michelis (1999), for two common trends and for one."""
    from jaxts._method.design import Design
    from jaxts._method.null_source import NullOptions
    from jaxts._methods.classical.johansen.rule import Johansen
    from jaxts._runtime.runner import Runner

    published = {
        "n": [12.3209, 4.1299],
        "rc": [20.2618, 9.1645],
        "c": [15.4947, 3.8415],
        "rt": [25.8721, 12.5180],
        "ct": [18.3977, 3.8415],
    }
    with jax.enable_x64(True):
        for trend, limits in published.items():
            nulls = Johansen(Design(800, 2, trend, 0)).nulls(
                "trace", NullOptions(null_draws=10_000), 0, Runner.on(None, False)
            )[0]
            assert_rate([n.p_value(x) for n, x in zip(nulls, limits, strict=True)], 0.05, 10_000)


def sizes(process, tests, replications):
    table = jaxts.study(
        process={"kind": "vec", **process}, tests=tests, replications=replications
    ).to_frame()
    assert not table["failed"].any()
    return table.query("hypothesis == '0'")["rejection_rate"]


@pytest.mark.parametrize(
    ("trend", "lags", "terms"),
    [
        pytest.param("n", 0, {}, marks=pytest.mark.slow),
        pytest.param("rc", 0, {}, marks=pytest.mark.slow),
        ("c", 0, {"intercept": [9, 0, 3]}),
        pytest.param("rt", 1, {"intercept": 1}, marks=pytest.mark.slow),
        pytest.param("ct", 2, {"trend": 2}, marks=pytest.mark.slow),
    ],
)
def test_rank_tests_have_their_nominal_size(trend, lags, terms):
    shared = {"trend": trend, "lags": lags, "seasonal": True, "period": 4, "null_draws": 40_000}
    tests = [
        {"name": "johansen", **shared},
        {"name": "johansen", "label": "max", "rank_by": "max_eigenvalue", **shared},
        {"name": "fbst-rank", **shared},
    ]
    process = {"series": 3, "length": 40, "correlation": 0.5, **terms}
    assert_rate(sizes(process, tests, 40_000), 0.05, 40_000, 40_000)


@pytest.mark.slow
def test_the_size_with_13_series():
    shared = {"name": "johansen", "lags": 0, "null_draws": 20_000}
    tests = [shared, {**shared, "label": "max", "rank_by": "max_eigenvalue"}]
    assert_rate(
        sizes({"series": 13, "length": 60, "intercept": 3}, tests, 20_000), 0.05, 20_000, 20_000
    )


@pytest.mark.slow
def test_the_size_at_a_rank_above_zero():
    """It depends on the loadings in a short sample, where the test is a little cautious."""
    process = {"kind": "vec", "series": 3, "intercept": 3, "correlation": 0.9}
    process |= {"loadings": [0, 0.8, 0], "cointegrating_vectors": [1, -1, 0]}
    table = jaxts.study(
        process=process,
        grid={"length": [100, 1000]},
        tests=[{"name": "johansen", "null_draws": 20_000}],
        replications=20_000,
    ).to_frame()
    short, long = table.query("hypothesis == '1'")["rejection_rate"]
    assert_rate([max(short, 0.05), long], 0.05, 20_000, 20_000)


@pytest.mark.slow
def test_the_example_study_of_rank_choice(tmp_path):
    path = Path(__file__).parents[1] / "examples" / "rank_choice.toml"
    found = jaxts.study(path, replications=4000, out=tmp_path)
    table = pd.read_csv(tmp_path / "results.csv").set_index(["test", "hypothesis", "adjustment"])
    for column in ("rejection_rate", "size_adjusted", "selection_rate"):
        pd.testing.assert_series_equal(table[column]["fbst"], table[column]["trace"])
    size = table["rejection_rate"].xs((0, 0.0), level=(1, 2))
    assert_rate(size[["trace", "max eigenvalue"]], 0.05, 4000, 100_000)
    assert size["fbst, below 0.05"] < 0.03 < 0.3 < size["fbst, asymptotic"]
    picked = table["selection_rate"]["trace"]
    np.testing.assert_allclose(picked[0], 1 - table["rejection_rate"]["trace"][0])
    assert picked[1, 0.5] > 0.85
    assert "hypothesis" in found.summary()
    assert len(found.plot().axes) == 9


@pytest.mark.slow
def test_own_systems_of_several_sizes_and_an_own_test_of_them():
    def noise(key, length, kind_of):
        return jax.random.normal(key, (length, len(kind_of)))

    width = jaxts.CustomTest(lambda y: jnp.asarray(y.shape[1]), label="width", cutoff=2.5)
    found = jaxts.study(
        process={"kind": noise, "length": 60},
        grid={"kind_of": ["ab", "abc"]},
        tests=[{"name": "fbst-rank", "lags": 0, "cutoff": "asymptotic"}, width],
        replications=50,
    )
    table = found.to_frame()
    assert table["hypothesis"].tolist() == ["0", "1", "", "0", "1", "2", ""]
    assert table["rejection_rate"].tolist() == [1, 1, 1, 1, 1, 1, 0]
    assert "failed" not in found.summary()
    assert len(found.plot().legends[0].get_texts()) == 2


@pytest.mark.parametrize(
    ("process", "test", "words"),
    [
        ({"kind": "arma"}, "johansen", "needs a system"),
        ({}, "adf", "takes one series"),
        ({"series": 30}, "fbst-rank", "30 series would need"),
        ({"rank": 3}, "johansen", "at most the 2 series"),
        ({"loadings": [1, 0]}, "johansen", "one list for every relation"),
        (
            {"loadings": [1, 0], "cointegrating_vectors": [1, 1], "rank": 2},
            "johansen",
            "should match",
        ),
        ({"intercept": [1, 2, 3]}, "johansen", "1 or 2 values"),
        ({"lag_coefficients": [[1, 2], [3]]}, "johansen", "2 rows and 2 columns"),
        ({"series": 3, "correlation": -0.6}, "johansen", "positive definite"),
        ({"root": 1}, "johansen", "not a known key"),
    ],
)
def test_faulty_studies_of_systems(process, test, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.study(process={"kind": "vec", "length": 40, **process}, tests=[test])
