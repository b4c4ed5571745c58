import functools
import re
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import jaxts
from jaxts_kernels.processes import arma
from jaxts_kernels.streams import Purpose, stream
from montecarlo import assert_rate, z_limit

EXAMPLES = Path(__file__).parents[1] / "examples"
ADF = {"name": "adf", "lags": 1}
BAYES = {"name": "unit-root", "label": "bayes", "lags": 1, "max_breaks": 0}


@functools.partial(jax.jit, static_argnums=(0, 1, 2))
def simulate(replications, length, errors, parameters):
    def one(replication):
        return arma(stream(0, Purpose.SHOCKS, replication), length, errors=errors, **parameters)

    return jax.vmap(one, out_axes=1)(jnp.arange(replications))


def replay(replications, length, **parameters):
    """The series of one cell of a study with seed 0, as columns."""
    with jax.enable_x64(True):
        errors = parameters.pop("errors", "normal")
        return np.asarray(simulate(replications, length, errors, parameters))


def shifted_noise(key, length, mean=0.0, law="normal"):
    return mean + getattr(jax.random, law)(key, (length,))


def z_statistic(series):
    return series.sum() / np.sqrt(len(series))


def test_a_study_counts_what_single_analyses_find():
    design = {"process": {"ma": 0.4, "length": 50}, "grid": {"root": [0.8, 1.0]}}
    table = (
        jaxts.study(design, tests=[ADF, BAYES], replications=101)
        .to_frame()
        .set_index(["root", "test"])
    )
    for root in (0.8, 1.0):
        series = replay(101, 50, root=root, ma=0.4)
        adf, bayes = (
            jaxts.classical.adf(series, lags=1),
            jaxts.unit_root(series, lags=1, max_breaks=0),
        )
        expected = {
            "adf": ([r.p_value < 0.05 for r in adf], [r.statistic for r in adf]),
            "bayes": ([r.p_unit_root < 0.5 for r in bayes], [r.p_unit_root for r in bayes]),
        }
        for test, (rejected, values) in expected.items():
            row, rate = table.loc[root, test], np.mean(rejected)
            assert (row["replications"], row["failed"], row["rejection_rate"]) == (101, 0, rate)
            assert row["std_error"] == pytest.approx(np.sqrt(rate * (1 - rate) / 101))
            assert row["mean_statistic"] == pytest.approx(np.mean(values), abs=1e-8)


def test_own_process_and_tests_against_theory():
    def p_value(series):
        return jax.scipy.stats.norm.sf(z_statistic(series))

    def coin(key, series):
        return jax.random.uniform(key)

    lax = jaxts.CustomTest(z_statistic, label="lax", cutoff=0.5, reject="above")
    means, replications = np.array([0.1, 0.3, 0.5]), 40_000
    table = jaxts.study(
        process=shifted_noise,
        grid={"length": [16, 25], "mean": means},
        null={"mean": 0.0},
        tests=[p_value, lax, jaxts.CustomTest(coin, random=True)],
        replications=replications,
    ).to_frame()
    rows = dict(iter(table.groupby("test")))
    shifts, cut = np.outer([4, 5], means).ravel(), stats.norm.isf(0.05)
    assert_rate(rows["p_value"]["rejection_rate"], stats.norm.sf(cut - shifts), replications)
    assert_rate(rows["lax"]["rejection_rate"], stats.norm.sf(0.5 - shifts), replications)
    assert_rate(rows["lax"]["size"], stats.norm.sf(0.5), replications)
    assert_rate(rows["coin"]["rejection_rate"], 0.05, replications)
    # The cut-off's own error reaches the power through the ratio of the two densities there.
    power, slope = stats.norm.sf(cut - shifts), stats.norm.pdf(cut - shifts) / stats.norm.pdf(cut)
    error = (np.sqrt(power * (1 - power)) + slope * np.sqrt(0.05 * 0.95)) / np.sqrt(replications)
    for test in ("p_value", "lax"):
        assert (np.abs(rows[test]["size_adjusted"] - power) < z_limit(12) * error).all()


