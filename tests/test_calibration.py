"""Calibrated tests have their size, in fits and in studies."""

import json

import numpy as np
import pandas as pd
import pytest

import jaxts
from montecarlo import assert_calibrated, assert_rate

pytestmark = pytest.mark.filterwarnings("ignore:.*R-hat above:jaxts.ReliabilityWarning")

PLAIN = {"name": "unit-root", "lags": 0, "max_breaks": 0, "trend": "n"}
WARP = {"calibrate": "warp"}
ROOTS = {"grid": {"length": 40, "root": [0.8, 1.0]}, "null": {"root": 1.0}}


def rates(**study):
    return jaxts.study(**study).to_frame()["rejection_rate"]


def test_a_warp_speed_error_includes_that_of_the_cut_off():
    runs = [
        jaxts.study(**ROOTS, tests=[PLAIN | WARP], replications=4000, seed=seed).to_frame()
        for seed in range(60)
    ]
    values, errors = (np.array([x[name] for x in runs]) for name in ("rejection_rate", "std_error"))
    # Without terms or lags the statistic is all but pivotal.
    assert_calibrated(values[:, 1], errors[:, 1], 0.05)
    assert_calibrated(values[:, 0], errors[:, 0], np.mean([x["size_adjusted"][0] for x in runs]))
    assert np.all(errors > np.sqrt(values * (1 - values) / 4000))


def test_a_warp_speed_study_resumes_stops_and_replays(tmp_path):
    given = {**ROOTS, "tests": [PLAIN | WARP]}
    jaxts.study(**given, replications=700, out=tmp_path, chunk=300)
    resumed = jaxts.study(**given, replications=4000, out=tmp_path)
    whole = jaxts.study(**given, replications=4000).to_frame()
    pd.testing.assert_frame_equal(resumed.to_frame(), whole)
    pd.testing.assert_frame_equal(jaxts.study_status(tmp_path).to_frame(), whole)
    assert "warp-speed" in resumed.summary()
    assert "pooled" in resumed.replay(0, 3).summary()
    with pytest.raises(jaxts.InputError, match="a different study"):
        jaxts.study(**given | {"tests": [PLAIN]}, replications=4000, out=tmp_path)
    with pytest.warns(jaxts.ReliabilityWarning, match="only 10 bootstrap series"):
        jaxts.study(**given, replications=10)
    stopped = jaxts.study(**given, replications=10**6, target_std_error=0.02).to_frame()
    assert 0.01 < stopped["std_error"].max() <= 0.02


def test_a_full_bootstrap_has_its_size_at_each_level():
    tests = [PLAIN | {"calibrate": 20, "bootstrap": "wild"}]
    process = {"length": 100, "sd_fractions": 0.3, "sd_ratios": 0.3}
    with pytest.warns(jaxts.ReliabilityWarning, match="never has a p-value below 0.01"):
        found = rates(process=process, tests=tests, level=[0.01, 0.05, 0.1], replications=4000)
    assert found[0] == 0
    assert_rate(found[1:], [1 / 21, 2 / 21], 4000)


@pytest.mark.parametrize(
    ("test", "cause"),
    [
        ({"name": "kpss", **WARP}, "takes no calibrate"),
        ({"name": "unit-root", "calibrate": "fast"}, "'warp' or a number"),
        ({"name": "unit-root", "calibrate": 0.5}, "calibrate should be"),
        ({"name": "unit-root", "bootstrap": "wild"}, "goes with calibrate"),
        ({"name": "unit-root", "bootstrap": "wold", **WARP}, "Did you mean 'wild'"),
        ({"name": "periodic-unit-root", "hypotheses": ["all 1"], **WARP}, "only the hypothesis"),
    ],
)
def test_what_a_study_cannot_calibrate_is_refused(test, cause):
    with pytest.raises(jaxts.InputError, match=cause):
        jaxts.study(process={"kind": "periodic", "length": 80}, tests=[test])


def test_what_a_fit_cannot_calibrate_is_refused():
    money = jaxts.example("danish_data")[["lrm", "lry"]]
    with pytest.raises(jaxts.InputError, match="goes with calibrate"):
        jaxts.periodic_unit_root(money, bootstrap="wild")
    with pytest.raises(jaxts.InputError, match="all fixed"):
        jaxts.vec(money, rank=1, calibrate=99)
    with pytest.raises(jaxts.InputError, match="all fixed"):
        jaxts.seasonal_cointegration(money, ranks=(1, 1, 1), calibrate=99)


def in_ci(is_checked, *values):
    return pytest.param(*values, marks=pytest.mark.slow if is_checked else pytest.mark.experiment)


