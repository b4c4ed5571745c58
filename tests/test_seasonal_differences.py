"""The Canova-Hansen and OCSB tests. The figures are those of R's uroot and forecast."""

import numpy as np
import pandas as pd
import pytest

import jaxts
from montecarlo import assert_rate

FEW = {"null_draws": 10_000}
# Australia's residents in thousands, from its Bureau of Statistics by way of R's austres.
AUSTRES = """
13067.3 13130.5 13198.4 13254.2 13303.7 13353.9 13409.3 13459.2 13504.5 13552.6 13614.3 13669.5
13722.6 13772.1 13832 13862.6 13893 13926.8 13968.9 14004.7 14033.1 14066 14110.1 14155.6 14192.2
14231.7 14281.5 14330.3 14359.3 14396.6 14430.8 14478.4 14515.7 14554.9 14602.5 14646.4 14695.4
14746.6 14807.4 14874.4 14923.3 14988.7 15054.1 15121.7 15184.2 15239.3 15288.9 15346.2 15393.5
15439 15483.5 15531.5 15579.4 15628.5 15677.3 15736.7 15788.3 15839.7 15900.6 15961.5 16018.3
16076.9 16139 16203 16263.3 16327.9 16398.9 16478.3 16538.2 16621.6 16697 16777.2 16833.1 16891.6
16956.8 17026.3 17085.4 17106.9 17169.4 17239.4 17292 17354.2 17414.2 17447.3 17482.6 17526
17568.7 17627.1 17661.5
"""


def test_ocsb_matches_forecast():
    found = jaxts.classical.ocsb(np.array(AUSTRES.split(), float), period=4, lags=2, **FEW)
    assert (found.statistic, found.rows) == (pytest.approx(-5.673748798), 82)
    assert "need for a seasonal difference is rejected at the 1% level" in found.summary()


def test_canova_hansen_matches_uroot():
    found = jaxts.classical.canova_hansen(jaxts.example("macrodata")["unemp"], **FEW)
    assert found.statistics == pytest.approx({"1": 0.094427701684, "2": 0.080105981466})
    assert (found.statistic, found.lags) == (pytest.approx(0.162255253163), 5)
    assert_rate(found.p_values["2"], 0.722, 10_000)


@pytest.mark.slow
def test_monthly_statistics_match_too():
    series = jaxts.example("elec_equip").iloc[:, 0]
    found = jaxts.classical.canova_hansen(series, lags=3, lagged_value=True, **FEW)
    expected = [0.3076982038, 0.975922439, 2.807133197, 0.6650421255, 1.469805514, 0.4712438136]
    assert [*found.statistics.values(), found.statistic] == pytest.approx([*expected, 5.224421487])
    assert jaxts.classical.ocsb(series, lags=0, **FEW).statistic == pytest.approx(-1.7263943042)


@pytest.mark.experiment
@pytest.mark.parametrize("test", ["canova-hansen", "ocsb"])
def test_each_tells_a_wandering_pattern_from_a_fixed_one(test):
    shocks = np.random.default_rng(0).normal(size=(50, 4))
    table = pd.DataFrame(
        {
            "wandering": shocks.cumsum(0).ravel().cumsum(),
            "fixed": shocks.cumsum() + np.tile([1, 0, 0, -1], 50),
        }
    )
    found = jaxts.integration_order(table, period=4, seasonal_test=test)
    assert [(x.differences, x.seasonal_differences) for x in found] == [(1, 1), (1, 0)]


@pytest.mark.experiment
@pytest.mark.parametrize(
    ("name", "process"), [("canova-hansen", {"roots": []}), ("ocsb", {"ar": 1.0})]
)
def test_each_has_its_nominal_size(name, process):
    process = {"kind": "seasonal", "length": 100, "means": [0.0], **process}
    table = jaxts.study(process=process, tests=[{"name": name}], replications=10_000).to_frame()
    assert_rate(table["rejection_rate"], 0.05, 10_000, 100_000)


@pytest.mark.parametrize("test", [jaxts.classical.canova_hansen, jaxts.classical.ocsb])
def test_unsuitable_series_are_refused(test):
    with pytest.raises(jaxts.InputError, match="annual"):
        test(jaxts.example("nile"))
    with pytest.raises(jaxts.InputError, match="exact seasonal pattern"):
        test(np.tile([1.0, 3, 2, 5], 20), period=4)
