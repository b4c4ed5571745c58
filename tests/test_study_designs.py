"""Several levels, a null for each hypothesis, the power envelope, the search, and the reports."""

import shutil
import subprocess

import jax
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import jaxts
from montecarlo import assert_calibrated, assert_rate

ADF = {"name": "adf", "lags": 0, "null_draws": 10_000}


def shifted_noise(key, length, mean=0.0, sd=1.0, other=0):
    return mean + sd * jax.random.normal(key, (length,))


def z_test(series):
    return jax.scipy.stats.norm.sf(series.sum() / np.sqrt(len(series)))


def z_study(**given):
    return jaxts.study(**{"process": {"kind": shifted_noise}, "tests": [z_test], **given})


def test_several_levels_give_what_each_gives_alone(tmp_path):
    bayes = {"name": "unit-root", "lags": 0, "max_breaks": 0}
    given = {"grid": {"length": 40, "root": [0.8, 1]}, "null": {"root": 1}, "tests": [ADF, bayes]}
    both = jaxts.study(**given, level=[0.1, 0.01], out=tmp_path)
    pd.testing.assert_frame_equal(jaxts.study_status(tmp_path).to_frame(), both.to_frame())
    for level in 0.1, 0.01:
        alone = jaxts.study(**given, level=level)
        for one, other in (
            (both.to_frame(), alone.to_frame()),
            (both.differences, alone.differences),
        ):
            own = one[one["level"] == level].drop(columns="level").reset_index(drop=True)
            pd.testing.assert_frame_equal(own, other)
    assert both.replay(0, 0).outcomes["level"].tolist() == [0.1, 0.01] * 2


def test_each_hypothesis_and_each_test_may_have_its_own_null(tmp_path):
    hegy = {"name": "hegy", "lags": 0, "null_draws": 10_000}
    kpss = {"name": "kpss", "lags": 0, "null_draws": 10_000, "null": {"roots": []}}
    process, null = {"kind": "seasonal", "length": 40}, {"roots": [0, 1, 2], "1": {"roots": [1]}}
    result = jaxts.study(
        process=process,
        grid={"roots": [[], [1], [0, 1, 2]]},
        null=null,
        tests=[hegy, kpss],
        out=tmp_path,
    )
    table = result.to_frame()
    rates, sizes = (table[name].to_numpy().reshape(3, 4) for name in ("rejection_rate", "size"))
    np.testing.assert_array_equal(sizes, np.tile(rates[[2, 1, 2, 0], range(4)], (3, 1)))
    np.testing.assert_allclose(table["size_adjusted"].to_numpy()[[8, 5, 10, 3]], 0.05)
    assert "roots = [1], for hypothesis 1" in jaxts.study_status(tmp_path).summary()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"level": [0.05, 0.05]}, "none twice"),
        ({"level": [0.05, 2]}, "level should be less than 1"),
        ({"null": {"3": {"root": 1}}}, "'3' is not a known hypothesis"),
        ({"tests": [ADF | {"null": {"rot": 1}}]}, "Did you mean 'root'"),
        ({"tests": ["envelope"], "grid": {"length": 40}}, "sets the process's root"),
        ({"power": 0.8}, "goes with solve"),
        ({"solve": "lenght"}, "Did you mean 'length'"),
        ({"solve": "root"}, "the ends of its range"),
        ({"solve": "length", "power": 80}, "power should be less than 1"),
    ],
)
def test_a_faulty_design_is_refused(given, cause):
    with pytest.raises(jaxts.InputError, match=cause):
        jaxts.study(**{"grid": {"length": 40, "root": 0.9}, "tests": [ADF], **given})


def test_the_envelope_has_a_power_of_one_half_where_it_should():
    """Elliott, Rothenberg and Stock (1996) put it at 7 and 13.5, to the nearest half."""
    tests = [
        {"name": "envelope", "trend": x, "label": x, "null_draws": 20_000} for x in ("c", "ct")
    ]
    grid = {"length": 1000, "local": [0, 6, 8, 12.5, 14.5]}
    table = jaxts.study(grid=grid, tests=tests, replications=10_000).to_frame()
    power = table.pivot_table("rejection_rate", "local", "test")
    assert_rate(power.loc[0], 0.05, 10_000)
    assert power["c"][6] < 0.5 < power["c"][8]
    assert power["ct"][12.5] < 0.5 < power["ct"][14.5]


