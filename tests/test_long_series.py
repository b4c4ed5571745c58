"""Long series share one null distribution for each classical test."""

import numpy as np
import pytest

import jaxts
from jaxts._method.rule import Shape
from jaxts._study.tests import read_test
from montecarlo import assert_rate


def simulated_length(entry, length, folder_format=3):
    test = read_test(entry, 1).as_begun_in(folder_format)
    return test.rule_at(Shape(length))[0].stand_in(test.options).length


def test_only_a_long_series_with_few_lags_and_no_other_wish_takes_the_stand_in():
    for length, simulated in {1499: 1499, 1500: 2000, 20_000: 2000}.items():
        assert simulated_length("adf", length) == simulated
    for wish in {"exact_null": True}, {"null_draws": 10_000}, {"lags": 100}:
        assert simulated_length({"name": "kpss", **wish}, 3000) == 3000
    assert simulated_length("kpss", 5000, folder_format=2) == 5000


@pytest.mark.slow
def test_a_result_says_which_null_it_used():
    found = jaxts.classical.adf(np.random.default_rng(0).normal(size=3000).cumsum(), lags=1)
    assert (found.null_length, "2,000 values, with no lags" in found.summary()) == (2000, True)
    # This is the limit of MacKinnon (2010). The quantile has a standard error of 0.006.
    assert found.critical_values["5%"] == pytest.approx(-2.8615, abs=0.024)


@pytest.mark.experiment
@pytest.mark.parametrize("length", [1500, 8000])
@pytest.mark.parametrize("name", ["adf", "dfgls", "pp", "kpss", "zivot-andrews"])
def test_the_size_holds(name, length):
    process, count = {"kind": "arma", "length": length, "root": float(name != "kpss")}, 5000
    rate = jaxts.study(process=process, tests=[name], replications=count).to_frame()[
        "rejection_rate"
    ]
    print(name, length, rate.item())
    assert_rate(rate, 0.05, count, 100_000)
