import numpy as np
import pytest
from arch import unitroot
from statsmodels.tsa.adfvalues import mackinnoncrit

import jaxts
import oracle
from jaxts._method.null_distribution import NullDistribution, null_distributions
from jaxts._runtime.cache import cached_array
from montecarlo import assert_rate


@pytest.fixture(scope="module")
def nile():
    return jaxts.example("nile")["volume"]


@pytest.mark.parametrize(
    ("ours", "peer"),
    [("adf", unitroot.ADF), ("pp", unitroot.PhillipsPerron), ("dfgls", unitroot.DFGLS)],
)
def test_defaults_are_those_of_arch(nile, ours, peer):
    found, expected = getattr(jaxts.classical, ours)(nile), peer(nile.to_numpy(float))
    assert found.statistic == pytest.approx(expected.stat, abs=1e-8)
    assert (found.lags, found.rows, found.null_draws) == (expected.lags, expected.nobs, 100_000)


@pytest.mark.slow
def test_real_series_with_different_starts(reference):
    table = reference("nelson_plosser.csv")
    for result in jaxts.classical.adf(
        table, column=["realgnp", "gnpperca", "cpi"], trend="ct", lags=2
    ):
        values = table.set_index("year")[result.series].dropna()
        assert result.statistic == pytest.approx(unitroot.ADF(values, 2, "ct").stat, abs=1e-8)
        assert result.span == (str(values.index[0]), "1988")


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_simulated_null_is_mackinnons(nile, trend):
    from jaxts._methods.classical.dickey_fuller import Adf
    from jaxts._runtime.runner import Runner

    jaxts.classical.adf(nile, trend=trend, lags=0)
    (null,) = null_distributions(Adf(100, trend, 0), 100_000, 0, Runner.on(None, True))
    assert_rate([null.p_value(x) for x in mackinnoncrit(1, trend, 99)], [0.01, 0.05, 0.1], 100_000)


@pytest.mark.slow
def test_every_test_has_its_nominal_size():
    tests = [
        {"name": "adf", "label": "fixed", "trend": "n", "lags": 2},
        {"name": "adf", "label": "aic", "max_lags": 4},
        {"name": "adf", "label": "bic", "trend": "ct", "max_lags": 3, "criterion": "bic"},
        {"name": "pp", "trend": "ct"},
        {"name": "dfgls", "max_lags": 3},
        {"name": "dfgls", "label": "dfgls ct", "trend": "ct", "lags": 1},
    ]
    table = jaxts.study(grid={"length": 40}, tests=tests, replications=100_000).to_frame()
    assert not table["failed"].any()
    assert_rate(table["rejection_rate"], 0.05, 100_000, 100_000)


@pytest.mark.parametrize("level", [0.01, 0.05, 0.1])
@pytest.mark.parametrize("draws", [999, 100_000])
def test_p_values_and_critical_values_agree_at_the_border(level, draws):
    null = NullDistribution(np.sort(np.random.default_rng(0).normal(size=draws)))
    border = null.critical_value(level)
    assert null.p_value(np.nextafter(border, -np.inf)) < level <= null.p_value(border)


def test_a_statistic_beyond_the_simulation_gets_a_bound():
    result = jaxts.classical.adf(oracle.autoregression(0, 100, -0.5), lags=0)
    assert result.p_value_is_bound
    assert result.p_value == 1 / 100_001
    assert "< 1e-05" in result.summary()


def test_units_change_nothing(nile):
    small, large = (jaxts.classical.dfgls(y) for y in (nile * 1e-6, nile * 1e9 + 1e12))
    assert small.statistic == pytest.approx(large.statistic, abs=1e-8)


def test_the_cache_is_used_and_survives_damage(tmp_path, monkeypatch):
    monkeypatch.setenv("JAXTS_CACHE_DIR", str(tmp_path))
    calls = []

    def fetch(description="one"):
        found = cached_array(description, lambda: calls.append(1) or np.arange(500.0))
        np.testing.assert_array_equal(found, np.arange(500.0))
        return len(calls)

    assert (fetch(), fetch()) == (1, 1)
    (path,) = tmp_path.glob("arrays/*")
    content = bytearray(path.read_bytes())
    content[2000] ^= 1
    for count, damaged in enumerate([content, content[:100], b""], start=2):
        path.write_bytes(damaged)
        assert (fetch(), fetch()) == (count, count)
    assert fetch("another") == 5
    monkeypatch.setenv("JAXTS_CACHE_DIR", str(path))  # a file, so nothing can be stored
    assert (fetch(), fetch()) == (6, 7)


