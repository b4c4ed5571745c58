import inspect
import io
import json
import subprocess
import sys

import pandas as pd
import pytest

import jaxts
from jaxts._cli.commands import make_app


@pytest.fixture
def nile(run, tmp_path):
    path = tmp_path / "nile.csv"
    path.write_text(run("example", "nile")[1])
    return path


def test_unit_root_prints_one_json_object(run, nile):
    status, out, err = run("unit-root", nile, "--json")
    found = json.loads(out)
    assert (status, err, list(found), found["method"]) == (
        0,
        "",
        ["method", "results"],
        "unit-root",
    )
    (result,) = found["results"]
    assert result == jaxts.unit_root(jaxts.example("nile")).to_dict()
    assert (result["series"], result["rows"], result["break_dates"]) == ("volume", 95, ["1899"])
    assert result["break_count"]["1"] > 0.5
    assert {"p_unit_root", "lag_count", "root_mean", "half_life", "calibrated_p_value"} <= set(
        result
    )


def test_classical_prints_both_hypotheses_or_json(run, nile):
    status, out, _ = run("classical", "adf", nile, "--lags", 0)
    assert status == 0
    assert all(
        words in out
        for words in ("a unit root", "stationary around a constant", "rejected at the 1%")
    )
    (result,) = json.loads(run("classical", "adf", nile, "--lags", 0, "--json")[1])["results"]
    assert result["statistic"] < result["critical_values"]["1%"]
    assert result["p_value"] < 0.01


def test_a_report_keeps_a_name_as_text(run, nile, tmp_path):
    nile.write_text(nile.read_text().replace("volume", r"<script>$\x$ 流量"))
    status, _, err = run("unit-root", nile, "--report", tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert (status, err) == (0, "")
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert "data:image/svg+xml" in page


@pytest.mark.parametrize(
    "name", ["nile", "macrodata", "danish_data", "elec_equip", "elnino", "co2"]
)
def test_examples_are_whole(run, name):
    printed, frame = (
        pd.read_csv(io.StringIO(run("example", name)[1]), index_col=0),
        jaxts.example(name),
    )
    assert printed.index.astype(str).tolist() == frame.index.astype(str).tolist()
    assert frame.index.equals(pd.period_range(frame.index[0], frame.index[-1]))
    assert frame.notna().all(axis=None)


def test_a_misspelt_example(refusal):
    assert "Did you mean 'nile'?" in refusal("example", "nil")


COMMANDS = {one.name.replace("-", "_"): one.callback for one in make_app().registered_commands}
OUTPUTS = {"json", "csv", "latex", "save"}


def defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return {
        p.name: p.default for p in parameters if p.default is not p.empty and p.name not in OUTPUTS
    }


@pytest.mark.parametrize(
    "name", sorted(set(COMMANDS) & set(jaxts.__all__) - {"study", "replay", "example", "classical"})
)
def test_each_flag_is_a_keyword_with_the_same_default(name):
    assert defaults(COMMANDS[name]) == defaults(getattr(jaxts, name))


def test_the_classical_command_has_a_flag_for_each_keyword(run, refusal, nile):
    tests = (getattr(jaxts.classical, name) for name in jaxts.classical.__all__ if name.islower())
    (command,) = make_app(["classical"]).registered_commands
    assert set().union(*map(defaults, tests)) == set(defaults(command.callback))
    own_help = run("classical", "kpss", "--help")[1]
    assert ("Bartlett" in own_help, "--max-lags" in own_help) == (True, False)
    assert "kpss takes no --max-lags" in refusal("classical", "kpss", nile, "--max-lags", 0)


def python(code):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout


def test_no_help_loads_jax_or_pandas():
    out = python(
        "import sys; from jaxts._cli.main import main\n"
        f"for command in ['', *{list(COMMANDS)}]:\n"
        "    assert main([*command.replace('_', '-').split(), '--help']) == 0\n"
        "print({'jax', 'pandas'} & set(sys.modules))"
    )
    assert "unit-root" in out
    assert out.endswith("set()\n")


def test_importing_changes_no_jax_setting():
    code = (
        "import jax; before = dict(jax.config.values); import jaxts\n"
        "[getattr(jaxts, name) for name in jaxts.__all__]\n"
        "print({k for k, v in before.items() if jax.config.values[k] != v}, "
        "jax.numpy.ones(1).dtype)"
    )
    assert python(code) == "set() float32\n"
