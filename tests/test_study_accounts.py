"""Failures, replays, paired differences and estimators."""

import io

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import jaxts
from jaxts_kernels import ledger
from jaxts_kernels.models import unit_root
from montecarlo import assert_rate, z_limit


def noise(key, length, mean):
    return mean + jax.random.normal(key, (length,))


def interval(y):
    return y.mean(), y.mean() - 1.96 / 4, y.mean() + 1.96 / 4


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    tests = [
        jaxts.CustomTest(lambda y: y[0], label="first", cutoff=0),
        jaxts.CustomTest(lambda y: jnp.where(y[1] > 2, jnp.nan, y[0]), label="fragile", cutoff=0.5),
        jaxts.CustomEstimator(interval, "mean", label="mean"),
        jaxts.CustomEstimator(lambda y: y[0] / 2, "mean", label="half"),
    ]
    options = {"process": noise, "grid": {"length": 16, "mean": [0.0, 1.0]}, "replications": 4000}
    with pytest.warns(jaxts.ReliabilityWarning, match="'fragile' failed"):
        return jaxts.study(
            **options, tests=tests, out=tmp_path_factory.mktemp("accounts"), chunk=900
        )


def test_every_failure_is_kept_and_can_be_replayed(result, run):
    table = result.to_frame().query("test == 'fragile'")
    every = pd.read_csv(io.StringIO(run("status", result.folder, "--failures")[1]))
    assert every.groupby("mean").size().tolist() == table["failed"].tolist()
    assert table["failed"].min() < 100 < table["failed"].max()
    listed = pd.read_csv(result.folder / "failures.csv")
    pd.testing.assert_frame_equal(listed, every.groupby("cell").head(100))
    for cell, replication in every[["cell", "replication"]].to_numpy()[[0, 50, -1]]:
        found = result.replay(cell, replication)
        assert found.data["y"][1] > 2
        assert found.outcomes["failed"].tolist() == [False, True, False, False]
        assert found.outcomes["statistic"][0] == found.data["y"][0]


def test_paired_differences(result):
    table = result.differences.query("mean == 0").set_index(["test", "against"])
    rejections, errors = table.loc["first", "fragile"], table.loc["mean", "half"]
    share, count = stats.norm.cdf(0.5) - 0.5, rejections["replications"]
    assert count == 4000 - result.to_frame()["failed"][1]
    assert_rate(-rejections["difference"], share, count)
    assert rejections["std_error"] == pytest.approx(
        stats.bernoulli.std(-rejections["difference"]) / count**0.5
    )
    # The variance of a^2 - b^2, for normal a and b.
    sd = np.sqrt(2 / 16**2 + 2 / 4**2 - 4 / 32**2)
    assert errors["difference"] == pytest.approx(1 / 16 - 1 / 4, abs=z_limit() * sd / 4000**0.5)
    assert errors["std_error"] == pytest.approx(sd / 4000**0.5, rel=z_limit() * 2 / 4000**0.5)


def test_bias_rmse_and_coverage(result):
    table = result.to_frame().query("mean == 1").set_index("test")
    for name, bias, sd in [("mean", 0, 1 / 4), ("half", -0.5, 1 / 2)]:
        row = table.loc[name]
        assert abs(row["bias"] - bias) < z_limit() * row["bias_std_error"]
        assert abs(row["rmse"] - np.hypot(bias, sd)) < z_limit() * row["rmse_std_error"]
        assert row["bias_std_error"] == pytest.approx(sd / 4000**0.5, rel=z_limit() / 8000**0.5)
    assert_rate(table["coverage"]["mean"], 0.95, 4000)
    assert table[["coverage", "rmse"]].isna().sum().tolist() == [3, 2]
    assert "Root mean squared error" in result.summary()


