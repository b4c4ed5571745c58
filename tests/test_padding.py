"""A padded series gives the numbers that it would give alone, and shares its programs."""

import jax
import numpy as np
import pytest

import jaxts
from jaxts._methods.seasonal.padding import Padded
from jaxts._runtime.blocks import pad
from jaxts._runtime.compilation import jit
from jaxts_kernels import classical
from jaxts_kernels._error_law import PLAIN, ErrorLaw
from jaxts_kernels.chains import run_chain
from jaxts_kernels.distributions._categorical import square_shape
from jaxts_kernels.models import seasonal_unit_root as seasonal
from jaxts_kernels.models.seasonal_unit_root._procedure import Model
from jaxts_kernels.models.seasonal_unit_root._rows import lay_out_dates
from watching import compilations

slow = pytest.mark.slow


@pytest.fixture(autouse=True)
def float64():
    with jax.enable_x64(True):
        yield


def walks(length, count):
    """Their changes have ever more autocorrelation, so that a criterion picks several orders."""
    shocks = np.random.default_rng(0).normal(size=(length + 2, count))
    return (shocks[2:] + np.linspace(0, 0.9, count) * shocks[:-2]).cumsum(axis=0) + 50


@pytest.mark.parametrize(
    ("kernel", "settings", "criterion", "keywords"),
    [
        ("zivot_andrews", ("ct",), "aic", {}),
        ("hegy", (4, "ct"), "aic", {"seasonal": True}),
        ("lee_strazicich", ("ct", 2), None, {}),
        pytest.param("union", (("c", "ct"),), "maic", {}, marks=slow),
        pytest.param("zivot_andrews", ("c",), None, {"trim": 0.01}, marks=slow),
        pytest.param("hegy", (7, "n"), "maic", {}, marks=slow),
        pytest.param("lee_strazicich", ("c", 1), "bic", {}, marks=slow),
    ],
)
def test_a_statistic_is_that_of_the_series_alone(kernel, settings, criterion, keywords):
    series, most_lags = walks(45, 6), 4 if criterion else 3

    def statistic(values, lags=3, **padding):
        return getattr(classical, kernel)(values, *settings, lags, criterion, **keywords, **padding)

    def of_padded(values, lags, length):
        return statistic(values, lags, length=length, most_lags=most_lags)

    expected = jit(statistic, light=True)(series)
    assert criterion is None or len(set(expected.lags.tolist())) > 1
    for i, values in enumerate(series.T):
        found = jit(of_padded, light=True)(pad(values, 64), 3, 45)
        for own, all_series in zip(found, expected, strict=True):
            np.testing.assert_allclose(own, all_series[..., i], rtol=1e-8)


@pytest.mark.parametrize(
    ("kernel", "settings", "keywords"),
    [
        ("ocsb", (4, 3, "aic"), {}),
        ("canova_hansen", (4, "ct", 3), {"lagged_value": True}),
        ("boswijk_franses", (4, "ct", 0), {}),
        pytest.param("canova_hansen", (7, "c", 30), {}, marks=slow),
        pytest.param("boswijk_franses", (3, "n", 1), {}, marks=slow),
        ("bai_perron", ("ct", 1, 3, 7), {}),
    ],
)
def test_so_is_one_whose_kernel_needs_no_bound_on_the_lags(kernel, settings, keywords):
    def statistic(values, length=None):
        return getattr(classical, kernel)(values, *settings, **keywords, length=length)

    values = walks(45, 2)[:, 1]
    found = jit(statistic, light=True)(pad(values, 256), 45)
    for own, alone in zip(found, jit(statistic, light=True)(values), strict=True):
        np.testing.assert_allclose(own, alone, rtol=1e-6)


@pytest.mark.parametrize(
    ("kernel", "settings"),
    [
        ("johansen", ("rt", 2)),
        ("relations", ("rt", 1)),
        ("lag_criteria", ("rc", 3, "hqic")),
        ("vahid_engle", ("c", 1, 1, "strong")),
        ("ardl_bounds", ("rt", (2, 0, 3))),
        ("engle_granger", ("ct", 3, "aic")),
        ("phillips_ouliaris", ("c",)),
        ("gregory_hansen", ("ct", "regime", 1, "bic")),
    ],
)
def test_so_is_a_statistic_of_a_system(kernel, settings):
    def statistic(values, length=None):
        return getattr(classical, kernel)(values, *settings, length=length)

    values = walks(45, 3)
    found = jit(statistic, light=True)(pad(values, 256), 45)
    expected = jit(statistic, light=True)(values)
    for own, alone in zip(*map(jax.tree.leaves, (found, expected)), strict=True):
        np.testing.assert_allclose(own, alone, rtol=1e-7, atol=1e-10)


