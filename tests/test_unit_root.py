import json
import math
import pickle

import jax
import numpy as np
import pandas as pd
import pytest

import jaxts
import oracle
from montecarlo import assert_mean, assert_rate
from watching import compilations

NO_BREAK = {"lags": 0, "max_breaks": 0}


@pytest.fixture(scope="module")
def nile():
    return jaxts.example("nile")["volume"]


@pytest.fixture(scope="module")
def exact(nile):
    return jaxts.unit_root(nile)


@pytest.fixture(scope="module")
def sampled(nile):
    return jaxts.unit_root(nile, method="sampler")


def joint(result):
    return pd.DataFrame(result.lags_and_breaks).to_numpy()


def test_the_nile_has_one_break_in_1899(exact):
    assert (exact.method, exact.rows, exact.span) == ("exact", 95, ("1871", "1970"))
    assert max(exact.break_count, key=exact.break_count.get) == 1
    assert (exact.last_dates_before_breaks, exact.break_dates) == (["1898"], ["1899"])
    assert exact.p_unit_root < 0.01
    assert exact.half_life == pytest.approx(math.log(0.5) / math.log(exact.root_mean))
    assert "old regime ends 1898, new regime starts 1899" in exact.summary()


def test_the_probabilities_fit_together(exact):
    assert joint(exact).sum() == pytest.approx(1)
    np.testing.assert_allclose(joint(exact).sum(axis=1), list(exact.break_count.values()))
    np.testing.assert_allclose(joint(exact).sum(axis=0), list(exact.lag_count.values()))
    mean_count = sum(count * p for count, p in exact.break_count.items())
    assert sum(exact.break_probabilities.values()) == pytest.approx(mean_count)
    assert (min(exact.break_probabilities), max(exact.break_probabilities)) == ("1886", "1961")


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e9), (-3, 50)])
def test_units_change_nothing(nile, exact, scale, shift):
    other = jaxts.unit_root(nile * scale + shift)
    assert other.break_dates == ["1899"]
    assert other.p_unit_root == pytest.approx(exact.p_unit_root, rel=1e-6)
    np.testing.assert_allclose(joint(other), joint(exact), rtol=1e-6)
    assert other.log_evidence == pytest.approx(exact.log_evidence - 95 * math.log(abs(scale)))


def test_the_sampler_tells_the_same_story(exact, sampled):
    assert sampled.break_dates == exact.break_dates
    assert sampled.best_model == exact.best_model
    assert np.abs(joint(sampled) - joint(exact)).sum() / 2 < 0.02
    assert sampled.diagnostics.max_rhat < 1.01
    assert sampled.to_dict()["diagnostics"]["min_ess"] > 400
    assert "diagnostics" not in exact.to_dict()
    assert_mean(sampled.draws["root"].mean("draw"), exact.root_mean)


def test_the_seed_fixes_the_draws(nile, sampled):
    again, other = (jaxts.unit_root(nile, method="sampler", seed=seed) for seed in (0, 1))
    assert again.to_dict() == sampled.to_dict()
    assert other.break_count != sampled.break_count


def test_the_sampler_compiles_nothing_for_a_series_of_like_length(nile, sampled):
    with compilations() as seen:
        assert jaxts.unit_root(nile[:-7], method="sampler").break_dates == ["1899"]
    assert not seen


def test_a_short_run_warns(nile):
    with pytest.warns(jaxts.ReliabilityWarning, match="not converged"):
        result = jaxts.unit_root(nile, method="sampler", warmup=0, draws=10)
    assert "Warning: the chains have not converged" in result.summary()


def test_exact_draws_match_the_exact_posterior_and_the_sampler(exact, sampled):
    draws = pickle.loads(pickle.dumps(exact)).draws.stack(sample=["chain", "draw"])
    assert_mean(draws["root"], exact.root_mean)
    assert_rate(
        (draws["break_observations"] == 29).any("break").mean(),
        exact.break_probabilities["1899"],
        4000,
    )
    for name, first in [("variance", {}), ("intercepts", {"regime": 1})]:
        by_chain = sampled.draws[name].sel(first).mean("draw").to_numpy()
        independent = draws[name].sel(first).to_numpy().reshape(32, -1).mean(axis=1)
        assert_mean(by_chain - independent, 0)


