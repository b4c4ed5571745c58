"""The robust unit-root test: its verdicts, its events, its gaps and its shipped table.

Most series here have 100 values and no seasons, so that they share one compilation.
"""

import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import jaxts
from jaxts._methods.robust.rule import RobustRule, tabled_null
from montecarlo import assert_rate, z_limit

TIME = np.arange(100)
NOISE = np.random.default_rng(0).normal(size=100)
WALK = NOISE.cumsum()
COMPARISON = Path(__file__).parents[1] / "examples" / "robust_comparison.toml"


def annual(values):
    return pd.Series(values, pd.period_range("1900", periods=len(values), freq="Y"), name="y")


def test_the_nile_is_stationary_with_a_shift_in_1899(tmp_path):
    nile = jaxts.example("nile")["volume"]
    found = jaxts.robust_unit_root(nile)
    assert (found.rejected, found.break_dates, found.null_draws) == (True, ["1899"], 0)
    assert found.outlier_dates == found.variance_break_dates == found.missing_dates == []
    for level, own in (found.fitted_level[10], nile[:28]), (found.fitted_level[80], nile[28:]):
        assert level == pytest.approx(own.mean(), abs=own.std() / 2)
    assert "rejected at the 5% level" in found.summary()
    assert found.draws["root"].dims == ("chain", "draw")
    assert len(found.plot().axes) == 3
    found.save(tmp_path / "nile.jaxts")
    assert jaxts.load(tmp_path / "nile.jaxts").to_json() == found.to_json()

    moved = jaxts.robust_unit_root(5e6 + 1e3 * nile)
    assert moved.p_unit_root == pytest.approx(found.p_unit_root, rel=1e-6)
    np.testing.assert_allclose(moved.fitted_sd, np.multiply(found.fitted_sd, 1e3), rtol=1e-6)


def test_a_typing_error_is_found_beside_falling_variance_and_leaves_the_posterior_alone():
    values = (NOISE * np.where(TIME < 40, 5, 1)).cumsum()
    clean, found = (jaxts.robust_unit_root(annual(values + x * (TIME == 70))) for x in (0, 1e6))
    assert (found.outlier_dates, found.break_dates) == (["1970"], [])
    variance = clean.p_unit_root * (1 - clean.p_unit_root) * 2 / clean.diagnostics.min_ess
    assert abs(found.p_unit_root - clean.p_unit_root) < z_limit(1) * np.sqrt(variance)
    (date,) = found.variance_break_dates
    assert abs(int(date) - 1940) <= found.event_windows["variance change"]
    assert found.fitted_sd[10] > 3 * found.fitted_sd[90]