@pytest.mark.experiment
def test_the_tests_of_breaks_and_stationarity_have_their_nominal_size():
    tests = [
        {"name": "zivot-andrews", "max_lags": 2},
        {"name": "zivot-andrews", "label": "slope", "trend": "t", "lags": 0},
        {"name": "zivot-andrews", "label": "both", "trend": "ct", "lags": 1},
        {"name": "fbst-unit-root", "trend": "ct"},
        {"name": "fbst-unit-root", "label": "dummies", "seasonal": True, "period": 4},
    ]
    stationary = [
        {"name": "kpss"},
        {"name": "kpss", "label": "fixed", "trend": "ct", "lags": 3},
        {"name": "bai-perron"},
        {"name": "bai-perron", "label": "lagged", "trend": "ct", "lags": 1},
    ]
    for root, own in ((1, tests), (0, stationary)):
        process = {"length": 40, "root": root, "sd": 3}
        table = jaxts.study(process=process, tests=own, replications=100_000).to_frame()
        assert not table["failed"].any()
        assert_rate(table["rejection_rate"], 0.05, 100_000, 100_000)


def test_the_nile_breaks_in_1899(nile):
    """The statistics are those of strucchange 1.5 and statsmodels 0.15."""
    found = jaxts.classical.bai_perron(nile)
    assert (found.statistic, found.bic[1]) == pytest.approx((75.92976943, 1270.083736))
    assert found.break_dates_by_count[3] == ["1899", "1939", "1954"]
    trending = jaxts.classical.zivot_andrews(nile * 1e9 + 1e12, lags=1)
    assert trending.statistic == pytest.approx(unitroot.ZivotAndrews(nile, lags=1).stat)
    for result in (found, trending):
        assert "old regime ends 1898, new regime starts 1899" in result.summary()
    stationarity = jaxts.classical.kpss(nile)
    assert stationarity.statistic > stationarity.critical_values["1%"]
    assert "Stationarity is rejected at the 1% level" in stationarity.summary()


@pytest.mark.slow
def test_long_series_get_bai_and_perrons_critical_value_and_a_note():
    found = jaxts.classical.bai_perron(
        oracle.autoregression(0, 900, 0), max_breaks=2, null_draws=10_000
    )
    assert found.break_dates == []
    assert "simulated at 500 values" in found.notes[0]
    # Near the 5% point a unit of the statistic is worth 0.02 of probability.
    assert_rate(0.05 + 0.02 * (found.critical_values["5%"] - 8.58), 0.05, 10_000, 10_000)


def test_bai_perron_warns_of_persistence_and_refuses_a_perfect_step():
    with pytest.warns(jaxts.ReliabilityWarning, match="Set lags to 1 or more"):
        jaxts.classical.bai_perron(oracle.autoregression(0, 100, 0.95))
    with pytest.raises(jaxts.InputError, match="perfect fit"):
        jaxts.classical.bai_perron(np.repeat([1.0, 3.0], 50))


@pytest.mark.parametrize(
    ("test", "options", "words"),
    [
        ("kpss", {"trend": "n"}, "trend should be"),
        ("kpss", {"lags": 99}, "at most 97"),
        ("zivot_andrews", {"trim": 0.5}, "trim should be"),
        ("zivot_andrews", {"lags": 60}, "too short for lags=60"),
        ("bai_perron", {"max_breaks": 6}, "at most 5 for 100 rows"),
        ("bai_perron", {"min_regime": 1}, "from 2 to 50"),
    ],
)
def test_options_that_do_not_fit(nile, test, options, words):
    with pytest.raises(jaxts.InputError, match=words):
        getattr(jaxts.classical, test)(nile, **options)
