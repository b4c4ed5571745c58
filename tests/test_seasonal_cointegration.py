"""Seasonal cointegration. Systems have two series and one lag, to share one compilation."""

import json
import runpy
from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp

import cointegration_oracle as oracle
import jaxts
from jaxts._methods.cointegration import comparison
from jaxts._methods.seasonal_cointegration.options import CointegrationOptions
from jaxts._study.processes.seasonal_vec import SeasonalVec
from jaxts_kernels import processes
from montecarlo import z_limit

EXAMPLES = Path(__file__).parents[1] / "examples"
TRUTH = {"0": [1, -1], "1": [1, 1j], "2": [1, -1]}


def system(start="1970Q1"):
    return pd.DataFrame(
        oracle.simulate(205), pd.period_range(start, periods=205, freq="Q"), ["a", "b"]
    )


@pytest.fixture(scope="module")
def result():
    return jaxts.seasonal_cointegration(system(), ranks=(1, 1, 1), trend="rc", seasonal=True)


@pytest.fixture(scope="module")
def compared(reference):
    table = reference("seasonal_vec_simulated.csv")
    return jaxts.seasonal_cointegration(table, trend="n", seasonal=False, prior="published")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ranks", "whole", "prior", "posterior", "truncated"),
    [
        ([0, 0, 0], -641.65, 0.874, 1.00, -641.5),
        ([1, 1, 0], -611.6, 0.216, 1.00, -610.0),
        ([1, 1, 1], -538.0, 0.104, 0.68, -536.1),
        ([2, 1, 1], -537.4, 0.050, 0.62, -534.9),
        ([1, 1, 2], -542.2, 0.039, 0.11, -541.2),
    ],
)
def test_reference_evidences(reference, ranks, whole, prior, posterior, truncated):
    table = reference("seasonal_vec_simulated.csv")
    found = jaxts.seasonal_cointegration(table, trend="n", ranks=ranks, prior="published")
    assert (found.untruncated_log_evidence, found.log_evidence) == pytest.approx(
        (whole, truncated), abs=0.5
    )
    assert np.log(
        [found.p_stable_prior / prior, found.p_stable_posterior / posterior]
    ) == pytest.approx(0, abs=0.5)
    assert found.log_evidence_error <= 0.1


@pytest.mark.slow
def test_the_reference_samples_spaces_hold_the_true_vectors(reference):
    table = reference("seasonal_vec_simulated.csv")
    found = jaxts.seasonal_cointegration(table, trend="n", ranks=(1, 1, 1), prior="published")
    for key, space in found.spaces.items():
        lower, true, upper = map(complex, (space.lower[0][1], TRUTH[key][1], space.upper[0][1]))
        assert lower.real <= true.real <= upper.real
        assert lower.imag <= true.imag <= upper.imag
        assert space.span_variation < 0.1


@pytest.mark.slow
def test_the_comparison_spends_its_runs_where_the_weight_is(compared):
    assert compared.ranks == compared.models[0].ranks == [2, 1, 1]
    assert len(compared.to_frame()) == 27
    assert sum(one.probability for one in compared.models if one.screened) < 1e-3
    assert compared.models[-1].screened
    assert all(one.log_evidence_error <= 0.1 for one in compared.models if one.probability > 0.01)
    for chances in compared.rank_probabilities.values():
        assert sum(chances) == pytest.approx(1)
    assert compared.rank_probabilities["0"][2] == pytest.approx(
        sum(one.probability for one in compared.models if one.ranks[0] == 2)
    )
    assert "only screened" in compared.summary()


@pytest.mark.slow
def test_the_spaces_and_loadings_are_near_the_true_ones(result):
    for key, loading in [("0", -0.2), ("1", 0.1j), ("2", 0.2)]:
        space, true = result.spaces[key], np.array(TRUTH[key])
        width = abs(space.upper[0][1] - space.lower[0][1])
        assert abs(space.vectors[0][1] - true[1]) < width < 1
        assert space.vectors[0][0] == 1
        assert np.linalg.norm(space.basis) == pytest.approx(1)
        assert space.loadings[0] == pytest.approx([loading, 0], abs=0.1)
        assert 0 < space.span_variation < 0.1
    assert result.spaces["0"].terms == ["a", "b", "constant"]
    assert result.diagnostics.max_rhat < 1.01


