"""Heavy tails, seasonal variances, several shifts and higher orders, as a user meets them."""

import numpy as np
import pandas as pd
import pytest

import jaxts
from jaxts._method.error_law import ErrorOptions
from jaxts._methods.seasonal.runs import _slowest_cut
from jaxts_kernels._error_law import ErrorLaw
from montecarlo import z_limit

SDS, BOTH = np.array([0.5, 1, 2, 4]), {"errors": "t", "variances": "seasonal"}


def quarterly(values):
    """It starts in the third quarter, so that the kernels' seasons are not the calendar's."""
    return pd.Series(values, pd.period_range("1970Q3", periods=len(values), freq="Q"), name="y")


def messy_errors():
    return np.random.default_rng(0).standard_t(3, 161) * np.resize(np.roll(SDS, 2), 161)


def assert_errors_are_found(result):
    # A log sd from 40 errors of this law has a standard error of 1 / sqrt(40).
    gaps = np.log(result.season_sds) - np.log(SDS) + np.log(SDS).mean()
    assert np.abs(gaps).max() < z_limit(4) / 40**0.5
    assert result.degrees_of_freedom["normal"] < 0.05
    assert "Relative sds" in result.summary()


def assert_it_is_saved_whole(result, folder):
    result.save(folder / "result.jaxts")
    again = jaxts.load(folder / "result.jaxts")
    assert again.to_dict() == result.to_dict()
    assert again.draws.equals(result.draws)
    assert again.plot().axes


@pytest.mark.slow
def test_the_seasonal_model_finds_two_shifts_in_messy_errors(tmp_path):
    time, pattern = np.arange(161), np.resize([8.0, -8, 8, 8], 161)
    series = quarterly(
        messy_errors() + pattern * (time >= 50) - np.roll(pattern, 1) * (time >= 110)
    )
    found = jaxts.seasonal_unit_root(series, max_breaks=2, lags=0, **BOTH)
    assert found.break_count[2] > 0.9
    assert np.abs(series.index.astype(str).get_indexer(found.break_dates) - [50, 110]).max() <= 4
    assert (found.differencing_filter, found.log_evidence, found.given_break) == ("1", None, None)
    assert_errors_are_found(found)
    assert_it_is_saved_whole(found, tmp_path)


@pytest.mark.slow
def test_the_periodic_model_finds_a_common_shift_and_one_seasons_lag(tmp_path):
    y, errors = np.zeros(161), messy_errors()
    for t in range(2, 161):
        y[t] = (
            0.5 * y[t - 1] + 0.6 * (t % 4 == 2) * (y[t - 1] - y[t - 2]) + 3 * (t >= 80) + errors[t]
        )
    found = jaxts.periodic_unit_root(quarterly(y), max_order=2, shifts="either", **BOTH)
    assert (found.conclusion, found.thesis_conclusion) == ("stationary", "stationary")
    assert min(found.p_break, found.p_common_shift, found.order_probabilities[0][2]) > 0.5
    assert_errors_are_found(found)
    assert_it_is_saved_whole(found, tmp_path)


@pytest.mark.slow
def test_forecast_intervals_follow_the_seasons_variances(tmp_path):
    found = jaxts.forecast(quarterly(messy_errors()), order=1, max_breaks=0, **BOTH)
    widths = {step.date[-1]: step.upper - step.lower for step in found.forecast}
    assert sorted(widths, key=widths.get) == ["1", "2", "3", "4"]
    assert_errors_are_found(found)
    assert_it_is_saved_whole(found, tmp_path)


@pytest.mark.experiment
def test_the_chains_match_the_other_routes_where_the_models_coincide(monkeypatch):
    """Check 3. Variances that can hardly differ take the plain models through the chains."""
    series = quarterly(
        np.random.default_rng(3).normal(size=60).cumsum() + 1.5 * (np.arange(60) > 30)
    )
    monkeypatch.setattr(
        ErrorOptions, "error_law", lambda self: ErrorLaw(False, self.variances == "seasonal", 1e-4)
    )

    def gap(method, figures, **options):
        plain = figures(method(series, **options))
        others = [
            figures(method(series, variances="seasonal", seed=i, **options)) for i in range(12)
        ]
        return np.subtract(others, plain)

    def assert_close(gaps):
        """The plain route's own error is at most that of one run of the chains."""
        errors = gaps.std(axis=0, ddof=1) * np.sqrt(1 + 1 / len(gaps))
        assert np.all(np.abs(gaps.mean(axis=0)) < z_limit(gaps.shape[1]) * errors), gaps

    assert_close(
        gap(
            jaxts.periodic_unit_root,
            lambda x: [
                x.p_periodic_unit_root,
                x.p_linear_restriction,
                x.p_break,
                *x.phi_mean,
                *x.p_season_roots,
            ],
        )
    )
    assert_close(
        gap(
            jaxts.seasonal_unit_root,
            lambda x: [
                x.p_break,
                x.root_probabilities["0"],
                *np.log(list(x.bayes_factors.values())),
            ],
            lags=0,
        )
    )
    assert_close(
        gap(
            jaxts.forecast,
            lambda x: [x.p_break, x.forecast[-1].lower, x.forecast[0].median],
            max_order=2,
        )
    )


def test_dates_are_cut_only_where_chains_seldom_cross():
    dates = np.random.default_rng(0).integers(40, 50, (8, 400))
    assert _slowest_cut(dates) is None
    dates[0, 100:] += 100
    assert 50 <= _slowest_cut(dates) <= 140


@pytest.mark.experiment
@pytest.mark.parametrize("log", [False, True])
def test_a_monthly_series_with_two_modes_converges(log):
    found = jaxts.seasonal_unit_root(jaxts.example("elec_equip").iloc[:, 0], log=log)
    assert found.diagnostics.max_rhat < 1.01
    assert found.diagnostics.min_ess >= 400


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        (jaxts.periodic_unit_root, {"order": 2, "max_order": 3}, "give only one"),
        (jaxts.periodic_unit_root, {"order": 13}, "too short: order=13"),
        (jaxts.periodic_unit_root, {"shifts": "common", "max_breaks": 0}, "describes a break"),
        (
            jaxts.periodic_unit_root,
            {"errors": "t", "prior": "published"},
            "flat prior on the shifts",
        ),
        (jaxts.forecast, {"errors": "t", "method": "sampler"}, "has normal errors"),
        (jaxts.forecast, {"variances": "monthly"}, "variances"),
    ],
)
def test_options_that_do_not_go_together_are_refused(method, options, cause):
    with pytest.raises(jaxts.InputError, match=cause):
        method(quarterly(messy_errors()[:60]), **options)


@pytest.mark.slow
def test_the_two_rules_of_the_periodic_conclusion_can_differ():
    """Equal coefficients of 0.85 are not all one, but a prior that favours the root keeps it."""
    y, shocks = np.zeros(203), np.random.default_rng(0).normal(size=203)
    for t in range(1, 203):
        y[t] = 0.85 * y[t - 1] + shocks[t]
    found = jaxts.periodic_unit_root(quarterly(y), prior=jaxts.PeriodicPrior(p_unit_root=1 - 1e-12))
    assert found.f_p_values["all 1"] < 0.05 < found.f_p_values["all equal"]
    assert (found.conclusion, found.thesis_conclusion) == ("I(1)", "periodically integrated")
    assert "Thesis's rule" in found.summary()
