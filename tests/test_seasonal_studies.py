"""Classical HEGY, the seasonal process, and both seasonal tests in studies."""

import json
from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pytest

import jaxts
from jaxts._study.processes.seasonal import Seasonal
from jaxts_kernels import processes
from montecarlo import assert_rate

EXAMPLE = Path(__file__).parents[1] / "examples" / "seasonal_shifts.toml"


@pytest.mark.slow
def test_hegy_on_uk_consumption(reference, run, tmp_path):
    table = reference("uk_quarterly.csv")[["quarter", "ukcons"]]
    flags = ["--log", "--trend", "ct", "--seasonal", "--lags", 8, "--json"]
    found = []
    for start in ("1955Q1", "1955Q2"):
        table["quarter"] = pd.period_range(start, periods=len(table), freq="Q")
        table.to_csv(tmp_path / "uk.csv", index=False)
        found += json.loads(run("classical", "hegy", tmp_path / "uk.csv", *flags)[1])["results"]
    assert found[0]["statistics"] == pytest.approx(
        {"0": -1.69068, "1": 2.81298, "2": -1.13834}, abs=5e-6
    )
    assert {**found[0], "span": None} == {**found[1], "span": None}


def test_hegys_p_values_are_those_of_its_response_surface():
    """uroot gives 0.0717 at frequency 0, from a surface that is itself an approximation."""
    found = jaxts.classical.hegy(jaxts.example("macrodata")["unemp"], seasonal=True, lags=2)
    assert found.p_values["0"] == pytest.approx(0.0717, abs=0.01)
    assert (
        max(found.p_values["1"], found.p_values["2"], found.seasonal_p_value, found.p_value) < 1e-4
    )
    assert "leave a unit root at frequency 0 alone" in found.summary()
    assert found.critical_values_by_frequency["0"]["5%"] < 0 < found.critical_values["5%"]


@pytest.mark.parametrize(
    ("period", "options"),
    [
        (4, {"trend": "ct", "seasonal": True, "max_lags": 2}),
        (12, {"lags": 1}),
    ],
)
@pytest.mark.slow
def test_hegy_has_its_nominal_size(period, options):
    table = jaxts.study(
        process={"kind": "seasonal", "period": period, "length": 72},
        tests=[{"name": "hegy", **options}],
        replications=50_000,
    ).to_frame()
    assert table["hypothesis"].tolist() == list(map(str, range(period // 2 + 1)))
    assert "selection_rate" not in table
    assert_rate(table["rejection_rate"], 0.05, 50_000, 100_000)


@pytest.mark.parametrize(
    ("dgp", "lag", "means", "shifts"),
    [
        ("I", None, [1, 2, 3, 4], 0),
        ("II", 4, 1, 0),
        ("III", 1, [1, -2, -1, 3], 0),
        ("IV", 1, [1, -2, -1, 3], [-4, 5, -3, 2]),
    ],
)
def test_the_papers_processes(dgp, lag, means, shifts):
    key, arguments = jax.random.key(0), Seasonal().arguments(120, {"dgp": dgp})
    with jax.enable_x64(True):
        series = np.asarray(processes.seasonal(key, 120, **arguments))
        shocks = np.asarray(processes.arma(key, 120, root=0.0))
    changes = series - np.pad(series, (lag, 0))[:120] if lag else series
    expected = np.resize(means, 120) + np.resize(shifts, 120) * (np.arange(1, 121) >= 40)
    np.testing.assert_allclose(changes, expected + np.sqrt(0.5) * shocks, atol=1e-10)


@pytest.mark.filterwarnings("ignore::jaxts.ReliabilityWarning")
@pytest.mark.experiment
def test_an_ignored_shift_makes_a_seasonal_root_appear():
    table = jaxts.study(EXAMPLE).to_frame()
    assert not table["failed"].any()
    rates = table.pivot_table("rejection_rate", ["test", "dgp"], "hypothesis")
    truth = {"I": [1, 1, 1], "II": [0, 0, 0], "III": [0, 1, 1], "IV": [0, 1, 1]}
    assert rates.loc["bayes, shift allowed"].round().T.to_dict("list") == truth
    for test in ("hegy", "bayes, no shift"):
        assert rates.loc[test].round().T.to_dict("list") == {**truth, "IV": [0, 1, 0]}


@pytest.mark.parametrize(
    ("process", "words"),
    [
        ({"kind": "arma"}, "number of seasons in a year is unknown"),
        ({"roots": [3]}, "frequencies from 0 to 2"),
        ({"means": [1, 2]}, "1 or 4 values"),
        ({"dgp": "I", "period": 12}, "quarterly"),
        ({"break_date": 10}, "no effect without shifts"),
        ({"shifts": 1, "break_date": 99}, "at most the length"),
    ],
)
def test_bad_processes(process, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.study(process={"kind": "seasonal", "length": 60, **process}, tests=["hegy"])