@pytest.mark.slow
def test_forecasts_and_responses_follow_the_draws(result):
    draws = result.draws.stack(sample=["chain", "draw"])
    draws = draws.isel(sample=np.flatnonzero(draws["stable"]))
    covariance, first = draws["covariance"].to_numpy(), draws["coefficients"].sel(lag=1).to_numpy()
    impact = covariance[0] / np.sqrt(covariance[0, 0])
    band = result.impulse_responses["a"]["b"]
    for step, values in enumerate([impact[1], np.sum(impact * first[:, 1], axis=0)]):
        assert band.median[step] == pytest.approx(
            np.median(values), abs=z_limit() * values.std() / 30
        )
    assert result.impulse_responses["b"]["a"].upper[0] == 0
    for name, value in zip("ab", oracle.next_value(system().to_numpy()[:-6:-1]), strict=True):
        step = result.forecast[name][0]
        assert step.date == "2021Q2"
        assert abs(step.median - value) < (step.upper - step.lower) / 4
    assert [
        len(plot().axes)
        for plot in (result.plot, result.plot_forecast, result.plot_impulse_responses)
    ] == [6, 2, 4]


@pytest.mark.slow
def test_units_a_shift_and_the_first_quarter_change_only_labels(result, run, tmp_path):
    (system("1970Q3") * [1000, 0.1] + [5e4, -7]).to_csv(tmp_path / "y.csv", index_label="quarter")
    flags = ["--ranks", "1,1,1", "--trend", "rc", "--seasonal", "--normalize", "b", "--json"]
    status, out, _ = run(
        "seasonal-cointegration", tmp_path / "y.csv", *flags, "--report", tmp_path / "y.html"
    )
    (found,) = json.loads(out)["results"]
    # An eigenvector's sign may differ, and with it the random numbers.
    allowed = z_limit() * np.hypot(found["log_evidence_error"], result.log_evidence_error)
    assert (status, found["rows"]) == (0, 200)
    assert found["log_evidence"] + 200 * np.log(100) == pytest.approx(
        result.log_evidence, abs=allowed
    )
    one, other, constant = found["spaces"]["0"]["vectors"][0]
    mine = result.spaces["0"].vectors[0]
    assert (1e4 * one, other) == pytest.approx((1 / mine[1], 1), abs=0.02)
    assert 10 * (constant + 4 * (5e4 * one - 7)) == pytest.approx(mine[2] / mine[1], abs=0.1)
    assert set(found["spaces"]["1"]["vectors"][0][0]) == {"real", "imaginary"}
    step, old = found["forecast"]["a"][-1], result.forecast["a"][-1]
    assert (step["median"] - 5e4) / 1000 == pytest.approx(
        old.median, abs=(old.upper - old.lower) / 30
    )


@pytest.mark.experiment
def test_a_prior_near_the_true_spaces_gains_evidence_and_the_papers_average_is_noisy():
    given = {"data": system(), "ranks": (1, 1, 1), "trend": "n"}
    near, far = (
        jaxts.SeasonalCointegrationPrior(
            long_run=[1, -sign], half_yearly=[1, -sign], annual=[1, 0], annual_imaginary=[0, sign]
        )
        for sign in (1, -1)
    )
    found = [
        jaxts.seasonal_cointegration(**given, prior=prior).log_evidence
        for prior in (near, "default", far)
    ]
    assert found[0] - 1 > found[1] > found[2] + 1
    with pytest.warns(jaxts.ReliabilityWarning, match="too imprecise"):
        assert jaxts.seasonal_cointegration(**given, evidence="prior").log_evidence < found[1] + 2


@pytest.mark.experiment
def test_the_comparison_repeats_under_other_seeds(reference):
    table = reference("uk_consumption_income.csv")
    frames = [jaxts.seasonal_cointegration(table, seed=seed).to_frame() for seed in range(10)]
    joined = pd.concat(frames).astype({"ranks": str}).groupby(["ranks", "trend", "seasonal"])
    assert len(joined) == 136
    assert joined["log_evidence"].std()[joined["probability"].mean() > 0.01].max() <= 0.2