def test_sums_keep_tiny_and_huge_losses():
    losses = np.array([[[1e-9, -3e-9, 9.0], [1e12, -2e11, np.nan]]])
    with jax.enable_x64(True):
        found = jax.jit(ledger.add_losses)(ledger.empty_ledger(1, 0, 2), losses, np.arange(3) < 2)
    expected = (losses[0, :, None, :2] ** np.arange(3)[:, None]).sum(axis=-1)
    np.testing.assert_allclose(np.asarray(found.losses[0]) @ ledger.UNITS, expected, rtol=1e-9)


@pytest.mark.parametrize(("family", "mass", "upper"), [("flat", 0.5, 1.0), ("jeffreys", 0.0, 1.1)])
def test_the_roots_posterior_against_a_grid(family, mass, upper):
    y = np.random.default_rng(0).normal(size=60).cumsum()
    grid, values = np.linspace(0.1, upper, 200_001), np.array([0.0, 0.9, 1.0, 1.2])

    @jax.jit
    def estimate():
        prior = unit_root.root_prior(60, family, p_unit_root=mass, lower=0.1)
        likelihood = unit_root.root_likelihood(jnp.tile(y[:, None], 4), "c", 1)
        return unit_root.estimate_root(likelihood, prior, values, upper), prior.log_spread(grid)

    with jax.enable_x64(True):
        found, log_spread = jax.device_get(estimate())
    others = np.column_stack([np.ones(58), np.diff(y)[:-1]])
    pair = np.column_stack([y[2:], y[1:-1]])
    (a, b), (_, c) = pair.T @ (pair - others @ np.linalg.lstsq(others, pair)[0])
    roots = np.append(grid, 1.0)
    weights = (a - 2 * b * roots + c * roots**2) ** -28.0
    weights *= np.append((1 - mass) * np.exp(log_spread) * (grid[1] - grid[0]), mass)
    weights /= weights.sum()
    np.testing.assert_allclose(found.mean, weights @ roots, atol=1e-4)
    np.testing.assert_allclose(found.up_to, (roots <= values[:, None]) @ weights, atol=1e-3)
    np.testing.assert_allclose(found.below, (roots < values[:, None]) @ weights, atol=1e-3)


def test_a_study_file_with_estimators_and_its_replay(run, tmp_path):
    (spec := tmp_path / "s.toml").write_text(
        """replications = 4000
        grid = { length = 400, root = [0.0, 0.5] }
        tests = [{ name = "root-estimate", method = "ols" }]"""
    )
    assert run("study", spec, "--out", tmp_path / "out")[0] == 0
    table = pd.read_csv(tmp_path / "out" / "results.csv")
    # Kendall's (1954) bias.
    assert np.all(
        np.abs(table["bias"] + (1 + 3 * table["root"]) / 400) < z_limit(2) * table["bias_std_error"]
    )
    assert_rate(table["coverage"], 0.95, 4000)
    out = run("replay", spec, "--cell", 1, "--replication", 3999, "--data", tmp_path / "y.csv")[1]
    y = pd.read_csv(tmp_path / "y.csv")["y"].to_numpy()
    assert f"{np.polyfit(y[:-1], y[1:], 1)[0] - 0.5:.6g}" in out


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('process = { kind = "os.system", length = 9 }\ntests = ["adf"]', "not a known kind"),
        (
            'grid = { length = 50 }\ntests = [{ name = "adf", function = "print" }]',
            "not a known key",
        ),
        (
            'grid = { length = 50, root = ["__import__(\'os\')"] }\ntests = ["adf"]',
            "should be a valid number",
        ),
        ('grid = { length = 50 }\ntests = ["root-estimate"]', "truth should be"),
        (
            "tests = ['adf']\n[grid]\nlength = 50\n"
            + "".join(
                f"{name} = {{ from = 0.1, to = 1, steps = 50000 }}\n"
                for name in ("root", "sd", "ma")
            ),
            "at most 50,000",
        ),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
    ids=range(6),
)
def test_a_study_file_is_only_data(refusal, tmp_path, text, cause):
    (tmp_path / "s.toml").write_text(text)
    assert cause in refusal("study", tmp_path / "s.toml", "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()