@pytest.mark.slow
def test_draws_are_in_the_units_of_the_data():
    time = np.arange(1, 201)
    y = 500 + 3 * time + 20 * oracle.autoregression(0, 200, 0.5)
    wide = jaxts.UnitRootPrior(coefficient_variance=1e6)
    draws = jaxts.unit_root(y, trend="ct", lags=1, max_breaks=0, prior=wide).draws
    design = np.column_stack([np.ones(198), time[2:], y[1:-1], np.diff(y)[:-1]])
    estimates, (squares,), *_ = np.linalg.lstsq(design, y[2:])
    names = ["intercepts", "slopes", "root", "lag_coefficients", "variance"]
    found = np.column_stack([draws[name].to_numpy().ravel() for name in names])
    # With a proper prior on the three coefficients, only the root costs a degree of freedom.
    assert_mean(found, np.array([*estimates, squares / (198 - 1 - 2)]))


@pytest.mark.parametrize("family", ["flat", "normal", "jeffreys"])
def test_the_published_prior_with_each_root_prior(family):
    y = oracle.autoregression(3, 60, 0.9, drift=0.5)
    result = jaxts.unit_root(y, prior="published", root_prior=family, **NO_BREAK)
    likelihood = oracle.likelihood(y, np.ones((1, 60)), 0, 0, [], 100.0)
    unit_root, stationary, _ = oracle.evidence(
        likelihood, oracle.root_density(family, 60, 0.0), 0.0
    )
    assert result.p_unit_root == pytest.approx(unit_root / (unit_root + stationary), abs=1e-6)
    assert result.p_unit_root_best_model == pytest.approx(result.p_unit_root)
    assert result.log_evidence == pytest.approx(math.log((unit_root + stationary) / 2), abs=1e-6)


@pytest.mark.slow
def test_calibration_gives_a_test_of_the_right_size():
    walks = np.random.default_rng(0).normal(0.5, size=(60, 400)).cumsum(axis=0)
    p_values = np.array(
        [
            jaxts.unit_root(y, calibrate=99, seed=i, **NO_BREAK).calibrated_p_value
            for i, y in enumerate(walks.T)
        ]
    )
    assert_rate([np.mean(p_values <= level) for level in (0.1, 0.5)], [0.1, 0.5], 400)


def test_calibration_runs_the_break_search_too(nile):
    result = jaxts.unit_root(nile, max_lags=1, max_breaks=1, calibrate=199)
    assert result.calibrated_p_value == 1 / 200
    assert "at most 0.005, from 199 series" in result.summary()


def test_logit_and_log(nile, exact):
    rates = 1 / (1 + np.exp(-nile / 500))
    for result in (
        jaxts.unit_root(rates, logit=True),
        jaxts.unit_root(100 * rates, logit=True, percent=True),
        jaxts.unit_root(np.exp(nile / 500), log=True),
    ):
        assert result.root_mean == pytest.approx(exact.root_mean)


def test_an_explosive_series_is_pointed_out():
    result = jaxts.unit_root(oracle.autoregression(0, 100, 1.05, drift=1))
    assert result.p_explosive > 0.99
    assert any("above one" in note for note in result.notes)
    json.dumps(result.to_dict(), allow_nan=False)


def test_no_half_life_for_a_negative_root():
    result = jaxts.unit_root(oracle.autoregression(0, 100, -0.6))
    assert result.root_mean < 0
    assert result.half_life is None


def test_short_series_get_visible_caps():
    result = jaxts.unit_root(oracle.autoregression(0, 16, 0.5))
    assert (list(result.lag_count), list(result.break_count)) == ([0, 1], [0, 1])
    assert "max_lags was capped at 1" in result.summary()
    assert "max_breaks was capped at 1" in result.summary()


@pytest.mark.slow
def test_the_sampler_without_breaks_or_terms():
    y = oracle.autoregression(1, 60, 0.93)
    exact, sampled = (jaxts.unit_root(y, trend="n", lags=0, method=m) for m in ("exact", "sampler"))
    assert sampled.p_unit_root == pytest.approx(exact.p_unit_root)
    assert_mean(sampled.draws["unit_root"].mean("draw"), exact.p_unit_root)


def test_fresh_data_of_one_shape_compile_nothing(exact, caplog):
    with jax.log_compiles():
        for seed in range(3):
            jaxts.unit_root(oracle.autoregression(seed, 100, 0.9), seed=seed)
    assert not [record for record in caplog.records if "Compiling" in record.getMessage()]