@pytest.mark.experiment
def test_the_example_and_the_study():
    assert len(runpy.run_path(str(EXAMPLES / "seasonal_system.py"))["main"](2).models) == 136
    table = jaxts.study(EXAMPLES / "seasonal_ranks.toml", replications=8).to_frame()
    picked = table.pivot_table("selection_rate", "hypothesis", "test")
    assert (picked.sum() == 3).all()
    assert (picked.loc["annual 1"] > 0.5).all()


def test_the_process_is_the_papers():
    arguments = SeasonalVec().arguments(30, {})
    with jax.enable_x64(True):
        y, shocks = (
            np.asarray(
                jax.jit(lambda own=own: processes.seasonal_vec(jax.random.key(0), 30, **own))()
            )
            for own in (
                arguments,
                SeasonalVec().arguments(30, {"adjustment": 0, "lag_coefficients": []}),
            )
        )
    errors = [y[t] - oracle.next_value(y[t - 5 : t][::-1]) for t in range(5, 30)]
    np.testing.assert_allclose(errors, shocks[5:] - shocks[1:-4], atol=1e-10)


@pytest.mark.parametrize(("count", "models"), [(2, 136), (4, 784)])
def test_the_papers_model_sets(count, models):
    assert len(set(CointegrationOptions().models(200, count))) == models


def test_refining_reaches_its_precision_and_its_errors_are_honest():
    rng, truth, scores = np.random.default_rng(0), np.array([0.0, -1, -3, -30]), []
    for _ in range(300):
        records = [comparison.Record(np.zeros(0), np.zeros(0), np.zeros(2)) for _ in truth]

        def add_runs(plan, records=records):
            for i, count in plan.items():
                more = rng.normal(truth[i] - 0.125, 0.5, count - len(records[i].stable))
                records[i].evidences, records[i].stable = (
                    np.append(records[i].evidences, more),
                    np.ones(count),
                )

        def add_prior_runs(plan, records=records):
            for i, count in plan.items():
                records[i].stable_prior = np.zeros(count)

        add_runs(dict.fromkeys(range(4), 1))
        comparison.refine(records, 0.1, 1024, add_runs, add_prior_runs, range(4))
        assert [one.screened for one in records] == [False, False, False, True]
        scores.append(records[0].evidence())
    values, errors = np.transpose(scores)
    assert errors.max() <= 0.1
    assert 1 / 1.5 < values.std() / errors.mean() < 1.5
    assert logsumexp(values) - np.log(300) == pytest.approx(0, abs=0.05)


def walks(count, length=120, frequency="Q"):
    values = np.random.default_rng(0).normal(size=(length, count)).cumsum(axis=0)
    return pd.DataFrame(values, pd.period_range("1970", periods=length, freq=frequency)).add_prefix(
        "y"
    )


@pytest.mark.parametrize(
    ("table", "flags", "words"),
    [
        (walks(2, frequency="M"), [], "for quarterly data; got dates 1970-01, 1970-02"),
        (walks(2).assign(sum=lambda x: x.y0 + x.y1), [], "'y0', 'y1' and 'sum' are collinear"),
        (walks(2), ["--ranks", "3,0,0"], "three numbers from 0 to 2"),
        (walks(2), ["--ranks", "1,1"], "three numbers from 0 to 2"),
        (walks(2), ["--ranks", "one"], "such as 1,1,0"),
        (walks(2, 23), [], "need 24 quarters; got 23, which allow at most lags=0"),
        (walks(5), [], "1,420 models, and at most 1,000 can be compared. Fix the trend"),
        (walks(7), ["--ranks", "1,1,1"], "at most 6 series"),
        (walks(1), [], "at least two series"),
        (walks(2), ["--normalize", "y9"], "'y9' is not a known series"),
        (walks(2), ["--trend", "ct"], "trend should be"),
    ],
)
def test_refusals(refusal, tmp_path, table, flags, words):
    table.to_csv(tmp_path / "y.csv", index_label="date")
    assert words in refusal("seasonal-cointegration", tmp_path / "y.csv", *flags)


def test_undated_rows_need_a_period():
    with pytest.raises(jaxts.InputError, match="period=4 if the rows are quarters"):
        jaxts.seasonal_cointegration(walks(2).to_numpy())
