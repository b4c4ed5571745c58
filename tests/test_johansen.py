"""Johansen's analysis beyond the rank: lags, relations, restrictions, causality and residuals."""

import json

import jax
import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.diagnostic import het_arch
from statsmodels.tsa.vector_ar.vecm import VECM, select_order

import jaxts
from jaxts._method.design import Design
from jaxts._method.residual_tests import residual_tests
from jaxts._method.restrictions import RestrictionOptions
from jaxts._methods.classical.johansen.granger import granger_tests
from montecarlo import assert_rate

MONEY = jaxts.example("danish_data")[["lrm", "lry", "ibo", "ide"]]
DETERMINISTIC = {"n": "n", "rc": "ci", "c": "co", "rt": "coli", "ct": "colo"}
ALL_TRENDS = ["rc", *(pytest.param(x, marks=pytest.mark.slow) for x in ("n", "c", "rt", "ct"))]


def johansen(data=MONEY, **options):
    return jaxts.classical.johansen(data, null_draws=10_000, **options)


def assert_close(found, expected):
    """statsmodels inverts cross-products of levels, which costs it about eight digits."""
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("trend", ALL_TRENDS)
def test_the_estimates_and_their_tests_match_statsmodels(trend):
    found = johansen(trend=trend, rank=2, seasonal=trend == "rt")
    seasons = 4 * (trend == "rt")
    peer = VECM(
        MONEY.values, None, None, None, None, "none", 1, 2, DETERMINISTIC[trend], seasons
    ).fit()
    vectors, errors = np.vstack([peer.beta, peer.det_coef_coint]), peer.stderr_coint
    assert_close(found.cointegrating_vectors, vectors.T)
    # statsmodels computes these row by row, and then fills its matrix column by column.
    errors[2:] = errors[2:].ravel("F").reshape(-1, 2)
    assert_close(found.cointegrating_vector_errors, errors.T)
    assert_close(found.loadings, peer.alpha.T)
    assert_close(found.loading_errors, peer.stderr_alpha.T)
    for name, test in (
        ("autocorrelation", peer.test_whiteness()),
        ("normality", peer.test_normality()),
    ):
        own = found.residual_tests[name]
        assert_close(
            [own.statistic, own.df, own.p_value], [test.test_statistic, test.df, test.pvalue]
        )
    for own in found.granger:
        caused, *causing = map(list(MONEY).index, [own.caused, *own.causing])
        test = peer.test_granger_causality(caused, causing)
        assert_close(
            [own.statistic, *own.df, own.p_value], [test.test_statistic, *test.df, test.pvalue]
        )
    white = peer.resid - peer.resid.mean(axis=0)
    white = white @ np.linalg.inv(np.linalg.cholesky(np.cov(white.T))).T
    arch = sum(het_arch(one, 4, result_object=False)[0] for one in white.T)
    assert_close(found.residual_tests["arch"].statistic, arch)
    companion = np.vstack([np.hstack(peer.var_rep), np.eye(4, 8)])
    moduli = np.abs(np.linalg.eigvals(companion))
    assert_close(found.largest_root, moduli[np.abs(moduli - 1) > 1e-7].max())
    term = {"rc": [1], "rt": [55]}.get(trend, [])
    assert_close(found.relations["1987Q3"], [*MONEY.values[-1], *term] @ vectors)


@pytest.mark.parametrize("criterion", ["aic", "bic", "hqic"])
def test_the_lag_choice_matches_statsmodels(criterion):
    found, peer = johansen(max_lags=4, criterion=criterion), select_order(MONEY.values, 4)
    assert found.lags == peer.selected_orders[criterion]
    np.testing.assert_allclose(found.lag_criteria, peer.ics[criterion], rtol=1e-10)
    assert found.trace == johansen(lags=found.lags).trace