def test_a_padded_break_search_takes_a_traced_shortest_regime():
    def search(values, min_regime, length=None):
        return classical.bai_perron(values, "c", 0, 5, min_regime, length=length)

    # The last break comes as late as it can.
    values = np.diff(walks(46, 1)[:, 0]) + 9 * (np.arange(45) >= 39)
    found = jit(search, light=True)(pad(values, 64), 6, 45)
    assert found.dates[0, 0] == 39
    for own, alone in zip(found, jit(search, 1, light=True)(values, 6), strict=True):
        np.testing.assert_allclose(own, alone, rtol=1e-8)


@slow
@pytest.mark.parametrize("scheme", ["wild", "resampled", "normal"])
def test_the_unions_bootstrap_is_the_same_with_padding_as_in_a_wide_table(scheme):
    table, options = walks(45, 20), {"max_lags": 2, "bootstrap": scheme, "calibrate": 200}
    alone = jaxts.classical.union(table[:, 7], **options)
    among = list(jaxts.classical.union(table, **options))[7]
    assert alone.p_value == among.p_value
    assert alone.critical_values == pytest.approx(among.critical_values, rel=1e-8)


@slow
@pytest.mark.parametrize(
    "method",
    [
        jaxts.classical.johansen,
        jaxts.classical.vahid_engle,
        jaxts.classical.engle_granger,
        jaxts.classical.phillips_ouliaris,
        jaxts.classical.gregory_hansen,
        jaxts.classical.ardl_bounds,
        jaxts.fbst_rank,
    ],
)
def test_a_system_of_a_near_length_compiles_nothing(method):
    system = walks(150, 2)
    method(system)
    with compilations() as seen:
        method(system[:-29])
    assert not seen


@slow
@pytest.mark.parametrize(
    ("method", "options"),
    [
        (jaxts.classical.zivot_andrews, {}),
        (jaxts.classical.lee_strazicich, {}),
        (jaxts.classical.hegy, {"period": 4, "seasonal": True}),
        (jaxts.classical.boswijk_franses, {"period": 4}),
        (jaxts.classical.ocsb, {"period": 4}),
        (jaxts.classical.canova_hansen, {"period": 4}),
        (jaxts.classical.bai_perron, {"difference": 1}),
        (jaxts.classical.union, {}),
        (jaxts.fbst_unit_root, {}),
        (jaxts.integration_order, {"period": 4}),
    ],
)
def test_a_near_length_compiles_nothing(method, options):
    series = walks(150, 1)[:, 0]
    method(series, **options)
    with compilations() as seen:
        method(series[:-29], **options)
    assert not seen


def test_centring_leaves_the_callers_array_alone():
    values = walks(45, 1)[:, 0]
    jax.eval_shape(lambda: classical.boswijk_franses(values, 4, "c"))
    np.testing.assert_array_equal(values, walks(45, 1)[:, 0])


def test_the_dates_keep_their_places_in_any_larger_square():
    for choices in range(1, 400):
        for most in (choices, choices + 1, choices + 15, choices * 5 // 4):
            layout = lay_out_dates(choices, most)
            square, width = layout.reshape(square_shape(len(layout))), square_shape(choices)[1]
            assert np.sum(square >= 0) == choices
            assert (square[np.divmod(np.arange(choices), width)] == np.arange(choices)).all()


def _draws(model, series, prior):
    start_key, run_key = jax.random.split(jax.random.key(0))
    return run_chain(run_key, model.sweep, model.start(start_key, prior), series, prior, 200)[0]


@slow
@pytest.mark.parametrize(("max_breaks", "law"), [(1, PLAIN), (2, ErrorLaw(by_season=True))])
def test_a_seasonal_chain_makes_the_draws_that_it_would_without_padding(max_breaks, law):
    model = Model(seasonal.ModelSpace(51, 4, "ct", 0, 1, max_breaks), law)
    values = walks(51, 1)[:, 0] + (np.arange(51) > 30) * np.resize([2, -2, 1, 0], 51)
    series = np.asarray(seasonal.standardize(values, model.space)[0])
    prior = jax.device_get(seasonal.make_prior(model.space))
    padded = Padded.of(model, series, prior)
    assert padded.added == 13

    expected = jit(_draws, 0, light=True)(model, series, prior)
    found = padded.recentred(jit(_draws, 0, light=True)(*padded[:3]))
    assert {model.space.date_count} < set(expected.date.ravel().tolist())
    for name in seasonal.State._fields:
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-7)
