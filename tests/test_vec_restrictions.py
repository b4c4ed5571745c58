"""The Bayesian models' restrictions, their comparison of lag orders, and their checks."""

import json

import numpy as np
import pytest

import jaxts
from jaxts._method.rule import Shape
from jaxts._study.tests import read_test
from montecarlo import z_limit

MONEY = jaxts.example("danish_data")[["lrm", "lry", "ibo", "ide"]]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"form": "strong", "weakly_exogenous": "lry"}, "Use the weak form"),
        ({"restrict": "lry = 0", "calibrate": 99}, "run the two apart"),
        ({"max_lags": 2, "evidence": "savage-dickey"}, "need the default evidence"),
        ({"cycle_prior": "matched", "evidence": "savage-dickey"}, "needs the product prior"),
        ({"max_lags": 20}, "max_lags should be at most 15"),
    ],
)
def test_refusals_name_the_cause(options, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.common_cycles(MONEY, **options)


def test_only_new_studies_of_the_default_prior_have_the_matched_one():
    def is_matched(folder_format, **options):
        test = read_test({"name": "common-cycles", **options}, 1).as_begun_in(folder_format)
        return test.rule_at(Shape(100, width=2))[0].weighing.regression.matched

    assert is_matched(4)
    assert not is_matched(2)
    assert not is_matched(3, prior=jaxts.VecPrior(loading_scale=1.0))
    assert not is_matched(4, prior="published")
    assert not is_matched(4, cycle_prior="product")


@pytest.fixture(scope="module")
def system():
    """Two series with the relation a - 2 b, to which only a responds, and with one lag."""
    y, shocks = np.zeros((200, 2)), np.random.default_rng(0).normal(size=(200, 2))
    for t in range(2, 200):
        y[t] = y[t - 1] + 0.4 * (y[t - 1] - y[t - 2]) + shocks[t]
        y[t, 0] -= 0.3 * (y[t - 1, 0] - 2 * y[t - 1, 1])
    return {"a": y[:, 0] + 100, "b": 1000 * y[:, 1]}


def fit(system, **options):
    return jaxts.vec(system, max_lags=2, trend="rc", weakly_exogenous="b", **options)


@pytest.mark.slow
def test_true_restrictions_and_the_true_lags_are_found(system, tmp_path):
    found = fit(system, restrict="b = -0.002 a")
    assert (found.rank, found.lags, found.restricted, found.rows) == (1, 1, True, 197)
    assert min(found.p_restriction, found.lag_probabilities[1], found.p_restrictable) > 0.5
    assert found.prior_probabilities["rank"] == pytest.approx(dict.fromkeys(range(3), 1 / 3))
    space = found.spaces["0"]
    assert (space.vectors[0][1], space.loadings[0][1]) == (pytest.approx(-0.002, rel=1e-9), 0)
    assert found.relations["200"] == pytest.approx(
        [np.dot([system["a"][-1], system["b"][-1], 1], space.vectors[0])]
    )
    assert len(found.lag_coefficients) == 1

    # The checks are near those of the maximum-likelihood fit on the same rows.
    later = {name: values[1:] for name, values in system.items()}
    peer = jaxts.classical.johansen(later, trend="rc", rank=1, null_draws=10_000)
    assert found.largest_root == pytest.approx(peer.largest_root, abs=0.05)
    for name, test in peer.residual_tests.items():
        own = found.residual_tests[name]
        assert own.df == test.df
        assert abs(own.statistic - test.statistic) < np.sqrt(2 * test.df)
    found.save(tmp_path / "fit.jaxts")
    found.report(tmp_path / "fit.html")
    assert jaxts.load(tmp_path / "fit.jaxts").to_dict() == json.loads(found.to_json())


@pytest.mark.slow
def test_a_false_restriction_is_improbable(system):
    found = fit(system, restrict="b = -0.0015 a")
    assert found.p_restriction < 0.001
    assert not found.restricted


def assert_same_evidence(among, alone):
    error = np.hypot(among.log_evidence_error, alone.log_evidence_error)
    assert abs(among.log_evidence - alone.log_evidence) < z_limit() * error


@pytest.mark.experiment
def test_a_lag_order_has_the_evidence_that_it_has_alone_on_the_same_rows():
    """The prior is on the raw data, so that it does not depend on the widest regression."""
    y = np.random.default_rng(0).normal(size=(15, 4, 2)).cumsum(axis=0).reshape(60, 2)
    options = {"prior": "published", "precision": 0.05, "ranks": (1, 0, 0), "period": 4}
    among = jaxts.seasonal_cointegration(y, max_lags=1, **options)
    (one,) = (model for model in among.models if model.lags == 0)
    assert_same_evidence(one, jaxts.seasonal_cointegration(y[1:], lags=0, **options))
    assert among.lag_probabilities[0] == pytest.approx(one.probability)
    assert (len(among.relations), set(among.residual_tests)) == (
        57,
        {"autocorrelation", "normality", "arch"},
    )
    assert "Of each number of lags" in among.summary()
