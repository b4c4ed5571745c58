"""The periodic process, and the periodic tests and forecasts in studies."""

from pathlib import Path

import jax
import numpy as np
import pytest

import jaxts
from jaxts._study.processes.periodic import Periodic
from jaxts._study.spec import read_spec
from jaxts_kernels import processes
from montecarlo import assert_rate, z_limit

EXAMPLES = Path(__file__).parents[1] / "examples"


def test_the_process_follows_its_equation():
    given = {"phi": [0.5, 2, 1], "phi_2": 0.8, "product": 1, "period": 3, "intercepts": [1, 2, 3]}
    more = {"trends": 0.1, "shifts": [0, 5, 0], "break_date": 8, "burn_in": 2, "scale": 10}
    key, arguments = jax.random.key(0), Periodic().arguments(20, given | more)
    with jax.enable_x64(True):
        series = np.asarray(processes.periodic(key, 20, **arguments)) / 10
        shocks = np.asarray(processes.arma(key, 22, root=0.0))[2:]
    time, (phi, means, shifts) = (
        np.arange(1, 21),
        (np.resize(x, 20) for x in ([0.5, 0.8, 2.5], [1, 2, 3], [0, 5, 0])),
    )
    forcing = means + 0.1 * time + shifts * (time >= 8) + shocks
    np.testing.assert_allclose(series[1:], phi[1:] * series[:-1] + forcing[1:])


@pytest.mark.parametrize(
    "options",
    [{}, pytest.param({"lags": 1, "trend": "ct"}, marks=pytest.mark.slow)],
)
@pytest.mark.slow
def test_boswijk_franses_has_its_nominal_size(options):
    table = jaxts.study(
        process={"kind": "periodic", "length": 124},
        tests=[{"name": "boswijk-franses", **options}],
        replications=50_000,
    ).to_frame()
    assert not table["failed"].any()
    assert_rate(table["rejection_rate"], 0.05, 50_000, 100_000)


@pytest.mark.slow
def test_the_default_break_probability_is_free_of_units_and_of_the_bias():
    table = jaxts.study(
        EXAMPLES / "table_4_1.toml",
        replications=200,
        grid={"length": 100, "phi": 0.4, "scale": [1, 0.1], "shifts": [0, -1.3]},
    ).to_frame()
    p_break = 1 - table.set_index(["test", "shifts", "scale"])["mean_statistic"].unstack()
    np.testing.assert_allclose(p_break.loc["default", 1], p_break.loc["default", 0.1], atol=1e-6)
    assert p_break.loc["default", 1][0] < 0.25 < p_break.loc["default", 1][-1.3]
    assert p_break.loc["published", 0.1][0] < 0.1 < 0.9 < p_break.loc["published", 1][0]


def test_a_study_counts_seasons_from_the_start():
    table = jaxts.study(
        process={"kind": "periodic", "length": 202, "phi": [0.2, 0.2, 1, 0.2]},
        tests=[
            {
                "name": "periodic-unit-root",
                "max_breaks": 0,
                "hypotheses": ["season 1", "season 3", "product"],
            }
        ],
        replications=200,
    ).to_frame()
    assert table["rejection_rate"].round().tolist() == [1, 0, 1]


def test_forecast_loss_and_coverage():
    result = jaxts.study(
        process={"kind": "periodic", "length": 60},
        tests=[{"name": "forecast", "method": "naive", "horizon": 2, "coverage": 0.5}],
        replications=20_000,
    )
    table = result.to_frame()
    assert table["hypothesis"].tolist() == ["step 1", "step 2"]
    # A year's change in a random walk has variance 4, and its square has variance 32.
    assert np.abs(table["mean_loss"] - 4).max() < z_limit(2) * np.sqrt(32 / 20_000)
    assert table["coverage"].to_numpy() == pytest.approx(1 - table["rejection_rate"])
    assert "Mean forecast loss" in result.summary()
    assert len(result.plot().axes) == 2


@pytest.mark.slow
def test_a_stationary_forecast_of_an_explosive_series_fails():
    with pytest.warns(jaxts.ReliabilityWarning, match="failed on"):
        table = jaxts.study(
            process={"kind": "periodic", "phi": 1.1, "length": 80},
            tests=[{"name": "forecast", "stationary": True}],
            replications=20,
        ).to_frame()
    assert (table["failed"] > 10).all()


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.toml")), ids=lambda file: file.stem)
def test_every_example_is_a_valid_study(file):
    assert read_spec(file, {}).cells


@pytest.mark.experiment
@pytest.mark.filterwarnings("ignore::jaxts.ReliabilityWarning")
@pytest.mark.parametrize("figure", ["4_1", "4_3", "4_4"])
def test_the_power_designs(figure):
    table = jaxts.study(EXAMPLES / f"figure_{figure}.toml", replications=200).to_frame()
    assert (table.groupby("test")["size_adjusted"].max() > 0.95).all()


@pytest.mark.experiment
@pytest.mark.parametrize("design", [1, 2, 3, 4])
def test_the_forecast_designs(design):
    table = jaxts.study(EXAMPLES / f"forecast_design_{design}.toml").to_frame()
    losses = table.groupby("test")["mean_loss"].mean()
    assert losses[["default", "published"]].max() < losses["means"]


@pytest.mark.parametrize(
    ("process", "test", "words"),
    [
        ({"phi": [1, 2]}, {}, "1 or 4 values"),
        ({"phi_5": 1}, {}, "beyond the period"),
        ({"phi": 0, "product": 1}, {}, "no zero before the last season"),
        ({"break_date": 10}, {}, "no effect without shifts"),
        ({}, {"hypotheses": ["season 5"]}, "season 5"),
        ({}, {"hypotheses": ["no break"], "max_breaks": 0}, "needs max_breaks=1"),
        ({}, {"name": "forecast", "horizon": 60}, "leaves no values"),
    ],
)
def test_bad_studies(process, test, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.study(
            process={"kind": "periodic", "length": 60, **process},
            tests=[{"name": "periodic-unit-root", **test}],
        )
