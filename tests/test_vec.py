"""`vec` and `common_cycles`. Most systems have three series and one lag, to share a compilation."""

import itertools
import json
import runpy
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import jaxts
import vec_oracle as oracle
from jaxts._methods.cointegration.estimator import SWEEPS
from jaxts._methods.cointegration.runs import ModelRuns
from jaxts._methods.vec.beveridge_nelson import Cycles
from jaxts._methods.vec.options import CommonCyclesOptions, VecOptions
from jaxts._runtime.run_lengths import RunLengths
from jaxts._runtime.runner import Runner
from jaxts._study.processes.common_cycles import CommonCycles
from montecarlo import assert_rate, z_limit

EXAMPLES = Path(__file__).parents[1] / "examples"
STRONG = {"form": "strong", "rank": 1, "cofeatures": 2}


def system(length=200):
    return pd.DataFrame(
        oracle.simulate(length), pd.period_range("1970Q1", periods=length, freq="Q"), list("abc")
    )


def test_longer_chains_go_on_from_where_they_were():
    class Sweeps(NamedTuple):
        covariance: np.ndarray

    def numbered(which, count):
        for first in itertools.count(0, SWEEPS):
            made.append(first)
            numbers = np.tile(np.arange(first, first + SWEEPS, dtype=float)[:, None], count)
            yield Sweeps(numbers), numbers >= 0

    made, runs = [], SimpleNamespace(_chain_runs=numbered, _runner=Runner.on(1, False))
    drawn = list(ModelRuns.chains(runs, 0, RunLengths(chains=2, warmup=5, draws=11), 3))
    for thinning, (states, _) in zip((1, 2, 4, 8), drawn, strict=True):
        np.testing.assert_array_equal(states.covariance, [5 + thinning * np.arange(11)] * 2)
    assert made == list(range(0, 5 + 8 * 11, SWEEPS))


@pytest.fixture(scope="module")
def result():
    return jaxts.common_cycles(system(), **STRONG)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "rank", "cofeatures", "whole", "prior", "posterior", "truncated"),
    [
        ("vec", 1, 0, -640.3, 0.065, 1.00, -637.6),
        ("vec", 2, 0, -645.3, 0.017, 0.55, -641.8),
        ("weak", 1, 1, -636.05, 0.208, 1.00, -634.5),
        ("weak", 1, 2, -635.6, 0.326, 1.00, -634.5),
        ("strong", 1, 1, -633.4, 0.239, 1.00, -632.0),
        ("strong", 1, 2, -631.6, 0.368, 1.00, -630.6),
    ],
)
def test_reference_evidences(reference, form, rank, cofeatures, whole, prior, posterior, truncated):
    table = reference("common_cycles_simulated.csv")
    found = jaxts.common_cycles(
        table, form=form, rank=rank, cofeatures=cofeatures, prior="published"
    )
    assert (found.untruncated_log_evidence, found.log_evidence) == pytest.approx(
        (whole, truncated), abs=0.5
    )
    assert np.log(
        [found.p_stable_prior / prior, found.p_stable_posterior / posterior]
    ) == pytest.approx(0, abs=0.5)
    assert found.rows == 150


@pytest.mark.slow
def test_the_comparison(run, tmp_path):
    system().to_csv(tmp_path / "y.csv", index_label="quarter")
    status, out, _ = run("common-cycles", tmp_path / "y.csv", "--precision", 0.2, "--json")
    (found,) = json.loads(out)["results"]
    models = pd.DataFrame(found["models"])
    assert (status, len(models), found["form"], found["rank"]) == (0, 18, "strong", 1)
    assert models["probability"].is_monotonic_decreasing
    assert models.query("probability > 0.01")["log_evidence_error"].max() <= 0.2
    for name, key in [
        ("form", "form"),
        ("trend", "trend"),
        ("rank", "rank"),
        ("cofeatures", "cofeature"),
    ]:
        for value, total in models.groupby(name)["probability"].sum().items():
            assert found[f"{key}_probabilities"][value] == pytest.approx(total)


