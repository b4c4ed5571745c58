"""All results look alike, keep a user's text as text, and can be saved. `analyze` brings them
together."""

import dataclasses
import functools
import io
import json
import re
import shlex
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import jaxts
from jaxts._analyze import verdicts
from jaxts._analyze.plan import make_plan
from jaxts._data.options import ReadOptions
from jaxts._data.series import Transform, check_series
from jaxts._data.table import read_table
from jaxts._files import pack_arrays
from jaxts._method import saving
from jaxts._report.images import image

STORED = Path(__file__).parent / "stored" / "results_format_1"
NAMES = ["<script>", "=1+1", "a_b%", "$x$", "\x1b[31m"]


@functools.cache
def stored():
    """A result of every kind, as an earlier release saved it."""
    return {path.stem: jaxts.load(path) for path in sorted(STORED.glob("*.jaxts"))}


def hostile():
    nile = jaxts.example("nile")["volume"]
    return pd.DataFrame({name: nile + i for i, name in enumerate(NAMES)}).assign(flat=1.0)


@pytest.mark.parametrize("path", sorted(STORED.glob("*.jaxts")), ids=lambda path: path.stem)
def test_a_saved_result_opens_whole_and_takes_every_form(path, tmp_path):
    result = stored()[path.stem]
    expected = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    assert {name: result.to_dict()[name] for name in expected} == expected
    result.save(tmp_path / "again")
    again = jaxts.load(tmp_path / "again")
    assert (type(again), again.to_json(), repr(again)) == (
        type(result),
        result.to_json(),
        result.summary(),
    )
    assert len(result.to_frame()) > 0 < len(result.plot().axes)
    assert re.search(r'</h1>\s*<p class="verdict">', result._repr_html_())
    assert len(re.split(r"\. (?=[A-Z\d])", result._full_summary().verdict)) <= 2
    assert result.to_latex().count(r"\begin{table}") == result.to_latex().count(r"\end{table}") > 0
    if hasattr(type(result), "draws"):
        assert all(one.dims[:2] == ("chain", "draw") for one in again.draws.values())


def test_every_kind_of_record_is_in_a_stored_file():
    kinds = {
        kind
        for path in STORED.glob("*.jaxts")
        for kind, _ in json.loads(np.load(path)["records"].tobytes())
    }
    assert kinds >= set(saving.kinds())


@pytest.mark.filterwarnings("ignore")
def test_arviz_opens_the_draws():
    arviz = pytest.importorskip("arviz")
    for result in stored().values():
        if hasattr(type(result), "draws"):
            assert np.isfinite(arviz.ess(result.draws).to_dataarray()).any()


def test_a_result_records_its_settings_and_survives_the_command_line(run, tmp_path):
    jaxts.example("nile").to_csv(tmp_path / "y.csv")
    printed = run(
        "unit-root", tmp_path / "y.csv", "--seed", 3, "--span", "1880..", "--save", tmp_path / "r"
    )[1]
    assert run("show", tmp_path / "r")[1] == printed
    assert "91 rows of volume; 1880 to 1970, annual" in printed
    loaded = jaxts.load(tmp_path / "r")
    assert (loaded.settings["seed"], loaded.settings["span"], loaded.versions["jaxts"]) == (
        3,
        "1880..",
        jaxts.__version__,
    )
    repeated = jaxts.unit_root(tmp_path / "y.csv", **loaded.settings)
    assert repeated.to_dict() == loaded.to_dict()
    assert repeated.draws.equals(loaded.draws)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"date,x", "not a saved result"),
        (pack_arrays(True, format_version=99), "newer jaxts"),
        (
            pack_arrays(True, format_version=1, records=np.array([print], object)),
            "not a saved result",
        ),
        (
            pack_arrays(
                True,
                format_version=1,
                arrays=0,
                records=np.frombuffer(b'[["os system", [0]]]', "u1"),
            ),
            "not a saved",
        ),
    ],
    ids=range(4),
)
def test_a_strange_file_is_refused(refusal, tmp_path, content, words):
    (tmp_path / "r").write_bytes(content)
    assert words in refusal("show", tmp_path / "r")


def test_the_e_values_draws_match_its_exact_figures():
    result = stored()["fbst_unit_root"]
    root = result.draws["root"].to_numpy()
    assert (root.mean() - 1) / root.std() == pytest.approx(
        result.adf,
        abs=4 * np.hypot(1, result.adf / 2**0.5) / root.size**0.5 + abs(result.adf) / result.rows,
    )


