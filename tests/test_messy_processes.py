"""The ARMA process's events and starts, and a study's named cases."""

import numpy as np
import pytest

import jaxts
from montecarlo import assert_rate


def last_value(series):
    return series[-1]


def series_of(**parameters):
    spec = {
        "process": {"length": 20, **parameters},
        "tests": [jaxts.CustomTest(last_value, cutoff=0)],
    }
    return jaxts.replay(spec, 0, 0).data["y"].to_numpy()


def test_events_change_the_values_that_they_name_and_no_others():
    time, plain = np.arange(1, 21), series_of(root=0.5)
    events = {"outlier_fractions": 0.6, "outlier_sizes": 10, "level_fractions": [0.75, 0.25]}
    found = series_of(local=10, level_shifts=[-1, 6], start=3, **events)
    added = 10 * (time == 13) + 6 * (time > 5) - (time > 15) + 3 / 0.75**0.5 * 0.5**time
    np.testing.assert_allclose(found, plain + added)

    scaled = series_of(sd_fractions=[0.25, 0.5], sd_ratios=[3, 0.5], start="stationary")
    ratios = np.diff(scaled, prepend=0) / np.diff(series_of(), prepend=0)
    np.testing.assert_allclose(ratios, [1] * 5 + [3] * 5 + [0.5] * 10)


def test_named_cases_have_their_own_starts_and_gaps():
    tests = [
        jaxts.CustomTest(lambda y: abs(y[0]), label="far", cutoff=1.96 / 0.19**0.5, reject="above"),
        jaxts.CustomTest(lambda y: 1.0 * (y[4] == y[4]), label="gap", cutoff=0.5),
    ]
    process = {"length": 10, "root": 0.9, "start": "zero", "missing_share": 0.0}
    cases = {"zero": {}, "drawn": {"start": "stationary", "missing_share": 0.3}}
    table = jaxts.study(process=process, cases=cases, tests=tests, replications=20_000).to_frame()
    rates = table.set_index(["case", "test"])["rejection_rate"]
    assert rates["zero"].max() < 0.001
    assert_rate(rates["drawn"], [0.05, 0.3], 20_000)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({"process": {"root": 0.5, "local": 3}}, "root or local"),
        (
            {"process": {"outlier_sizes": 3}},
            "outlier_sizes has 1 value, but outlier_fractions has 0",
        ),
        ({"process": {"root": 0.5, "ar": 1.0, "start": 2}}, "needs a stationary process"),
        ({"cases": {"a": {"rot": 1}}}, "key in the case 'a'. Did you mean 'root'"),
        ({"cases": {"a": {"length": 30}}}, "'length' is set both by"),
        ({"cases": {"a": 3}}, "the case 'a' should be a table"),
    ],
)
def test_a_process_or_case_that_makes_no_sense_is_refused(entries, words):
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.study(grid={"length": 20}, tests=["adf"], **entries)