@pytest.mark.parametrize(
    ("length", "options"),
    [
        in_ci(length == 80 and "trend" in options, length, options)
        for length in (80, 200)
        for options in ({"max_breaks": 0}, {}, {"trend": "ct"})
    ],
)
def test_the_periodic_test_has_its_size(length, options):
    test = {"name": "periodic-unit-root", **options, **WARP}
    (size,) = rates(
        process={"kind": "periodic", "length": length}, tests=[test], replications=20_000
    )
    assert 0.03 < size < 0.075


@pytest.mark.experiment
@pytest.mark.parametrize("length", [80, 200])
@pytest.mark.parametrize("breaks", [0, 1])
def test_the_seasonal_test_has_its_size(length, breaks):
    test = {"name": "seasonal-unit-root", "max_breaks": breaks, **WARP}
    sizes = rates(process={"kind": "seasonal", "length": length}, tests=[test], replications=6000)
    assert sizes.between(0.03, 0.075).all(), sizes


@pytest.mark.slow
def test_the_union_keeps_its_size_when_the_variance_changes():
    cases = {
        "normal": {"sd_fractions": 0.5, "sd_ratios": 1.0},
        "falling": {"sd_fractions": 0.3, "sd_ratios": 1 / 3},
        "rising": {"sd_fractions": 0.7, "sd_ratios": 3.0},
    }
    tests = [{"name": "union", **WARP}]
    sizes = rates(process={"length": 100}, cases=cases, tests=tests, replications=10_000)
    assert_rate(sizes, 0.05, 10_000, 10_000)


@pytest.mark.slow
def test_a_calibrated_periodic_fit_rests_its_conclusion_on_the_p_value(run, tmp_path):
    noise = np.random.default_rng(3).normal(size=(55, 30))
    table = pd.DataFrame(np.column_stack([noise[:, 0], noise.cumsum(axis=0)])).add_prefix("y")
    table.to_csv(path := tmp_path / "table.csv", index=False)
    flags = "--period", 4, "--calibrate", 200, "--bootstrap", "resampled", "--draws", 2000
    white, *walks = json.loads(run("periodic-unit-root", path, *flags, "--json")[1])["results"]
    assert (white["calibrated_p_value"], white["conclusion"]) == (1 / 201, "stationary")
    believed = [one for one in walks if one["p_periodic_unit_root"] < 0.5]
    assert len(believed) > 5
    for one in believed:
        assert (one["conclusion"] == "stationary") == (one["calibrated_p_value"] < 0.05)
        assert one["adjusted_p_value"] >= one["calibrated_p_value"]
    assert_rate(np.mean([one["calibrated_p_value"] < 0.5 for one in walks]), 0.5, len(walks))


@pytest.mark.slow
def test_a_calibrated_seasonal_fit_tests_each_frequency():
    inflation, given = jaxts.example("macrodata")["infl"], {"lags": 1, "max_breaks": 0}
    found = jaxts.seasonal_unit_root(inflation.cumsum(), calibrate=24, **given)
    assert found.calibrated_p_values["0"] > 0.05
    assert [found.calibrated_p_values[key] for key in "12"] == [1 / 25] * 2
    assert "leave a unit root at frequency 0 alone" in found.summary()


def cointegrated(length=55):
    shocks = np.random.default_rng(5).normal(size=(length, 2))
    return shocks[:, :1].cumsum(axis=0) + shocks * [0.0, 1.0]


@pytest.mark.slow
def test_a_calibrated_system_tests_each_rank():
    found = jaxts.vec(cointegrated(), trend="rc", calibrate=24, bootstrap="wild")
    assert found.calibrated_p_values[0] == 1 / 25 < 0.05 < found.calibrated_p_values[1]
    assert "reject rank at most 0." in " ".join(found.summary().split())


@pytest.mark.experiment
def test_calibrated_cofeatures_and_seasonal_ranks():
    found = jaxts.common_cycles(cointegrated(), trend="rc", calibrate=24)
    assert list(found.calibrated_p_values) == ["strong 1", "weak 1"]
    assert min(found.calibrated_p_values.values()) > 0.05
    found = jaxts.seasonal_cointegration(cointegrated(120), period=4, trend="n", calibrate=24)
    rejected = {key: [p < 0.05 for p in own] for key, own in found.calibrated_p_values.items()}
    assert rejected == {"0": [True, False], "1": [True, True], "2": [True, True]}


@pytest.mark.experiment
@pytest.mark.parametrize(
    ("test", "length"),
    [
        ({"name": "robust-unit-root", "bootstrap": "wild"}, 50),
        ({"name": "unit-root", "max_breaks": 1}, 100),
        ({"name": "unit-root", "method": "sampler", "draws": 200, "warmup": 100}, 50),
    ],
)
def test_the_other_unit_root_tests_have_their_size(test, length):
    (size,) = rates(process={"length": length}, tests=[test | WARP], replications=2000)
    assert_rate(size, 0.05, 2000, 2000)