def test_the_envelope_warns_where_it_bounds_nothing():
    process = {"length": 40, "root": 0.9, "ma": 0.5, "ar": 0.0, "errors": "t"}
    with pytest.warns(jaxts.ReliabilityWarning, match="the process's ma, errors"):
        jaxts.study(process=process, tests=[{"name": "envelope", "null_draws": 10_000}])


@pytest.mark.slow
def test_a_solved_effect_lies_in_its_interval_as_often_as_it_says():
    grid = {"length": 25, "mean": [0, 2]}
    runs = (z_study(grid=grid, solve="mean", power=0.6, seed=seed) for seed in range(40))
    found = pd.concat(one.solution for one in runs)
    errors = (found["upper"] - found["lower"]) / 2 / 1.96
    assert_calibrated(found["mean"], errors, (stats.norm.isf(0.05) + stats.norm.ppf(0.6)) / 5)


def test_the_search_for_a_length_goes_beyond_the_grid_and_resumes(tmp_path):
    process = {"kind": shifted_noise, "length": 30}
    plain = {"process": process, "grid": {"mean": [0.0, 0.3]}, "null": {"mean": 0.0}}
    z_study(**plain, replications=1000, out=tmp_path)
    z_study(**(given := plain | {"solve": "length"}), replications=4000, out=tmp_path)
    (found,) = pd.read_csv(tmp_path / "solution.csv").to_dict("records")
    needed = ((stats.norm.isf(0.05) + stats.norm.ppf(0.8)) / 0.3) ** 2
    assert list(found) == ["test", "mean", "power", "length", "lower", "upper"]
    assert abs(found["length"] - needed) <= found["upper"] - found["lower"] < needed / 5
    chunks = sorted(tmp_path.rglob("*.npz"))
    again = z_study(**given, replications=4000, out=tmp_path)
    assert (again.to_dict()["solution"], sorted(tmp_path.rglob("*.npz"))) == ([found], chunks)
    z_study(**plain, replications=5000, out=tmp_path)
    assert not (tmp_path / "solution.csv").exists()


def test_a_power_that_is_never_reached_gets_a_warning():
    with pytest.warns(jaxts.ReliabilityWarning, match="does not pass a power of 0.8"):
        found = z_study(grid={"length": 25, "mean": [0, 0.1]}, solve="mean")
    assert found.solution["mean"].isna().all()
    assert "that gives a power of 0.8" in found.summary()


def test_the_reports_mark_wrong_sizes_and_draw_every_axis(tmp_path):
    grid = {"length": 25, "mean": [0, 0.2, 0.4], "sd": [1.0, 2.0]}
    result = z_study(
        grid=grid, null={"mean": 0}, tests=[jaxts.CustomTest(z_test, label="a_&")], out=tmp_path
    )
    sizes = result.summary().partition("Size;")[2].split("\n\n")[0].splitlines()[2:]
    assert [line.endswith("*") for line in sizes] == [False, True]
    page, tables = ((tmp_path / name).read_text("utf-8") for name in ("report.html", "tables.tex"))
    assert (page.count("<mark>"), page.count("<img"), tables.count(r"\rlap")) == (1, 3, 1)
    assert [len(panel.collections) for panel in result.plot().axes] == [1] * 4
    shown = result.plot_heat_map().axes[0].collections[0].get_array()
    np.testing.assert_array_equal(shown.T.ravel(), result.to_frame()["rejection_rate"])

    larger = z_study(grid=grid | {"other": list(range(8))})
    assert len(larger.plot().axes) == 6
    assert "(continued)" in larger.to_latex()
    with pytest.raises(jaxts.InputError, match="two axes; got 3"):
        larger.plot_heat_map()
    if shutil.which("pdflatex"):
        text = r"\documentclass{article}\begin{document}" + tables + r"\end{document}"
        (tmp_path / "paper.tex").write_text(text, "utf-8")
        subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, check=True)
