"""A classical test's null comes from a table, from a shorter series, or from its own simulation."""

import dataclasses
import functools
import json
from pathlib import Path

import numpy as np
import pytest

import jaxts
from jaxts._method import null_tables
from jaxts._method.null_source import find_nulls, null_source
from jaxts._method.rule import Shape
from jaxts._runtime.runner import Runner
from jaxts._study.tests import read_test
from montecarlo import assert_rate

TABLED = [
    *({"name": x, "trend": t} for x in ("adf", "dfgls", "pp", "kpss") for t in ("c", "ct")),
    *({"name": x, "trend": t} for x in ("zivot-andrews", "bai-perron") for t in ("c", "ct")),
    *({"name": "fbst-unit-root", "trend": t} for t in ("c", "ct")),
    *({"name": x, "period": period} for x in ("ocsb", "canova-hansen") for period in (4, 12)),
    *({"name": "boswijk-franses", "period": 4, "trend": t} for t in ("c", "ct")),
    *(
        {"name": "hegy", "seasonal": True, "period": period, "trend": t}
        for period in (4, 12)
        for t in ("c", "ct")
    ),
]
TABLED += [one | {"criterion": "bic"} for one in TABLED if one["name"] in ("adf", "hegy", "ocsb")]
TABLED += [
    {"name": name, "trend": trend, "width": width}
    for name, trends in {
        "johansen": ("rc", "c", "rt"),
        "gregory-hansen": ("c",),
        **dict.fromkeys(["engle-granger", "phillips-ouliaris", "ardl-bounds"], ("c", "ct")),
    }.items()
    for trend in trends
    for width in (2, 3, 4)
]


def rule_and_options(entry, length, folder_format=3, width=None):
    if isinstance(entry, dict):
        entry = dict(entry)
        width = entry.pop("width", width)
    test = read_test(entry, 1).as_begun_in(folder_format)
    return test.rule_at(Shape(length, 4, width))[0], test.options


def source(*arguments, **keywords):
    return null_source(*rule_and_options(*arguments, **keywords))


def test_the_settings_decide_the_source():
    assert {source(entry, 150) for entry in TABLED} == {"table"}
    assert [source("adf", length) for length in (49, 50, 20_000)] == ["own", "table", "table"]
    assert [source({"name": "adf", "lags": 2}, x) for x in (1499, 1500)] == ["own", "settled"]
    for wish in {"exact_null": True}, {"null_draws": 10_000}, {"lags": 100}:
        assert source({"name": "kpss", **wish}, 3000) == "own"
    for entry in "hegy", *({"name": x, "lags": 2} for x in ("bai-perron", "fbst-unit-root")):
        assert [source(entry, length) for length in (200, 20_000)] == ["own", "settled"]
    assert [source("johansen", 20_000, width=x) for x in (3, 5, 29)] == ["table", "settled", "own"]
    for wish in {"lags": 2}, {"seasonal": True}:
        assert source({"name": "johansen", **wish}, 150, width=2) == "own"
    assert source({"name": "ardl-bounds", "orders": [2, 1]}, 150, width=2) == "own"
    older = "kpss", "hegy", "bai-perron", "fbst-unit-root"
    assert {source(x, 5000, folder_format=2) for x in older} == {"own"}


def test_every_table_rises_in_its_lengths_and_in_its_quantiles():
    files = list(Path(null_tables.__file__).parent.glob("*.json"))
    assert files
    for file in files:
        tables = json.loads(file.read_text())
        del tables["probabilities"]
        for setting, table in tables.items():
            assert np.all(np.diff(table["lengths"]) > 0), (file.name, setting)
            assert np.all(np.diff(table["quantiles"]) >= 0), (file.name, setting)


def test_a_regressor_rules_out_the_table():
    walks = np.random.default_rng(0).normal(size=(60, 2)).cumsum(axis=0)
    found = jaxts.fbst_unit_root(walks[:, 0])
    assert (found.null_source, "of a table" in found.summary()) == ("table", True)
    assert jaxts.fbst_unit_root(walks[:, 0], regressors=walks[:, 1]).null_source == "own"


def test_the_table_gives_the_published_limits():
    """They are from MacKinnon (2010) and Kwiatkowski and others (1992, who give three digits)."""
    walk = np.random.default_rng(0).normal(size=20_000).cumsum()
    found = jaxts.classical.pp(walk)
    assert (found.null_source, "of a table" in found.summary()) == ("table", True)
    # The quantiles have standard errors of 0.006 and 0.003.
    assert found.critical_values["5%"] == pytest.approx(-2.8615, abs=0.024)
    assert jaxts.classical.kpss(walk).critical_values["5%"] == pytest.approx(0.463, abs=0.012)


def test_johansens_table_gives_the_published_limits():
    """They are MacKinnon, Haug and Michelis's (1999). Ours have standard errors of up to 0.06."""
    walks = np.random.default_rng(0).normal(size=(2500, 3)).cumsum(axis=0)
    for lags in 0, 1:
        found = jaxts.classical.johansen(walks, trend="rc", lags=lags)
        limits = [one["5%"] for one in found.trace_critical_values]
        assert found.null_source == "table"
        assert limits == pytest.approx([35.19, 20.26, 9.16], abs=0.24)


def cases():
    """CI checks one length between the table's for some tests, and the experiments the rest."""
    for entry in TABLED:
        for length in (135, 400, 1500) if entry.get("period") == 12 else (55, 100, 400, 1500):
            is_usual = entry.get("trend") == "c" and "criterion" not in entry
            is_usual = is_usual and entry.get("width", 3) == 3
            names = "adf", "hegy", "bai-perron", "fbst-unit-root", "johansen"
            is_checked = length == 100 and entry["name"] in names and is_usual
            mark = pytest.mark.slow if is_checked else pytest.mark.experiment
            name = "-".join(map(str, [*entry.values(), length]))
            yield pytest.param(entry, length, marks=mark, id=name)
    for name, more in (
        ("adf", {}),
        ("bai-perron", {}),
        ("fbst-unit-root", {}),
        ("johansen", {"width": 3}),
    ):
        entry = {"name": name, "lags": 4 if name == "adf" else 2, **more}
        yield pytest.param(entry, 6000, marks=pytest.mark.experiment, id=name)


@pytest.mark.parametrize(("entry", "length"), list(cases()))
def test_the_size_holds(entry, length):
    (rule, options), runner = rule_and_options(entry, length), Runner.on(None, False)
    count, find = 20_000, functools.partial(find_nulls, rule)
    if entry["name"] == "bai-perron":  # A study's rule has only one break.
        find = dataclasses.replace(rule, max_breaks=5).nulls
    with runner.scope():
        quick, used = find(options, 0, runner)
        own, _ = find(dataclasses.replace(options, null_draws=count, exact_null=True), 1, runner)
    sizes = [b.p_value(a.critical_value(0.05)) for a, b in zip(quick, own, strict=True)]
    print(entry, length, used, np.round(sizes, 4))
    assert used != "own"
    assert_rate(sizes, 0.05, count, options.null_draws)
