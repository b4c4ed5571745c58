"""The periodic unit-root tests. Most series have 124 quarters, to share one compilation."""

import json

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import jaxts
import periodic_oracle as oracle

PERIODIC = [0.6, 1.25, 0.8, 1 / 0.6]


def quarterly(values, start="1960Q1"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="Q"), name="y")


def shifting():
    shifts = np.resize([6, 7, 8, 5], 124) * (np.arange(124) >= 70)
    return oracle.simulate([0.2, 0.7, 0.4, 0.9], 124, intercepts=shifts)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "column", "phi", "f", "ratio", "root"),
    [
        (
            "german_gnp",
            "gergnp",
            [1.022554, 0.949014, 0.901079, 1.103859],
            62.2357,
            2.7364,
            -1.6542,
        ),
        (
            "uk_quarterly",
            "ukndcons",
            [1.005165, 0.934120, 1.033011, 1.041462],
            31.5044,
            0.3431,
            0.5858,
        ),
        (
            "canada_unemployment",
            "canun",
            [1.048723, 0.986979, 0.981263, 0.957361],
            1.8529,
            0.2706,
            -0.5201,
        ),
    ],
)
def test_reference_values(reference, file, column, phi, f, ratio, root):
    given = {"data": reference(f"{file}.csv"), "column": column, "log": column != "canun"}
    found = jaxts.periodic_unit_root(**given, max_breaks=0, prior="published")
    assert found.phi_mean == pytest.approx(phi, abs=1e-6)
    assert found.periodicity_f == pytest.approx(f, abs=1e-4)
    assert (found.p_break, found.given_break) == (0, None)
    classical = jaxts.classical.boswijk_franses(**given)
    assert classical.phi[0] == pytest.approx(phi, abs=1e-6)
    assert (classical.likelihood_ratio, classical.statistic) == pytest.approx(
        (ratio, root), abs=1e-4
    )
    assert np.prod(classical.periodic_filter) == pytest.approx(1)


@pytest.mark.parametrize(
    ("phi", "conclusion"),
    [
        ([0.5, 1.5, 0.5, 1.5], "stationary"),
        ([1], "I(1)"),
        ([-1], "seasonally integrated"),
        (PERIODIC, "periodically integrated"),
        ([1.06], "explosive"),
    ],
)
@pytest.mark.slow
def test_most_series_get_the_right_words(phi, conclusion):
    table = pd.DataFrame({f"y{seed}": oracle.simulate(phi, 124, seed) for seed in range(11)})
    results = jaxts.periodic_unit_root(table, period=4)
    right = [one for one in results if one.conclusion == conclusion]
    assert len(right) > len(results) / 2
    assert f"looks {conclusion}" in right[0].summary()


@pytest.mark.slow
def test_the_sum_is_no_stand_in_for_the_product_far_from_one():
    found = jaxts.periodic_unit_root(quarterly(oracle.simulate([0.5, 1.5, 0.5, 1.5], 124)))
    assert found.p_periodic_unit_root < 0.5 < found.p_linear_restriction
    assert found.sum_hpd[0] < 4 < found.sum_hpd[1]
    inside = found.draws["product"].to_series().between(*found.product_hpd)
    assert inside.mean() == pytest.approx(0.95, abs=1e-4)


@pytest.mark.slow
def test_a_break_is_dated_and_only_the_published_prior_depends_on_units():
    found, other = (
        jaxts.periodic_unit_root(quarterly(y)) for y in (shifting(), 1e6 * shifting() + 1e9)
    )
    assert found.break_dates == ["1977Q3"]
    assert found.given_break.p_periodic_unit_root < 0.01
    assert sum(found.break_probabilities.values()) == pytest.approx(1)
    walk = oracle.simulate([1], 124)
    pairs = [(found, other), [jaxts.periodic_unit_root(quarterly(k * walk)) for k in (1, 1e-4)]]
    for first, second in pairs:
        for name in ("p_break", "p_periodic_unit_root", "p_linear_restriction", "phi_mean"):
            assert getattr(second, name) == pytest.approx(getattr(first, name), rel=1e-6)
    large, small = (
        jaxts.periodic_unit_root(quarterly(k * walk), prior="published") for k in (100, 0.01)
    )
    assert small.p_break < 0.01 < 0.99 < large.p_break
    assert "depend on the data's units" in large.notes[0]


