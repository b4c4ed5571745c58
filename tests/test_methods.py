"""A method is declared once, and everything else follows from the list of declarations."""

import inspect
import json
import re
from pathlib import Path

import numpy as np
import pytest
from statsmodels.stats.stattools import durbin_watson

import jaxts
import toy_method
from jaxts._analyze.plan import make_plan
from jaxts._catalog import CATALOG, declaration, declarations, public_function
from jaxts._machine.jobs import all_jobs
from jaxts._method.common import COMMON
from montecarlo import assert_rate

FEW = {"null_draws": 10_000}
COMMANDS = [command for command, method in declarations().items() if method.fit]
FUNCTIONS = [
    one
    for module in (jaxts, jaxts.classical)
    for name in module.__all__
    if inspect.isfunction(one := getattr(module, name))
]


@pytest.fixture
def toy(monkeypatch):
    """These are the toy's line in the list, and its public function."""
    monkeypatch.setitem(CATALOG, "classical toy", "toy_method:TOY")
    monkeypatch.setattr(jaxts.classical, "toy", toy_method.toy, raising=False)
    return toy_method.toy


def test_a_new_method_is_fitted_checked_and_saved(toy, tmp_path):
    nile = jaxts.example("nile")["volume"]
    found = toy(nile, **FEW)
    assert found.statistic == pytest.approx(durbin_watson(nile - nile.mean()))
    assert "The unit root is rejected at the 1% level" in found.summary()
    found.save(tmp_path / "toy.jaxts")
    assert jaxts.load(tmp_path / "toy.jaxts").to_json() == found.to_json()
    with pytest.raises(jaxts.InputError, match="step should be less than or equal to 4"):
        toy(nile, step=5)
    assert "step: The periods that each change spans." in toy.__doc__


def test_a_new_method_has_a_command(toy, run, tmp_path):
    (path := tmp_path / "nile.csv").write_text(run("example", "nile")[1])
    status, out, _ = run("classical", "toy", path, "--step", 2, "--null-draws", 10_000, "--json")
    expected = toy(path, step=2, **FEW)
    assert (status, json.loads(out)["results"][0]["p_value"]) == (0, expected.p_value)
    assert "The periods that each change spans." in run("classical", "toy", "--help")[1]


def test_a_new_method_runs_in_a_study(toy):
    grid, tests = {"length": 100, "root": [1.0, 0.5]}, [{"name": "toy", **FEW}]
    size, power = jaxts.study(grid=grid, tests=tests, replications=4000).to_frame()[
        "rejection_rate"
    ]
    assert_rate(size, 0.05, 4000, FEW["null_draws"])
    assert power > 0.99


def test_a_new_method_joins_the_analysis_and_the_benchmark(toy):
    series = toy(jaxts.example("nile"), **FEW)._source
    assert ("classical toy", ["volume"], {"step": 2}) in make_plan([series], None)[1]
    figures, _ = all_jobs()["toy"](progress=False)
    assert np.isfinite(figures).all()


def test_each_line_of_the_list_names_its_method():
    assert [one.name for one in declarations().values()] == [x.split()[-1] for x in CATALOG]


def test_the_study_package_imports_and_names_no_method():
    files = Path(jaxts.__file__).with_name("_study").glob("*.py")
    code = "".join(re.sub(r'(?s)""".*?"""', "", one.read_text(encoding="utf-8")) for one in files)
    assert "jaxts._methods" not in code
    assert [one.name for one in declarations().values() if f'"{one.name}"' in code] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_a_function_takes_its_methods_options_and_passes_each_on(command, monkeypatch):
    method, function = declaration(command), public_function(command)
    keywords = method.keywords()
    defaults = {name: one.default for name, one in inspect.signature(function).parameters.items()}
    assert defaults.keys() == {"data", "reading", *keywords, *COMMON}
    own = {name: defaults[name] for name in keywords if name != "regressors"}
    assert method.options(**own) == method.options()

    monkeypatch.setitem(function.__globals__, "fit", lambda *first, **given: (first[0], given))
    marks = {name: object() for name in keywords}
    assert function(None, **marks) == (method, marks)


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda one: one.__name__)
def test_help_explains_every_argument_and_gives_an_example(function):
    text = inspect.getdoc(function)
    parameters = inspect.signature(function).parameters.values()
    named = {one.name for one in parameters if one.kind != one.VAR_KEYWORD}
    assert named - set(re.findall(r"^    (\w+): \S", text, re.MULTILINE)) == set()
    assert ">>> " in text
    assert "Returns:" in text or function.__annotations__["return"] is None