@pytest.mark.slow
def test_the_spaces_and_coefficients_are_near_the_true_ones(result):
    def near(estimate, lower, upper, true):
        # Two widths of a 95% interval are eight sds.
        assert np.all(np.abs(np.subtract(estimate, true)) <= np.subtract(upper, lower))
        assert np.max(np.subtract(upper, lower)) < 1

    space, cofeatures = result.spaces["0"], result.spaces["cofeatures"]
    near(space.vectors, space.lower, space.upper, oracle.VECTOR)
    near(space.loadings, space.loadings_lower, space.loadings_upper, oracle.LOADINGS)
    assert cofeatures.normalized_on == ["b", "c"]
    near(cofeatures.vectors, cofeatures.lower, cofeatures.upper, [[0.5, 1, 0], [-0.8, 0, 1]])
    lagged = np.array(
        [
            [list(vars(x).values()) for x in row.values()]
            for row in result.lag_coefficients[0].values()
        ]
    )
    near(*np.moveaxis(lagged, 2, 0), np.outer(oracle.LOADINGS, oracle.LAG))
    assert "2 strong-form co-feature" in " ".join(result.summary().split())


@pytest.mark.slow
def test_trend_and_cycle_give_the_series_and_cofeatures_have_no_cycle(result):
    for name, values in system().iloc[1:].items():
        trend, cycle = result.trends[name], result.cycles[name]
        np.testing.assert_allclose(np.add(trend.median, cycle.median), values, atol=1e-10)
        np.testing.assert_allclose(np.add(trend.lower, cycle.upper), values, atol=1e-10)
        assert np.all(np.less(cycle.lower, cycle.upper))
    cycles, cofeatures = (result.cycle_draws[name].to_numpy() for name in ("cycles", "cofeatures"))
    assert np.abs(cycles @ cofeatures.mT).max() < 1e-9 < 0.1 < cycles.std()
    assert (result.dates[0], len(result.dates)) == ("1970Q2", 199)
    plots = (
        result.plot,
        result.plot_forecast,
        result.plot_impulse_responses,
        result.plot_variance_decomposition,
    )
    assert [len(plot().axes) for plot in plots] == [6, 3, 9, 9]


@pytest.mark.parametrize("rank", [0, 1, 2])
def test_the_cycle_is_the_gap_to_the_long_run_forecast(rank):
    """Against a path with no shocks, which has long since forgotten its start."""
    rng, time = np.random.default_rng(rank), np.arange(-400, 440)
    long_run = (
        -0.3 * np.array([[1, -0.5], [-0.2, 1]])[:, :rank] @ np.array([[1, 0.4], [0.1, 1]])[:rank]
    )
    first, second = rng.normal(size=(2, 2, 2)) / 6
    lagged, on_terms = (
        np.array([np.eye(2) + long_run + first, second - first, -second]),
        rng.normal(size=(3, 2)),
    )
    terms = np.column_stack([time**0, time / 100, time % 4 == 1])

    def go_on(start, pushes):
        path = list(start)
        for push in pushes:
            path.append(np.tensordot(path[:-4:-1], lagged, 2) + push)
        return np.array(path)

    steady, series = (
        go_on(np.zeros((3, 2)), terms[3:] @ on_terms)[400:440],
        rng.normal(size=(40, 2)),
    )
    gaps = series - steady
    expected = [gaps[t] - go_on(gaps[t - 2 : t + 1], np.zeros(400))[-1] for t in range(2, 40)]
    found = Cycles.of(lagged[None], on_terms[None], rank).along(series, terms[403 - 8 : 440], 4)
    np.testing.assert_allclose(found[0], expected, atol=1e-8)


@pytest.mark.slow
def test_variance_shares_follow_the_draws(result):
    draws = result.draws.stack(sample=["chain", "draw"])
    draws = draws.isel(sample=np.flatnonzero(draws["stable"]))
    covariance, first = (
        draws["covariance"].to_numpy(),
        draws["coefficients"].sel(lag=1).to_numpy()[:, 1],
    )
    impact, own = (
        covariance[0] / np.sqrt(covariance[0, 0]),
        np.einsum("id,ijd,jd->d", first, covariance, first),
    )
    shares = (impact[1] ** 2 + np.sum(impact * first, axis=0) ** 2) / (covariance[1, 1] + own)
    assert result.variance_decomposition["a"]["b"].median[1] == pytest.approx(
        np.median(shares), abs=z_limit() * shares.std() / 30
    )
    assert result.variance_decomposition["a"]["a"].lower[0] == pytest.approx(1)


