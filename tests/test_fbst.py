import json

import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats
from statsmodels.api import OLS

import jaxts
import oracle
from montecarlo import assert_rate, z_limit

QUICK = {"cutoff": "asymptotic"}


@pytest.fixture(scope="module")
def danish():
    return jaxts.example("danish_data")[["lrm", "lry", "ibo", "ide"]]


@pytest.fixture(scope="module")
def rate():
    return jaxts.example("macrodata")["tbilrate"]


def test_all_nelson_plosser_series(reference):
    table, expected = reference("nelson_plosser.csv"), reference("expected_fbst_unit_root.csv")
    assert len(expected) == 14
    for row in expected.itertuples():
        found = jaxts.fbst_unit_root(
            table, column=row.series, trend=row.trend, lags=row.order - 1, **QUICK
        )
        assert found.rows == row.rows
        assert found.e_value == pytest.approx(row.e_value, abs=0.002)
        assert found.adf == pytest.approx(row.adf, abs=5e-6)
        assert found.p_explosive == pytest.approx(row.p_explosive, abs=5e-7)


@pytest.mark.slow
def test_finland(reference):
    table = reference("finland.csv")
    found = jaxts.fbst_rank(table, lags=1, seasonal=True)
    np.testing.assert_allclose(found.e_values[:3], [0.1317, 0.9935, 1.0], atol=0.003)
    assert np.round(found.max_eigenvalue, 4).tolist() == [38.4892, 26.6425, 7.8924, 3.1106]
    classical = jaxts.classical.johansen(table, lags=1, seasonal=True)
    assert (found.rank, classical.rank, found.p_values) == (2, 2, classical.trace_p_values)
    # The paper's map at 1%, and the cut-off that it warns against.
    mapped = jaxts.fbst_rank(table, lags=1, seasonal=True, level=0.01, **QUICK)
    assert (mapped.rank, round(mapped.cutoffs[0], 3)) == (2, 0.998)
    assert jaxts.fbst_rank(table, lags=1, seasonal=True, cutoff=0.05).rank == 0


@pytest.mark.slow
def test_the_gibbs_route_agrees_for_a_unit_root(rate):
    exact, drawn = (jaxts.fbst_unit_root(rate, method=m, **QUICK) for m in ("exact", "sampler"))
    assert 0.1 < exact.e_value < 0.9
    assert abs(drawn.e_value - exact.e_value) < stats.t.isf(5e-5, 31) * drawn.std_error < 0.015
    assert "diagnostics" not in exact.to_dict()
    assert drawn.to_dict()["diagnostics"]["max_rhat"] < 1.01


@pytest.mark.slow
def test_the_gibbs_route_agrees_for_the_rank(danish):
    options = {"trend": "rc", "lags": 0, "column": ["lrm", "lry", "ibo"], **QUICK}
    exact, drawn = (jaxts.fbst_rank(danish, method=m, **options) for m in ("exact", "sampler"))
    assert 0.01 < exact.e_values[0] < 0.99
    assert abs(drawn.e_values[0] - exact.e_values[0]) < stats.t.isf(5e-5, 31) * drawn.std_errors[0]
    with pytest.warns(jaxts.ReliabilityWarning, match="not converged"):
        jaxts.fbst_rank(danish, method="sampler", chains=2, draws=10, **options)


def test_dummies_and_regressors_against_least_squares(rate):
    table = jaxts.example("macrodata")
    found = jaxts.fbst_unit_root(
        table, column="tbilrate", trend="ct", seasonal=True, regressors="infl", null_draws=10_000
    )
    y, time = rate.to_numpy(), np.arange(len(rate) - 2)
    columns = [y[1:-1], np.diff(y)[:-1], time, table["infl"][2:], *np.eye(4)[time % 4].T]
    fit = OLS(np.diff(y)[1:], np.column_stack(columns)).fit()
    assert found.adf == pytest.approx(fit.tvalues[0], abs=1e-8)
    assert found.p_explosive == pytest.approx(stats.t.cdf(fit.tvalues[0], fit.df_resid))
    assert (found.period, found.regressors) == (4, ["infl"])
    assert found.rejected == (found.e_value < found.cutoff) == (found.p_value < 0.05)
    for given in (table[["infl"]][::-1] * 1e9 + 1e12, table["infl"].tolist()):
        same = jaxts.fbst_unit_root(rate, trend="ct", seasonal=True, regressors=given, **QUICK)
        assert same.e_value == pytest.approx(found.e_value, abs=1e-8)