def test_empty_cells_and_absent_dates_are_gaps(run, refusal, tmp_path):
    series = annual(WALK).mask(TIME == 20).drop(pd.Period("1950", "Y"))
    series.rename_axis("year").to_csv(path := tmp_path / "gaps.csv")
    status, out, _ = run("robust-unit-root", path, "--json")
    (found,) = json.loads(out)["results"]
    assert (status, found["missing_dates"], found["rows"]) == (0, ["1920", "1950"], 98)
    assert found["p_value"] > 0.05
    assert "robust-unit-root allows gaps" in refusal("unit-root", path)
    analysis = jaxts.analyze(path)
    assert [part.method for part in analysis.parts] == ["robust-unit-root"]
    assert "Only robust-unit-root takes missing values" in analysis.summary()


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        (WALK[:19], {}, "at least 20 values"),
        (2.0 * TIME, {}, "no random part"),
        (np.where(TIME % 9 == 0, WALK, np.nan), {}, "only 12 of its 100 periods"),
        (np.where(TIME == 5, np.inf, WALK), {}, "is infinite"),
        (WALK, {"without": ["outlier"]}, "Did you mean 'outliers'"),
        (WALK, {"trend": "n"}, "trend should be 'c' or 'ct'"),
        (WALK, {"period": 4, "without": "seasons"}, "cannot go without seasons"),
    ],
)
def test_bad_input_is_refused(values, options, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.robust_unit_root(values, **options)


@pytest.mark.parametrize(
    ("values", "words"), [(np.round(WALK / 4), "stands still"), (WALK + TIME, "drifts")]
)
def test_a_series_that_neither_hypothesis_describes_gets_a_warning(values, words):
    with pytest.warns(jaxts.ReliabilityWarning) as caught:
        jaxts.robust_unit_root(values)
    assert any(words in str(one.message) for one in caught)


def test_the_table_serves_only_where_it_fits(monkeypatch):
    monkeypatch.setattr(
        "jaxts._methods.robust.rule.null_distributions", lambda *_: [tabled_null(20, "c")]
    )

    def simulates(length=100, period=1, without=(), draws=None, **others):
        return RobustRule(length, "c", period, without, **others).null(draws, 0, None)[1] > 0

    assert not any([simulates(), simulates(5000), simulates(period=12), simulates(gaps=(3, 4))])
    assert all([simulates(without=("arma",)), simulates(60, 12), simulates(draws=500)])
    assert simulates(gaps=tuple(range(1, 30)))


@pytest.mark.experiment
def test_us_output_has_a_fall_in_variance_in_the_early_1980s():
    gdp = jaxts.example("macrodata")["realgdp"]
    found = jaxts.robust_unit_root(gdp, log=True, trend="ct")
    assert any("1982" <= date < "1986" for date in found.variance_break_dates)
    assert (found.rejected, found.period) == (False, 4)
    assert found.fitted_sd[40] > 1.5 * found.fitted_sd[150]
    pattern = np.resize([0.3, -0.1, 0.2, -0.4], len(gdp))
    seasonal = jaxts.robust_unit_root(np.log(gdp) + pattern, trend="ct")
    assert seasonal.p_unit_root == pytest.approx(
        found.p_unit_root, abs=z_limit() * (0.5 / found.diagnostics.min_ess) ** 0.5
    )


@pytest.mark.slow
def test_parts_switch_off_and_the_null_is_then_simulated():
    parts = ["tails", "outliers", "shifts", "variances", "arma", "start"]
    found = jaxts.robust_unit_root(WALK + 30 * (TIME == 50), without=parts, null_draws=200)
    assert (found.null_draws, found.df_median, found.outlier_dates) == (200, None, [])
    assert (
        not found.draws[["ma", "outlier_count", "shift_count", "variance_break_count"]]
        .to_array()
        .any()
    )
    assert found.rejected  # This is the mistake that the parts prevent.


@pytest.mark.slow
def test_the_bootstrap_agrees_with_the_table_on_a_plain_walk_and_rejects_noise():
    walk, noise = (jaxts.robust_unit_root(one, calibrate=199) for one in (WALK, NOISE))
    assert_rate(walk.calibrated_p_value, walk.p_value, 199)
    assert noise.calibrated_p_value < 0.05
    assert "Calibrated p-value" in noise.summary()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("length", "trend"), [(100, "c"), pytest.param(40, "ct", marks=pytest.mark.experiment)]
)
def test_the_shipped_table_is_still_true_of_the_code(length, trend):
    levels, tests = [0.05, 0.25, 0.5, 0.9], [{"name": "robust-unit-root", "trend": trend}]
    for level in levels:
        found = jaxts.study(
            grid={"length": length},
            tests=tests,
            level=level,
            replications=800,
            seed=int(100 * level),
        )
        assert_rate(found.to_frame()["rejection_rate"], level, 800, 8000)


@pytest.mark.experiment
def test_size_and_power_hold_on_the_messy_cases():
    """This is a small run of the manual's comparison, whose own figures come from 2,000."""
    spec, count = tomllib.loads(COMPARISON.read_text(encoding="utf-8")), 200
    spec["process"]["missing_share"] = 0.05
    cases = {name: spec["cases"][name] for name in ("falling", "ma", "spike", "shift")}
    given = {"cases": cases, "grid": {"root": [0.9, 1.0]}, "tests": spec["tests"][:1]}
    table = jaxts.study(spec, replications=count, **given).to_frame()
    power, size = table["rejection_rate"].to_numpy().reshape(-1, 2).T
    assert not table["failed"].any()
    assert size.max() < 0.1 + z_limit(4) * (0.1 * 0.9 / count) ** 0.5
    assert power.min() > 0.42 - z_limit(4) * (0.25 / count) ** 0.5