def test_size_adjustment_matches_exact_quantiles_by_null_cell():
    grid = {"ma": [0.0, -0.6], "root": {"from": 0.8, "to": 1.0, "steps": 3}}
    last = jaxts.CustomTest(lambda y: jnp.abs(y[-1]), label="end", cutoff=2.0)
    found = jaxts.study(
        process={"length": 30}, grid=grid, null={"root": 1}, tests=[last], replications=20_000
    )
    for row in found.to_frame().itertuples():
        null, cell = (
            np.abs(replay(20_000, 30, root=root, ma=row.ma)[-1]) for root in (1.0, row.root)
        )
        assert_rate(row.size_adjusted, np.mean(cell < np.quantile(null, 0.05)), 20_000)
        assert row.root < 1 or row.size_adjusted == pytest.approx(0.05)


@pytest.mark.slow
def test_any_parameter_can_be_an_axis():
    grid = {
        "errors": ["normal", "garch"],
        "ma": [0.5, [0.5, 0.2]],
        "break_fractions": [0.25, 0.5],
    }
    total = jaxts.CustomTest(jnp.sum, cutoff=0)
    found = jaxts.study(
        process={"length": 20, "intercept_shifts": 1}, grid=grid, tests=[total], replications=7
    )
    table = found.to_frame()
    assert len(table) == 8
    for row in table.itertuples():
        breaks = {"break_dates": 20 * row.break_fractions + 1, "intercept_shifts": 1.0}
        series = replay(7, 20, errors=row.errors, ma=np.asarray(row.ma), **breaks)
        assert row.mean_statistic == pytest.approx(series.sum(axis=0).mean())
    assert len(found.plot().axes) == 4


def test_more_cells_than_a_block_holds():
    mean = jaxts.CustomTest(jnp.mean, cutoff=0)
    grid = {"length": 4000, "mean": np.arange(47.0)}
    table = jaxts.study(process=shifted_noise, grid=grid, tests=[mean], replications=3).to_frame()
    np.testing.assert_allclose(np.diff(table["mean_statistic"]), 1)


def test_failures_are_counted_and_are_not_verdicts():
    with pytest.warns(jaxts.ReliabilityWarning, match="failed on 200 of 400"):
        found = jaxts.study(grid={"length": 50, "root": [0.1, 3]}, tests=[ADF], replications=200)
    table = found.to_frame()
    assert table["failed"].tolist() == [0, 200]
    assert table["rejection_rate"].isna().tolist() == [False, True]
    assert "failed" in found.summary()


@pytest.mark.slow
def test_a_sampler_is_a_test_and_short_chains_are_reported():
    shared = {"name": "unit-root", "lags": 0, "max_breaks": 2}
    short = {"label": "sampler", "method": "sampler", "warmup": 60, "draws": 20}
    with pytest.warns(jaxts.ReliabilityWarning, match="R-hat above 1.1"):
        table = jaxts.study(
            process={"length": 50, "break_dates": 26, "intercept_shifts": 1.0},
            grid={"root": [0.6, 0.9]},
            tests=[{**shared, "label": "exact"}, {**shared, **short}],
            replications=2000,
        ).to_frame()
    exact, sampler = (table[table["test"] == label] for label in ("exact", "sampler"))
    # Given the series, a chain's estimate of a probability has an sd of at most 0.5.
    limit = z_limit(2) * 0.5 / np.sqrt(2000 * 4)
    np.testing.assert_allclose(sampler["mean_statistic"], exact["mean_statistic"], atol=limit)
    assert not table["failed"].any()
    assert sampler["unconverged"].all()
    assert not exact["unconverged"].any()


def test_table_2_1():
    table = jaxts.study(
        EXAMPLES / "table_2_1.toml", grid={"length": 100, "root": [0.75, 0.8, 0.85, 0.9, 0.95, 1.0]}
    ).to_frame()
    np.testing.assert_allclose(
        table["mean_statistic"], [0.07, 0.13, 0.22, 0.33, 0.56, 0.95], atol=0.03
    )


