"""Differences and the logs of chosen columns give what the same steps by hand would."""

import numpy as np
import pytest

import jaxts
from jaxts._analyze.result import Part

MACRO = jaxts.example("macrodata")[["realgdp", "unemp", "tbilrate"]][:80]
GDP = MACRO["realgdp"]
FEW = {"null_draws": 10_000}


def test_differences_follow_the_log():
    found = jaxts.classical.kpss(GDP, log=True, difference=1, seasonal_difference=1)
    expected = jaxts.classical.kpss(np.log(GDP).diff().diff(4).dropna())
    assert (found.statistic, found.span) == (pytest.approx(expected.statistic), expected.span)
    assert found.transform == "first difference of the first seasonal difference of the log"


def test_a_system_takes_the_logs_of_some_columns_and_leaves_its_regressors(run, tmp_path):
    options = {"regressors": "tbilrate", **FEW}
    found = jaxts.classical.johansen(MACRO, log_column="realgdp", difference=1, **options)
    by_hand = MACRO.assign(realgdp=np.log(GDP).diff(), unemp=MACRO["unemp"].diff())[1:]
    assert found.trace == pytest.approx(jaxts.classical.johansen(by_hand, **options).trace)
    assert found.transform == "first difference of the log (realgdp only)"
    MACRO.to_csv(path := tmp_path / "macro.csv")
    out = run("classical", "kpss", path, "--log-column", "realgdp", "--difference", 1, "--csv")[1]
    assert (out.count("first difference"), out.count("of the log")) == (3, 1)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (MACRO, {"log_column": "gdp"}, "Did you mean 'realgdp'"),
        (MACRO, {"log_column": "unemp", "log": True}, "choose one"),
        (GDP.to_numpy(), {"seasonal_difference": 1}, "undated"),
        (GDP[:4], {"seasonal_difference": 1}, "use up 4 of 4"),
        (np.arange(50) / 10, {"difference": 1}, "first difference is constant"),
        (GDP, {"difference": -1}, "difference should"),
    ],
)
def test_refusals(data, options, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.classical.kpss(data, **options)


def test_a_printed_command_takes_logs_only_of_its_own_columns(monkeypatch):
    commands = {}

    def refuse(step, command_line, *_):
        commands[tuple(step.columns)] = command_line
        return Part(step.command, command_line, [], "not run")

    monkeypatch.setattr("jaxts._analyze.api._run", refuse)
    with pytest.raises(jaxts.InputError, match="not run"):
        jaxts.analyze(MACRO[["realgdp", "unemp"]], log_column="realgdp")
    assert "--log-column realgdp" in commands["realgdp",]
    assert "--log-column" not in commands["unemp",]


def test_a_forecast_of_changes_is_in_the_units_of_the_file():
    options = {"order": 1, "max_breaks": 0, "draws": 2048}
    found = jaxts.forecast(GDP, log=True, difference=1, **options)
    changes = jaxts.forecast(np.log(GDP).diff().dropna(), **options)
    paths = GDP.iloc[-1] * np.exp(changes._paths.cumsum(axis=0))
    steps = [[one.lower, one.median, one.upper] for one in found.forecast]
    np.testing.assert_allclose(steps, np.quantile(paths, [0.025, 0.5, 0.975], axis=1).T, rtol=1e-5)
    assert found.forecast[0].date == "1979Q1"


@pytest.mark.slow
def test_a_systems_forecasts_are_in_each_columns_own_units():
    table = jaxts.example("danish_data")[["lrm", "lry"]]
    table = table.assign(lrm=np.exp(table["lrm"]))
    found = jaxts.vec(table, log_column="lrm", difference=1)
    for name, (first, *_) in found.forecast.items():
        assert first.lower < table[name].iloc[-1] < first.upper < 1.2 * table[name].iloc[-1]
        assert (first.mean is None) == (name == "lrm")
