"""A table of series of many lengths takes few compilations, and gives what each would alone."""

import gc

import jax
import numpy as np
import pytest

import jaxts
from jaxts._methods.unit_root.posterior import _all_partitions
from jaxts._runtime.compilation import jit
from jaxts_kernels.models import unit_root as model
from montecarlo import assert_rate
from watching import compilations


def ragged(count, shortest=64, longest=128):
    table = np.random.default_rng(0).normal(size=(longest, count)).cumsum(axis=0)
    for column, length in zip(
        table.T, np.linspace(shortest, longest, count).astype(int), strict=True
    ):
        column[length:] = np.nan
    return table


@pytest.mark.parametrize(
    ("method", "options", "figure"),
    [
        (jaxts.classical.adf, {"lags": 1}, "statistic"),
        pytest.param(jaxts.unit_root, {"max_breaks": 0}, "p_unit_root", marks=pytest.mark.slow),
        pytest.param(jaxts.classical.dfgls, {}, "statistic", marks=pytest.mark.slow),
        pytest.param(jaxts.classical.pp, {}, "statistic", marks=pytest.mark.slow),
        pytest.param(jaxts.classical.kpss, {}, "statistic", marks=pytest.mark.slow),
        pytest.param(jaxts.unit_root, {"max_breaks": 2}, "p_unit_root", marks=pytest.mark.slow),
    ],
)
def test_many_lengths(method, options, figure):
    table = ragged(60)
    table[:, 7] = 1
    alone = {i: method(table[:, i], **options) for i in (0, 31)}
    with compilations() as seen:
        results = method(table, **options)
    assert len(seen) <= 5
    frame = results.to_frame()
    assert frame["error"].notna().tolist() == [i == 7 for i in range(60)]
    for i, one in alone.items():
        assert frame[figure][i] == pytest.approx(getattr(one, figure), rel=1e-9)
        if figure == "statistic":
            assert_rate(frame["p_value"][i], one.p_value, 100_000, 100_000)
    assert results.summary().count("\n") < 80


@pytest.mark.slow
def test_a_thousand_fits_compile_once_and_hold_no_memory():
    held = []
    for i, series in enumerate(np.random.default_rng(0).normal(size=(1000, 100)).cumsum(axis=1)):
        with compilations() as seen:
            jaxts.unit_root(series[i % 20 :], max_breaks=0, progress=False)
            jaxts.classical.adf(series, lags=1, progress=False)
        assert not (i and seen)
        if i in (99, 999):
            gc.collect()
            held.append((len(gc.get_objects()), len(jax.live_arrays())))
    assert held[1][0] - held[0][0] < 900  # not one object for each fit
    assert held[1][1] <= held[0][1]


def test_the_list_of_partitions_is_the_kernels():
    space = model.ModelSpace(30, "c", 0, 1, 3, 5)
    with jax.enable_x64(True):
        numbered = jit(model.partition, 1)(np.arange(sum(space.partition_counts)), space)
    assert sorted(_all_partitions(space).tolist()) == sorted(numbered.T.tolist())