@pytest.mark.experiment
def test_figure_2_9_at_its_published_size(run, tmp_path):
    status, _, err = run("study", EXAMPLES / "figure_2_9.toml", "--out", tmp_path, "--no-progress")
    assert (status, err) == (0, "")
    table = pd.read_csv(tmp_path / "results.csv")
    assert list(table.columns[:8]) == [
        "length",
        "root",
        "test",
        "replications",
        "failed",
        "rejection_rate",
        "std_error",
        "size_adjusted",
    ]
    assert (len(table), set(table["replications"]), set(table["failed"])) == (1200, {5000}, {0})
    rates = table.pivot_table("rejection_rate", ["length", "root"], "test")
    stationary = rates.query("0.6 < root < 1")
    assert (stationary["bayes, normal"] > stationary["adf"]).all()
    # The Bayes rule's extra power comes with a larger size.
    assert (rates.xs(1.0, level="root")["bayes, normal"] > 0.1).all()
    assert "data:image/svg+xml" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_the_rate_of_false_rejections_without_breaks():
    test = {
        "name": "unit-root",
        "lags": 0,
        "max_breaks": 0,
        "prior": "published",
        "root_prior": "flat",
    }
    table = jaxts.study(grid={"length": [100, 250]}, tests=[test], replications=20_000).to_frame()
    # The reference rates come from 200 walks each.
    assert_rate(table["rejection_rate"], [0.22, 0.10], 200, 20_000)


SPEC = '[process]\nkind = "arma"\n[grid]\nlength = [50]\nroot = [1.0]\n[[tests]]\nname = "adf"\n'


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[process]", "replicatons = 5\n[process]", "Did you mean 'replications'?"),
        ("[process]", "[proces]", "Did you mean 'process'?"),
        ("[process]", "replications = 0\n[process]", "replications should be"),
        ("[process]", "level = 5\n[process]", "level should be"),
        ("[process]", "[process", "not valid TOML"),
        ("[process]", "[null]\nrot = 1\n[process]", "Did you mean 'root'?"),
        ("kind", "knd", "Did you mean 'kind'?"),
        ('"arma"', '"arima"', "Did you mean 'arma'?"),
        ('"arma"', '"arma"\nintercpt = 1', "Did you mean 'intercept'?"),
        ('"arma"', '"arma"\nerrors = "garc"', "Did you mean 'garch'?"),
        ('"arma"', '"arma"\nerrors = "garch"\ngarch_beta = 0.95', "below 1"),
        ('"arma"', '"arma"\ndf = 4', "errors = 't'"),
        ('"arma"', '"arma"\nbreak_dates = 60\nintercept_shifts = 1', "at most the length"),
        ('"arma"', '"arma"\nintercept_shifts = 1', "break_dates"),
        ("length", "lenght", "Did you mean 'length'?"),
        ("length = [50]", "", "needs a length"),
        ("[50]", "[8]", "too short"),
        ("[50]", "[50.5]", "length should be"),
        ("[1.0]", "[]", "at least one value"),
        ("[1.0]", '["one"]', "root should be"),
        ("[1.0]", "[nan]", "finite"),
        ("[1.0]", "{ from = 0, to = 1, step = 3 }", "Did you mean 'steps'?"),
        (
            "[1.0]",
            "{ from = 0, to = 1, steps = 999 }\nsd = { from = 1, to = 2, steps = 999 }",
            "at most 50,000",
        ),
        ("name", "nmae", "Did you mean 'name'?"),
        ('"adf"', '"unit_root"', "Did you mean 'unit-root'?"),
        ('"adf"', '"adf"\nlag = 1', "Did you mean 'lags'?"),
        ('"adf"', '"adf"\nlags = true', "lags should be"),
        ('"adf"', '"adf"\n[[tests]]\nname = "adf"', "its own label"),
        ('"adf"', '["adf"]', "not a known test"),
        ("[[tests]]", "[tests]", "[[tests]]"),
    ],
)
def test_a_faulty_study_file_is_refused_before_anything_is_written(
    refusal, tmp_path, old, new, words
):
    (tmp_path / "study.toml").write_text(SPEC.replace(old, new))
    assert words in refusal("study", tmp_path / "study.toml", "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({"tests": [lambda y: float(np.asarray(y).sum())]}, "JAX cannot trace test"),
        ({"tests": [lambda y: y]}, "shape ()"),
        ({"process": lambda key, length: jnp.zeros(3)}, "shape (20,)"),
        ({"process": {"kind": shifted_noise, "men": 1}}, "Did you mean 'mean'?"),
    ],
)
def test_faulty_functions_are_refused(entries, words):
    with pytest.raises(jaxts.InputError, match=re.escape(words)):
        jaxts.study({"grid": {"length": 20}, "tests": [jnp.mean], **entries})