def test_the_likelihood_ratios_match_urca():
    spread = johansen(rank=1, restrict="ibo + ide = 0")
    assert spread.restriction.statistic == pytest.approx(1.30281619, abs=1e-8)
    assert spread.weak_exogeneity["lry"].statistic == pytest.approx(0.31648200, abs=1e-8)
    (vector,) = spread.cointegrating_vectors
    assert (spread.restriction.df, vector[2] + vector[3], spread.rank) == (1, pytest.approx(0), 0)
    income = johansen(rank=1, weakly_exogenous="lry")
    assert income.restriction.statistic == pytest.approx(0.31648200, abs=1e-8)
    assert (income.loadings[0][1], income.loading_errors[0][1]) == (0, 0)


def test_a_restriction_that_the_estimate_meets_costs_nothing_in_any_units():
    data = MONEY * [1e9, 1, 1e-4, 1] + [0, 500, 0, 0]
    (vector,) = johansen(data, trend="rc", rank=1).cointegrating_vectors
    texts = [f"constant = {vector[4]!r} * lrm", f"{-vector[1]!r} lrm + lry = 0"]
    found = johansen(data, trend="rc", rank=1, restrict=texts)
    assert (found.restriction.statistic, found.restriction.df) == (pytest.approx(0, abs=1e-7), 2)
    np.testing.assert_allclose(found.cointegrating_vectors, [vector], rtol=1e-7)


def test_a_series_that_is_left_out_is_not_normalised_on():
    found = johansen(rank=2, restrict="lrm = 0")
    assert found.normalized_on == ["lry", "ibo"]
    assert [vector[:3] for vector in found.cointegrating_vectors] == [[0, 1, 0], [0, 0, 1]]


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("a + b = 0", [[1, 1, 0, 0]]),
        ("2a=-0.5 * b", [[2, 0.5, 0, 0]]),
        ("a/4 \u2212 b*1e1 == 0", [[0.25, -10, 0, 0]]),
        ("a = b = 0", [[1, -1, 0, 0], [0, 1, 0, 0]]),
        ("10-year a + 3 'a' = 10 a", [[-7, 0, 1, 0]]),
        ("a - constant = 0", [[1, 0, 0, -1]]),
    ],
)
def test_restrictions_are_read(text, weights):
    found = RestrictionOptions(restrict=text).restrictions(["a", "b", "10-year a"], ["rc"])
    np.testing.assert_array_equal(np.negative(found.weights), weights)


@pytest.mark.parametrize("method", [jaxts.classical.johansen, jaxts.vec, jaxts.common_cycles])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"restrict": "ibo + ide"}, "no equals sign"),
        ({"restrict": "ibo + = 0"}, "cannot be read from '\\+ = 0'"),
        ({"restrict": "ibo ="}, "ends too soon"),
        ({"restrict": ""}, "ends too soon"),
        ({"restrict": "ibo * ide = 0"}, "has to be linear"),
        ({"restrict": "__import__('os') = 0"}, "not a known series"),
        ({"restrict": "ibo + idee = 0"}, "'idee' is not a known series. Did you mean 'ide'"),
        ({"restrict": "lry = -1"}, "no scale of its own"),
        ({"restrict": "ibo / 0 = 0"}, "divides by 0"),
        ({"restrict": "ibo = ibo"}, "terms cancel"),
        ({"restrict": "constant = 0"}, "only with trend rc"),
        ({"restrict": ["ibo = ide", "2 ide = 2 ibo"]}, "repeats"),
        ({"restrict": "lry = ibo = ide = 0", "rank": 2}, "too many restrictions for rank 2"),
        ({"restrict": "ibo = 0", "rank": 0}, "no relation to restrict"),
        ({"weakly_exogenous": "money"}, "'money' is not a known series"),
        ({"weakly_exogenous": ["lry", "ibo"], "rank": 3}, "at most 1 of the 4"),
        ({"lags": 2, "max_lags": 3}, "lags fixes the lag order"),
    ],
)
def test_refusals_name_the_cause(method, options, words):
    with pytest.raises(jaxts.InputError, match=words):
        method(MONEY, **options)


def test_a_restriction_needs_a_rank_if_the_test_finds_no_relation():
    with pytest.raises(jaxts.InputError, match=r"which the test picks, .* Give a rank"):
        johansen(restrict="ibo = 0")