def test_names_stay_text(run, tmp_path):
    hostile().to_csv(path := tmp_path / "y.csv")
    status, out, _ = run("unit-root", path, "--csv", "--report", tmp_path / "y.html")
    table = pd.read_csv(io.StringIO(out))
    assert (status, table["series"].tolist()) == (1, [NAMES[0], "'=1+1", *NAMES[2:], "flat"])
    assert table["error"].notna().tolist() == [False] * 5 + [True]
    assert "<script" not in (tmp_path / "y.html").read_text(encoding="utf-8")
    results = jaxts.unit_root(path)
    assert "\x1b" not in results.summary() + results.to_latex()
    assert "<script" not in results._repr_html_()
    for text in (r"\textless{}script\textgreater{} &", r"a\_b\% &", r"\$x\$ &"):
        assert text in results.to_latex()
    for figure in (results.plot(), results["$x$"].plot()):
        assert ">$x$" in image(figure, "svg").decode()


def test_plots_are_saved_in_the_format_that_the_name_ends_in(run, refusal, tmp_path):
    status, _, _ = run("show", STORED / "adf.jaxts", "--plot", tmp_path / "adf.PDF")
    content = (tmp_path / "adf.PDF").read_bytes()
    assert (status, content[:5], b"/Count 2" in content) == (0, b"%PDF-", True)
    files = stored()["adf"].save_plots(tmp_path / "adf.svg")
    assert [one.name for one in files] == ["adf.svg", "adf-2.svg"]
    assert ">Partial autocorrelations<" in files[1].read_text(encoding="utf-8")
    assert ".pdf, .svg or .png" in refusal("show", STORED / "adf.jaxts", "--plot", "adf.doc")
    with pytest.raises(jaxts.InputError, match="no plot"):
        jaxts.devices().save_plots(tmp_path / "devices.pdf")


def test_a_table_and_a_study_open_with_a_verdict():
    assert stored()["table"]._summary().verdict == (
        "At the 5% level, the null (a unit root) is rejected for none of the 2 series. 1 further "
        "column could not be analysed."
    )
    twice = [dataclasses.replace(stored()["hegy"], series=name) for name in "ab"]
    assert "for 0 at frequency 0, 2 at frequency 1, 2 at" in jaxts.Results(twice)._summary().verdict
    twice = [dataclasses.replace(stored()["adf"], series=x, adjusted_p_value=0.1) for x in "ab"]
    assert "all 2 series, and for 0 after the adjustment" in jaxts.Results(twice)._summary().verdict
    study = jaxts.study_status(STORED.with_name("study_format_2"))
    table, verdict = study.to_frame().set_index("test"), study._summary().verdict
    for test in "adf", "bayes":
        size = table.query("root == 1")["rejection_rate"][test]
        power = table.query("root < 1")["size_adjusted"][test].mean()
        assert re.search(f"null.* {size:.3f} for {test}.* power .*{power:.3f} for {test}", verdict)