@pytest.mark.slow
def test_units_and_a_shift_change_only_labels(result, tmp_path):
    units, shift = np.array([1000, 0.1, 1]), [5e4, -7, 0]
    found = jaxts.common_cycles(
        system() * units + shift, **STRONG, normalize="b", report=tmp_path / "y.html"
    )
    allowed = z_limit() * np.hypot(found.log_evidence_error, result.log_evidence_error)
    assert found.log_evidence + 198 * np.log(100) == pytest.approx(result.log_evidence, abs=allowed)
    relation, own = np.array(found.spaces["0"].vectors[0]) * units, result.spaces["0"]
    assert np.all(
        np.abs(relation / relation[0] - own.vectors[0])
        <= np.subtract(own.upper[0], own.lower[0]) / 10 + 1e-9
    )
    band = result.cycles["a"]
    assert np.all(
        np.abs(np.divide(found.cycles["a"].median, 1000) - band.median)
        < np.subtract(band.upper, band.lower) / 10
    )
    step = result.forecast["a"][0]
    assert (found.forecast["a"][0].median - 5e4) / 1000 == pytest.approx(
        step.median, abs=(step.upper - step.lower) / 20
    )
    assert "Co-feature vectors" in (tmp_path / "y.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_regressor_and_its_future(run, tmp_path):
    """With a restricted constant it is the only free term, so the compilation is the same."""
    table, oil = system(), 50 * np.random.default_rng(1).normal(size=200)
    table = table.assign(c=table["c"] + 0.1 * oil.cumsum(), oil=oil)
    table.to_csv(tmp_path / "y.csv", index_label="quarter")
    options = {
        "form": "vec",
        "rank": 1,
        "trend": "rc",
        "regressors": "oil",
        "precision": 1,
        "horizon": 8,
    }
    held = jaxts.common_cycles(table, **options)
    effect = held.regressor_coefficients["c"]["oil"]
    assert abs(effect.median - 0.1) < effect.upper - effect.lower < 0.01
    assert "Forecasts hold oil" in held.notes[-1]
    flags = [x for name, value in options.items() for x in (f"--{name}", value)]
    out = run(
        "common-cycles", tmp_path / "y.csv", *flags, "--future", f"oil={oil[-1] + 100}", "--json"
    )[1]
    moved = json.loads(out)["results"][0]["forecast"]["c"][0]["mean"] - held.forecast["c"][0].mean
    assert moved == pytest.approx(100 * effect.median, rel=0.01)


@pytest.mark.experiment
def test_finland_converges(reference):
    found = jaxts.vec(reference("finland.csv"))
    assert [one.form for one in found.models] == ["vec"] * 5
    assert (found.diagnostics.max_rhat < 1.01, found.diagnostics.min_ess > 400) == (True, True)
    assert sum(found.rank_probabilities) == pytest.approx(1)


def test_the_sets_of_models():
    forms = pd.Series(one.form for one in CommonCyclesOptions(lags=2).models(5)).value_counts()
    assert forms.to_dict() == {"weak": 32, "strong": 20, "vec": 8}
    assert len(VecOptions(trend="n,rc,c,rt,ct").models(3)) == 18
    assert [one[:3] for one in CommonCyclesOptions(lags=0, form="strong").models(3)] == [
        ("strong", 1, 2),
        ("strong", 2, 1),
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"form": "strong", "rank": 2, "cofeatures": 2}, "rank plus cofeatures is at most 3"),
        ({"form": "strong", "rank": 3}, "rank plus cofeatures is at most 3"),
        ({"form": "strong", "lags": 0, "rank": 1, "cofeatures": 1}, "with no lags"),
        ({"form": "weak", "lags": 0}, "needs lags of 1 or more"),
        ({"lags": 0}, "needs lags of 1 or more"),
        ({"form": "vec", "cofeatures": 1}, "plain VEC has no co-features"),
        ({"form": "weak", "cofeatures": 0}, "at least one"),
        ({"cofeatures": 3}, "below 3"),
        ({"rank": 4}, "at most 3"),
        ({"form": "mixed"}, "form should be"),
        ({"trend": "c,x"}, "trend should be"),
        ({"lags": 30}, "lags should be at most 20"),
        ({"normalize": "d"}, "'d' is not a known series"),
        ({"future": {"oil": 1}}, "'oil' is not a known regressor"),
        ({"prior": jaxts.VecPrior(cofeature_vectors=[1, 2])}, "a number for each of the 3 series"),
        (
            {"data": system().assign(c=lambda x: x["a"] - 2 * x["b"])},
            "'a', 'b' and 'c' are collinear",
        ),
        ({"data": system(12)}, "too short"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(jaxts.InputError, match=cause):
        jaxts.common_cycles(**{"data": system(), **options})


@pytest.mark.parametrize(
    ("form", "rank"),
    [
        ("strong", 1),
        pytest.param("weak", 2, marks=pytest.mark.slow),
        pytest.param("strong", 0, marks=pytest.mark.slow),
    ],
)
def test_vahid_and_engles_statistics(form, rank):
    found = jaxts.classical.vahid_engle(system() * [1e6, 1, 1] + 1e3, form=form, rank=rank)
    expected = oracle.vahid_engle(system().to_numpy(), rank, form)[: 3 - rank * (form == "strong")]
    np.testing.assert_allclose(found.statistics, expected, rtol=1e-7)
    assert found.cofeatures == 2
    assert f"picks {found.cofeatures} co-feature" in found.summary()


@pytest.mark.slow
def test_vahid_and_engles_test_has_its_size_and_tells_the_forms_apart():
    tests = [{"name": "vahid-engle", "label": form, "form": form} for form in ("strong", "weak")]
    process, grid = {"kind": "common-cycles", "length": 1000}, {"form": ["vec", "weak", "strong"]}
    table = jaxts.study(process=process, grid=grid, tests=tests, replications=1000).to_frame()
    rates = table.query("hypothesis == '1'").set_index(["form", "test"])["rejection_rate"]
    true = [("weak", "weak"), ("strong", "weak"), ("strong", "strong")]
    assert_rate(rates[true], 0.05, 1000)
    assert rates.drop(true).min() > 0.95


@pytest.mark.parametrize("form", ["vec", "weak", "strong"])
def test_the_process_has_the_structure_that_it_names(form):
    found = CommonCycles().arguments(9, {"form": form, "series": 5, "rank": 2, "cofeatures": 3})
    long_run, lagged = np.array(found["long_run"]), np.array(found["lag_coefficients"][0])
    ranks = [np.linalg.matrix_rank(x) for x in (long_run, lagged, np.hstack([long_run, lagged]))]
    assert ranks == {"vec": [2, 5, 5], "weak": [2, 2, 3], "strong": [2, 2, 2]}[form]
    assert not oracle.explosive(np.vstack([long_run.T, lagged.T])[None], 5)


@pytest.mark.experiment
def test_the_comparison_repeats_under_other_seeds(reference):
    table = reference("common_cycles_simulated.csv")
    runs = [
        jaxts.common_cycles(table, prior="published", seed=seed).to_frame() for seed in range(10)
    ]
    groups = pd.concat(runs).groupby(["form", "rank", "cofeatures", "trend"])
    assert groups["log_evidence"].std()[groups["probability"].mean() > 0.01].max() <= 0.3


@pytest.mark.experiment
def test_the_papers_update_and_estimator(result):
    found = jaxts.common_cycles(system(), **STRONG, update="bingham", precision=0.2)
    allowed = z_limit() * np.hypot(found.log_evidence_error, result.log_evidence_error)
    assert found.log_evidence == pytest.approx(result.log_evidence, abs=allowed)
    with pytest.warns(jaxts.ReliabilityWarning, match="Savage-Dickey"):
        assert (
            jaxts.common_cycles(system(), **STRONG, evidence="savage-dickey").log_evidence
            > result.log_evidence
        )


@pytest.mark.experiment
def test_a_true_guess_of_both_spaces_raises_the_evidence(result):
    prior = jaxts.VecPrior(
        cointegrating_vectors=oracle.VECTOR,
        cofeature_vectors=[[0.5, 1, 0], [-0.8, 0, 1]],
        tightness_shape=2,
    )
    found = jaxts.common_cycles(system(), **STRONG, prior=prior)
    assert found.log_evidence > result.log_evidence + 2
    assert max(found.draws[name].median() for name in ("tightness", "cofeature_tightness")) < 0.05


@pytest.mark.experiment
def test_all_trend_cases_with_dummies_and_no_lags():
    rng = np.random.default_rng(0)
    walk, time = rng.normal(size=300).cumsum(), np.arange(300)
    y = np.column_stack([walk + 0.5 * time + 3 * (time % 4 == 0) + rng.normal(size=300), walk])
    found = jaxts.vec(y, lags=0, trend="n,rc,c,rt,ct", seasonal=True, period=4)
    assert (found.rank, found.trend) == (1, "rt")
    assert found.spaces["0"].vectors[0] == pytest.approx([1, -1, -0.5], abs=0.05)
    assert np.mean(found.cycles[found.series[0]].median) == pytest.approx(0, abs=0.3)


@pytest.mark.experiment
def test_the_example_and_the_study():
    assert len(runpy.run_path(str(EXAMPLES / "five_series.py"))["main"]().models) == 60
    grid = {"form": ["weak"], "cofeatures": [2], "length": [30, 400]}
    table = jaxts.study(EXAMPLES / "common_cycles.toml", replications=30, grid=grid).to_frame()
    short, long = table.query("hypothesis == 'weak 1 2'")["selection_rate"]
    assert short + 0.3 < long