def test_data_that_are_integrated_twice_get_a_warning():
    twice = np.random.default_rng(0).normal(size=(55, 4)).cumsum(axis=0).cumsum(axis=0)
    with pytest.warns(jaxts.ReliabilityWarning, match=r"look I\(2\)"):
        johansen(pd.DataFrame(twice, MONEY.index))


def test_the_command_reports_and_saves_it_all(run, tmp_path):
    MONEY.to_csv(file := tmp_path / "money.csv")
    flags = "--rank", 1, "--restrict", "ibo + ide = 0", "--null-draws", 10_000, "--json"
    files = "--report", tmp_path / "money.html", "--save", tmp_path / "money.jaxts"
    status, out, err = run("classical", "johansen", file, *flags, *files)
    (found,) = json.loads(out)["results"]
    assert (status, err, found["fitted_rank"], found["restriction"]["df"]) == (0, "", 1, 1)
    assert jaxts.load(tmp_path / "money.jaxts").to_dict() == found
    assert "ibo + ide = 0" in (tmp_path / "money.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_bootstrap_agrees_with_the_simulated_null_where_that_is_exact():
    """With no terms and no lags, the fitted null of rank 0 is a pair of random walks."""
    walks = np.random.default_rng(0).normal(size=(100, 2)).cumsum(axis=0)
    found = johansen(walks, trend="n", lags=0, calibrate=4000, rank=1, restrict="y1 = y2")
    assert f"bootstrap p-value {found.restriction.calibrated_p_value:.3g}" in " ".join(
        found.summary().split()
    )
    assert_rate(found.calibrated_p_values[0], found.trace_p_values[0], 4000, 10_000)


def sizes(process, tests, replications):
    study = {"process": {"kind": "vec", "length": 400, **process}, "tests": tests}
    return jaxts.study(study, replications=replications, progress=False).to_frame()


@pytest.mark.slow
def test_the_tests_of_restrictions_and_the_lag_choice_have_their_size():
    """A vector's ratio has to be calibrated: against its limit it rejects 6% to 7% of the time."""
    test = {"name": "johansen", "trend": "rc", "null_draws": 10_000}
    tests = [
        {**test, "label": "vector", "rank": 1, "restrict": "y1 + y3 = 0", "calibrate": "warp"},
        {**test, "label": "loading", "rank": 1, "weakly_exogenous": "y2"},
        {**test, "label": "rank", "max_lags": 1, "criterion": "bic"},
    ]
    table = sizes({"series": 3, "rank": 1}, tests, 3000)
    true = table[(table["test"] != "rank") | (table["hypothesis"] == "1")]
    assert len(true) == 3
    assert_rate(true["rejection_rate"], 0.05, 3000, 3000)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*failed on 1 of its bootstrap series")
def test_the_wild_bootstrap_keeps_its_size_when_the_variance_changes():
    process = {"series": 2, "errors": "garch", "garch_alpha": 0.3, "garch_beta": 0.65}
    test = {"name": "johansen", "trend": "rc", "calibrate": "warp", "bootstrap": "wild"}
    table = sizes(process, [test], 4000)
    assert_rate(table["rejection_rate"][0], 0.05, 4000, 4000)


@pytest.mark.slow
def test_the_tests_of_causality_and_on_the_residuals_have_their_size():
    shocks, rejected = np.random.default_rng(0).normal(size=(2000, 400, 2)), []
    with jax.enable_x64(True):
        for one in shocks:
            causal = granger_tests(Design(400, 2, "c", 0), one.cumsum(axis=0), ["a", "b"])[0]
            past = np.column_stack([np.ones(399), one[:-1]])
            residuals = one[1:] - past @ np.linalg.lstsq(past, one[1:])[0]
            tests = causal, *residual_tests(residuals, 2, 4).values()
            rejected.append([test.p_value < 0.05 for test in tests])
    assert_rate(np.mean(rejected, axis=0), 0.05, 2000)