def test_the_standardised_e_value_is_the_papers_map(danish):
    found = jaxts.fbst_rank(danish, trend="rt", **QUICK)
    dimension, restrictions = 4 * 10 + 10, np.array([4 * 5, 3 * 4])
    expected = stats.chi2.sf(stats.chi2.isf(found.e_values[:2], dimension), restrictions)
    np.testing.assert_allclose(found.standardized_e_values[:2], expected, rtol=1e-4)
    assert found.e_values == sorted(found.e_values)


def test_units_and_shifts_change_nothing(danish, rate):
    moved = danish.assign(lrm=danish["lrm"] * 1e11 + 1e12, ide=danish["ide"] * 1e-6)
    for trend in ("rt", "c"):
        one, other = (jaxts.fbst_rank(x, trend=trend, **QUICK).e_values for x in (danish, moved))
        np.testing.assert_allclose(one, other, atol=1e-8)
    one, other = (jaxts.fbst_unit_root(y, **QUICK).e_value for y in (rate, 1e9 * rate + 1e12))
    assert one == pytest.approx(other, abs=1e-8)


def test_an_explosive_root_is_not_called_stationary():
    found = jaxts.fbst_unit_root(oracle.autoregression(0, 100, 1.1))
    assert found.p_explosive > 0.999
    assert "towards an explosive root" in found.summary().replace("\n", " ")