def test_reports_open_in_a_browser_with_no_error_and_no_request(tmp_path):
    if not (browser := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not on the path")
    from playwright.sync_api import sync_playwright

    pages = {name: stored()[name] for name in ("analysis", "common_cycles")}
    pages["names"] = jaxts.classical.adf(hostile(), lags=1)
    pages["study"] = jaxts.study_status(STORED.with_name("study_format_2"))
    with sync_playwright() as playwright:
        page, seen = (
            playwright.chromium.launch(executable_path=browser).new_page(
                viewport={"width": 375, "height": 700}
            ),
            [],
        )
        for event in ("console", "pageerror", "dialog", "request"):
            page.on(event, lambda one: seen.append(getattr(one, "url", str(one))))
        for name, result in pages.items():
            result.report(path := tmp_path / f"{name}.html")
            page.goto(path.as_uri())
            assert [x for x in seen if not x.startswith(("data:", tmp_path.as_uri()))] == []
            assert page.evaluate(
                "document.images.length && [...document.images].every(x => x.naturalWidth)"
            )
            assert page.evaluate("document.documentElement.scrollWidth") <= 375
        page.locator("figure input").first.check()
        assert page.evaluate("document.images[0].width > 600 && document.body.scrollWidth <= 375")


@pytest.mark.slow
def test_analyze_and_its_commands(run, tmp_path):
    jaxts.example("nile").assign(flat=1.0).to_csv(path := tmp_path / "my data.csv")
    status, out, _ = run("analyze", path, "--json")
    found = json.loads(out)
    (comparison,) = found["comparisons"]
    assert (status, found["results"][-1]["series"]) == (1, "flat")
    assert (comparison["agree"], "1899" in comparison["bayesian"]) == (True, True)
    for result in found["results"][:-1]:
        status, out, _ = run(*shlex.split(result.pop("command"))[1:], "--json")
        assert result.pop("part").endswith(json.loads(out)["method"])
        assert (status, json.loads(out)["results"]) == (0, [result])


@pytest.mark.parametrize(
    ("name", "count", "run", "absent"),
    [
        ("nile", 1, {"unit-root", "classical adf", "forecast"}, {"classical hegy", "vec"}),
        (
            "danish_data",
            3,
            {"seasonal-unit-root", "periodic-unit-root", "vec", "classical johansen"},
            {"common-cycles"},
        ),
        ("macrodata", 12, {"classical hegy", "fbst-rank"}, {"seasonal-unit-root", "vec"}),
    ],
)
def test_the_plan_fits_the_table(name, count, run, absent):
    columns = read_table(jaxts.example(name).iloc[:, :count], None, None, ReadOptions()).columns
    series = [check_series(one, Transform()) for one in columns]
    commands = {step.command for step in make_plan(series, None)[0]}
    assert (run - commands, absent & commands) == (set(), set())


def test_a_growing_series_with_strong_seasons_gets_a_trend():
    time = np.arange(80)
    dates = pd.period_range("1990Q1", periods=80, freq="Q")
    pattern = np.resize([9, -9, 5, -5], 80) + np.sin(time**2)
    for values, trend in (pattern + time / 10, "ct"), (pattern, "c"):
        (column,) = read_table(pd.Series(values, dates), None, None, ReadOptions()).columns
        first = make_plan([check_series(column, Transform())], None)[0][0]
        assert (first.command, first.options) == ("robust-unit-root", {"trend": trend})


@pytest.mark.parametrize(
    ("rejected", "features", "dfgls", "thesis", "words"),
    [
        (True, {"shift": "a shift from 1899"}, 0.3, 0.1, "^DF-GLS does not allow for a shift from"),
        (
            False,
            {"outlier": "an outlier in 1950"},
            0.3,
            0.1,
            "^The thesis's test .* outlier in 1950",
        ),
        (False, {}, 0.01, 0.9, "only DF-GLS rejects"),
        (False, {"outlier": "an outlier in 1950"}, 0.3, 0.9, "^$"),
    ],
)
def test_the_event_behind_a_disagreement_is_named(rejected, features, dfgls, thesis, words):
    robust = {"rejected": rejected, "p_value": 0.5, "p_unit_root": 0.5, "break_dates": []}
    results = {
        "robust-unit-root": {**robust, "_features": lambda: features},
        "unit-root": {"p_unit_root": thesis},
        "classical dfgls": {"p_value": dfgls},
    }
    (found,) = verdicts.compare(
        {name: {"x": SimpleNamespace(**own)} for name, own in results.items()}, ["x"]
    )
    assert found.agree == (rejected == (dfgls < 0.05))
    assert re.search(words, found.meaning)


@pytest.mark.parametrize(
    ("chance", "dates", "adf", "kpss", "words"),
    [
        (0.1, ["1899"], 0.3, 0.01, "ADF allows no break"),
        (0.3, [], 0.1, 0.01, "little power"),
        (0.6, [], 0.04, 0.01, "weak evidence"),
        (0.9, [], 0.3, 0.3, "says little"),
        (0.9, [], 0.3, 0.01, "^$"),
    ],
)
def test_a_disagreement_is_explained(chance, dates, adf, kpss, words):
    results = {
        "unit-root": {"p_unit_root": chance, "break_dates": dates},
        "classical adf": {"p_value": adf},
        "classical kpss": {"p_value": kpss},
    }
    (found,) = verdicts.compare(
        {name: {"x": SimpleNamespace(**own)} for name, own in results.items()}, ["x"]
    )
    assert found.agree == ((chance > 0.5) == (adf > 0.05))
    assert re.search(words, found.meaning)
    assert f"(P {max(chance, 1 - chance):.3f})" in found.bayesian
