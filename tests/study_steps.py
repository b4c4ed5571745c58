"""Studies that between them use every process and test, and their steps for a compiler to check."""

import contextlib
import functools
import sys
from unittest import mock

import jax
import numpy as np

from jaxts._method.null_distribution import NullDistribution
from jaxts._methods.classical.canova_hansen import CanovaHansen
from jaxts._methods.classical.hegy.rule import Hegy
from jaxts._methods.classical.johansen.rule import Johansen
from jaxts._methods.classical.single_equation.ardl import Bounds
from jaxts._runtime.runner import Runner
from jaxts._study import batches, step
from jaxts._study.spec import read_spec

SHORT = {"chains": 2, "warmup": 4, "draws": 10}
FEW = {"null_draws": 10_000}
NULLS = {Hegy: 5, Bounds: 4, CanovaHansen: 3, Johansen: 4}
ERRORS = {"errors": "t", "variances": "seasonal"}
SYSTEM = {"lags": 1, "trend": "c"}
# A process and its tests, with replications that give each of eight devices some blocks.
STUDIES = {
    "exact": (
        {"kind": "arma", "errors": "t", "root": 0.9},
        [
            *({"name": name, **FEW} for name in ("adf", "pp", "dfgls", "kpss", "fbst-unit-root")),
            {"name": "unit-root", "max_breaks": 0},
            {"name": "root-estimate"},
        ],
        40_000,
    ),
    "breaks": (
        {"kind": "arma", "errors": "garch"},
        [
            *({"name": name, **FEW} for name in ("zivot-andrews", "bai-perron")),
            {"name": "unit-root", "max_breaks": 1},
        ],
        5000,
    ),
    "rivals": (
        {"kind": "arma", "root": 0.9},
        [
            *(
                {"name": name, "max_lags": 1, **FEW}
                for name in ("ng-perron", "ers", "lee-strazicich")
            ),
            {"name": "union", "max_lags": 1, "calibrate": "warp"},
            {"name": "envelope", **FEW},
        ],
        5000,
    ),
    "robust": ({"kind": "arma", "missing_share": 0.05}, [{"name": "robust-unit-root"}], 500),
    "importance": ({"kind": "arma"}, [{"name": "unit-root"}], 1000),
    "sampler": ({"kind": "arma"}, [{"name": "unit-root", "method": "sampler", **SHORT}], 5000),
    "seasonal": (
        {"kind": "seasonal"},
        [
            *({"name": name, **FEW} for name in ("hegy", "canova-hansen", "ocsb")),
            {"name": "seasonal-unit-root", "lags": 1, **SHORT},
        ],
        5000,
    ),
    "periodic": (
        {"kind": "periodic", "phi": [0.9, 0.8, 1.1, 1.0]},
        [{"name": "boswijk-franses", **FEW}, {"name": "periodic-unit-root"}, {"name": "forecast"}],
        2000,
    ),
    "pooled": ({"kind": "periodic"}, [{"name": "forecast", "method": "pooled"}], 100),
    "extended": (
        {"kind": "periodic", "sd": [1, 2, 1, 3]},
        [
            {"name": "seasonal-unit-root", "lags": 1, "max_breaks": 2, **ERRORS, **SHORT},
            {
                "name": "periodic-unit-root",
                "max_order": 2,
                "shifts": "either",
                "draws": 16,
                **ERRORS,
            },
            {"name": "forecast", "order": 1, "draws": 64, **ERRORS},
        ],
        500,
    ),
    "ranks": (
        {"kind": "vec", "loadings": [[-0.1, 0.0]], "cointegrating_vectors": [[1.0, -1.0]]},
        [{"name": "johansen", **FEW}, {"name": "fbst-rank", **FEW}],
        40_000,
    ),
    "relations": (
        {"kind": "vec", "rank": 1},
        [
            *({"name": x, "lags": 1, **FEW} for x in ("engle-granger", "phillips-ouliaris")),
            *({"name": x, "lags": 1, **FEW} for x in ("gregory-hansen", "ardl-bounds")),
            {"name": "johansen", "rank": 1, "restrict": "y1 + y2 = 0", "calibrate": "warp"},
        ],
        5000,
    ),
    "vec": (
        {"kind": "vec", "loadings": [[-0.1, 0.0]], "cointegrating_vectors": [[1.0, -1.0]]},
        [{"name": "vec", **SYSTEM}],
        20,
    ),
    "cycles": (
        {"kind": "common-cycles"},
        [{"name": "common-cycles", **SYSTEM}, {"name": "vahid-engle"}],
        20,
    ),
    "seasonal-ranks": (
        {"kind": "seasonal-vec"},
        [{"name": "seasonal-cointegration", "trend": "n", "seasonal": False}],
        20,
    ),
}


def spec_of(name):
    process, own, replications = STUDIES[name]
    return {"process": {**process, "length": 60}, "tests": own, "replications": replications}


def step_of(name, scale):
    """A study's step and its arguments' shapes, with nothing simulated."""
    spec, runner = read_spec(spec_of(name), {}), Runner.on(1, False)
    (batch,), _ = batches.make_batches(spec, scale)
    null = NullDistribution(np.zeros(100))
    blanks = {
        "null_distributions": lambda test, *_: [null] * NULLS.get(type(test), 1),
        "stable_prior": lambda *_: np.ones(2),
    }
    with contextlib.ExitStack() as stack:
        for module in [one for key, one in sys.modules.items() if key.startswith("jaxts.")]:
            for function in blanks.keys() & vars(module):
                stack.enter_context(mock.patch.object(module, function, blanks[function]))
        shared = batch.shared(spec.settings, runner)
    block, total = (
        np.arange(batch.plan.replications),
        jax.eval_shape(lambda: step.empty(batch.plan)),
    )
    return functools.partial(step.add_block, batch.plan), (total, block, block >= 0, shared)