def test_seasons_follow_the_calendar():
    y = oracle.simulate(PERIODIC, 124)
    for method, name in [
        (jaxts.periodic_unit_root, "phi_mean"),
        (jaxts.classical.boswijk_franses, "periodic_filter"),
    ]:
        first, second = (getattr(method(quarterly(y, q)), name) for q in ("1960Q1", "1960Q2"))
        assert first == pytest.approx(PERIODIC, abs=0.2)
        assert second == pytest.approx(np.roll(first, 1))


def test_the_recursive_tests_are_those_of_the_shorter_series():
    y = quarterly(oracle.simulate([0.8, 0.9, 1.0, 0.9], 124))
    found = jaxts.periodic_unit_root(y)
    for p_value, part in [
        (found.periodicity_forwards["1987Q4"], y[:"1987Q4"]),
        (found.periodicity_backwards["1963Q1"], y["1963Q1":]),
    ]:
        alone = jaxts.periodic_unit_root(part, max_breaks=0, prior="published")
        assert p_value == pytest.approx(alone.periodicity_p_value)


@pytest.mark.filterwarnings("ignore::numpy.exceptions.ComplexWarning:statsmodels.*")
def test_johansen_on_the_yearly_vector():
    y = quarterly(oracle.simulate(PERIODIC, 242), "1960Q4")
    found = jaxts.classical.johansen(y, by_season=True, lags=1)
    expected = coint_johansen(y.to_numpy()[1:-1].reshape(-1, 4), 0, 1)
    assert found.trace == pytest.approx(expected.lr1)
    assert found.span == ("1961Q1", "2020Q4")
    assert "2 values outside whole years" in found.summary()


def test_the_command(run, tmp_path):
    quarterly(shifting()).to_csv(tmp_path / "y.csv", index_label="quarter")
    page = tmp_path / "y.html"
    status, out, _ = run("periodic-unit-root", tmp_path / "y.csv", "--json", "--report", page)
    (found,) = json.loads(out)["results"]
    assert (status, found["rows"], found["break_dates"]) == (0, 123, ["1977Q3"])
    assert (
        found["p_linear_restriction"]
        == jaxts.periodic_unit_root(tmp_path / "y.csv").p_linear_restriction
    )
    assert "<img" in page.read_text() or "<svg" in page.read_text()


NOISE = np.random.default_rng(0).normal(size=124)


@pytest.mark.parametrize("method", [jaxts.periodic_unit_root, jaxts.classical.boswijk_franses])
@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (NOISE, {}, "number of seasons in a year is unknown"),
        (NOISE[:19], {"period": 4}, "at least 5 years"),
        (NOISE, {"period": 4, "log": True}, "log needs values above 0"),
        (np.resize([1.0, 3, 2, 5], 60), {"period": 4}, "exact seasonal pattern"),
        (quarterly(NOISE * (np.arange(124) % 4 > 0), "1960Q3"), {}, "season 3 has the same value"),
    ],
)
def test_refusals(method, data, options, words):
    with pytest.raises(jaxts.InputError, match=words):
        method(data, **options)


def test_a_break_needs_terms_and_rows():
    with pytest.raises(jaxts.InputError, match="nothing to break"):
        jaxts.periodic_unit_root(NOISE, period=4, trend="n", max_breaks=1)
    with pytest.raises(jaxts.InputError, match="max_breaks=1 needs 85 values"):
        jaxts.periodic_unit_root(NOISE[:72], period=12, trend="ct", max_breaks=1)