@pytest.mark.parametrize(
    ("command", "keys"),
    [("fbst-unit-root", {"e_value", "p_explosive", "adf"}), ("fbst-rank", {"e_values", "rank"})],
)
def test_the_commands_say_which_way_an_e_value_points(run, danish, tmp_path, command, keys):
    danish.rename(columns={"lry": "<b>"}).to_csv(tmp_path / "data.csv")
    arguments = command, tmp_path / "data.csv", "--cutoff", 0.1, "--regressor", "<b>"
    status, out, err = run(*arguments, "--report", tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text()
    results = json.loads(run(*arguments, "--json")[1])["results"]
    assert (status, err, "<b>" in page) == (0, "", False)
    assert out.count("support for the null") == page.count("support for the null") == len(results)
    assert all(keys | {"series", "rows"} <= set(result) for result in results)


@pytest.mark.slow
def test_the_general_fbst_agrees_for_a_unit_root(rate):
    y = rate.to_numpy()
    x, steps = np.column_stack([y[1:-1], np.diff(y)[:-1], np.ones(len(y) - 2)]), np.diff(y)[1:]
    fit, rng, count = OLS(steps, x).fit(), np.random.default_rng(0), 40_000
    sd = np.sqrt(fit.ssr / rng.chisquare(fit.df_resid, count))
    noise = rng.multivariate_normal(np.zeros(3), fit.normalized_cov_params, count)

    def log_posterior(theta):
        """In the log of the sd, so the paper's flat reference becomes the Jacobian."""
        squares = jnp.sum((steps - x @ theta["psi"]) ** 2)
        return -len(steps) * theta["log_sd"] - squares * jnp.exp(-2 * theta["log_sd"]) / 2

    found = jaxts.fbst(
        log_posterior,
        {"psi": fit.params + sd[:, None] * noise, "log_sd": np.log(sd)},
        lambda theta: jnp.expm1(theta["psi"][0]),
        log_reference=lambda theta: theta["log_sd"],
    )
    exact = jaxts.fbst_unit_root(rate, **QUICK)
    assert_rate(found.e_value, exact.e_value, count)
    assert found.std_error == pytest.approx(
        np.sqrt(exact.e_value * (1 - exact.e_value) / count), 0.1
    )
    restricted = OLS(steps, x[:, 1:]).fit()
    np.testing.assert_allclose(found.null_maximum["psi"], [0, *restricted.params], atol=1e-5)
    assert found.null_maximum["log_sd"] == pytest.approx(
        np.log(restricted.ssr / (len(x) + 1)) / 2, 1e-4
    )
    assert "support for the null" in found.summary()
    assert json.loads(json.dumps(found.to_dict()))["restrictions"] == 1


@pytest.mark.slow
def test_the_general_fbst_agrees_for_the_rank(danish):
    pair = danish[["lrm", "ibo"]].to_numpy()
    x, steps, rng, count = pair[:-1], np.diff(pair, axis=0), np.random.default_rng(0), 40_000
    x = np.column_stack([x - x.mean(axis=0), np.ones(len(x))])
    fitted = np.linalg.lstsq(x, steps)[0]
    residuals = steps - x @ fitted
    covariance = stats.invwishart(len(x) - 3, residuals.T @ residuals).rvs(count, rng)
    noise = np.linalg.cholesky(np.linalg.inv(x.T @ x)) @ rng.normal(size=(count, 3, 2))
    draws = fitted + noise @ np.linalg.cholesky(covariance).mT, covariance[:, [0, 0, 1], [0, 1, 1]]

    def log_posterior(theta):
        (a, b, c), errors = theta[1], steps - x @ theta[0]
        squares = jnp.sum(jnp.array([[c, -b], [-b, a]]) * (errors.T @ errors)) / (a * c - b**2)
        return -((len(x) + 3) * jnp.log(a * c - b**2) + squares) / 2

    exact = jaxts.fbst_rank(pair, lags=0, **QUICK)
    nulls = [lambda theta: theta[0][:2], lambda theta: jnp.linalg.det(theta[0][:2])]
    for rank, null in enumerate(nulls):
        found = jaxts.fbst(log_posterior, draws, null)
        # A tail of a few draws is Poisson, so the limit comes from the binomial law itself.
        low, high = stats.binom.interval(1 - 1e-4, count, exact.e_values[rank])
        assert low <= round(found.e_value * count) <= high
        assert found.restrictions == (2 - rank) ** 2


NORMAL = np.random.default_rng(0).normal(size=(4, 5000, 2))


def standard_normal(x):
    return -x @ x / 2


@pytest.mark.slow
def test_several_starts_find_the_better_branch():
    found = jaxts.fbst(standard_normal, NORMAL, lambda x: (x[0] + 1.2) * (x[0] - 1), by_chain=True)
    np.testing.assert_allclose(found.null_maximum, [1, 0], atol=1e-4)
    assert 1 < found.starts_at_maximum < found.starts
    assert abs(found.e_value - np.exp(-0.5)) < z_limit() * found.std_error


@pytest.mark.parametrize(
    ("log_posterior", "null", "words"),
    [
        (standard_normal, lambda x: x @ x + 1, "none reached a point where null is zero"),
        (lambda x: x[1] - x[0] ** 2, lambda x: x[0], "searches for the null's best point"),
    ],
)
def test_a_search_that_fails_gives_no_e_value(log_posterior, null, words):
    with pytest.raises(jaxts.OptimizationError, match=words):
        jaxts.fbst(log_posterior, NORMAL[0], null, starts=2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"draws": NORMAL}, "set by_chain"),
        ({"draws": {"a": NORMAL[0], "b": NORMAL[0, :200]}}, "the same draws on the first axis"),
        ({"draws": NORMAL[0] * [1, np.nan]}, "not finite"),
        ({"draws": NORMAL[0] * [1, 0]}, "only the free parameters"),
        ({"draws": NORMAL[0][:, [0, 0]]}, "only the free parameters"),
        ({"log_posterior": lambda x: x}, "JAX cannot trace the log posterior"),
        ({"null": lambda x: x[0] == 1}, "JAX cannot trace the null"),
        ({"null": lambda x: jnp.tile(x, 2)}, "from 1 to 2 numbers"),
        ({"starts": 0}, "starts should be"),
    ],
)
def test_the_general_fbst_refuses(changes, words):
    arguments = {"log_posterior": standard_normal, "draws": NORMAL[0], "null": jnp.sum}
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.fbst(**arguments | changes)
