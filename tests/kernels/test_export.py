"""Every public kernel lowers for CUDA, and those that call LAPACK run on several devices.

Kernels are found by walking the package, and their arguments are made from their parameters'
names. A new kernel is covered as it stands; one with a new name fails until that name is here.
"""

import functools
import importlib
import inspect
import pkgutil
import re

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxts_kernels
from jaxts._runtime.runner import Runner
from jaxts_kernels import (
    autoregression,
    bingham,
    bootstrap,
    classical,
    conjugate,
    distributions,
    fbst,
    gibbs,
    jump,
    ledger,
    linalg,
    moments,
    reduced_rank,
    student,
    tally,
)
from jaxts_kernels.models import (
    periodic,
    regression,
    robust_unit_root,
    seasonal_cointegration,
    seasonal_unit_root,
    unit_root,
    vec,
)
from jaxts_kernels.predictive import Predictive
from jaxts_kernels.streams import Purpose


def public_functions():
    for found in pkgutil.walk_packages(jaxts_kernels.__path__, "jaxts_kernels."):
        module = importlib.import_module(found.name)
        if "._" in found.name or found.name == "jaxts_kernels.models":
            continue
        for name in module.__all__:
            item = getattr(module, name)
            members = vars(item).items() if inspect.isclass(item) else [("", item)]
            for member, function in members:
                if inspect.isfunction(function) and not member.startswith("_"):
                    yield pytest.param(
                        item, function, id=f"{found.name}.{name}.{member}".rstrip(".")
                    )


@functools.cache
def examples():
    """Arguments by name, or by "function.name" or "module.name" where it has another meaning."""
    key, series, one = jax.random.key(0), jnp.sin(jnp.arange(30.0) ** 2), jnp.array(0.5)
    space = unit_root.ModelSpace(30, "ct", 0, 2, 2, 4)
    procedure = unit_root.Procedure(space, chains=2, warmup=2, draws=4)
    terms, data = procedure.terms(), jax.jit(procedure.data)(series)
    prior = jax.jit(lambda: unit_root.make_prior(space, unit_root.root_prior(30, "jeffreys")))()
    state, factor = (
        jax.jit(unit_root.initial_state)(key, data, prior),
        jax.jit(linalg.factorize)(data.products),
    )
    vector, rows = jnp.ones(4), jnp.ones((3, 2))
    system, square = jnp.sin(jnp.arange(60.0) ** 2).reshape(30, 2), jnp.eye(2)
    products = moments.Moments(square, square, 2 * square, 9 * one)
    return {
        **seasonal_examples(key, series),
        **periodic_examples(key, series),
        **vec_examples(key, system),
        **robust_examples(key, series),
        **relation_examples(system),
        **{
            "_padded.length": jnp.array(25),
            "most_lags": 3,
            "places": 32,
            "make_data.length": jnp.array(25),
        },
        **dict.fromkeys(["ledger.first", "ledger.second", "counted"], jnp.ones((1, 1, 2), bool)),
        **dict.fromkeys(["cells", "pairs", "quantities"], 1),
        **{"ledger": ledger.empty_ledger(1, 1, 1), "losses": jnp.ones((1, 1, 2))},
        **{"likelihood": student.StudentKernel(one, one, 9.0), "estimate_root.prior": prior.root},
        **cointegration_examples(key, system),
        "log_density": jnp.sum,
        "evidence.draws": system.reshape(2, 15, 2),
        **dict.fromkeys(["at_draws", "arrivals"], system.T),
        **dict.fromkeys(["at_proposals", "departures", "noise"], vector),
        "chib_jeliazkov.log_density": one,
        "chosen": jnp.ones((2, 15), bool),
        "hegy_moments.terms": np.ones((1, 30)),
        "seasonal.trend": one,
        **dict.fromkeys(["error_correction.series", "_johansen.series", "draws"], system),
        **dict.fromkeys(["regression.data", "_gaussian.data"], products),
        **dict.fromkeys(["regression.state", "_gaussian.state"], regression.State(square, square)),
        **dict.fromkeys(["_matrix.value", "long_run"], square),
        **dict.fromkeys(["likelihood_ratio", "restrictions", "vec.trend"], one),
        **dict.fromkeys(["period", "max_breaks", "johansen_null.count"], 2),
        **dict.fromkeys(["function", "log_surprise"], lambda x: -jnp.sum(x**2)),
        "regression.prior": regression.flat_prior(products),
        "vec.lag_coefficients": square[None],
        **dict.fromkeys(["FittedNull.of.coefficients", "FittedNull.of.forcing"], series[:15]),
        "null": bootstrap.FittedNull(series[:2], series[:2], series, series, one),
        "breaks": 2,
        "union.trends": ("c",),
        "constraint": jnp.diff,
        "start": vector,
        "form": "ct",
        "min_regime": 6,
        distributions.InverseWishart: distributions.InverseWishart(9 * one, square),
        distributions.MatrixNormal: distributions.MatrixNormal(
            linalg.Factor(square, rows[0]), square, square
        ),
        fbst.GaussianTest: fbst.GaussianTest(30, 2, 2),
        **dict.fromkeys(
            ["value", "x", "lower", "upper", "root", "uniform", "share", "threshold"], one
        ),
        **dict.fromkeys(["variance", "squares", "count", "log_determinant", "temperature"], one),
        **dict.fromkeys(["right", "weights", "forcing", "Normal.log_density.value"], vector),
        "key": key,
        "keys": key[None],
        "seed": jnp.array(0),
        "replication": jnp.array(1),
        "purpose": Purpose.CHAINS,
        "series": series,
        "posterior_odds.series": series[:, None],
        "terms": terms,
        "columns": series[None],
        "trend": "ct",
        "arma.trend": one,
        "lags": 2,
        "max_lags": 2,
        "length": 30,
        "sweeps": 3,
        "criterion": "bic",
        "family": "normal",
        "errors": "garch",
        "state_of_model.lags": state.lags,
        "fitted_null.lags": state.lags,
        "dates": state.break_dates,
        "which": 0,
        "state": state,
        "data": data,
        "prior": prior,
        "space": space,
        "procedure": procedure,
        "make_prior.root": prior.root,
        "index": jnp.arange(3),
        "initial": series[:3],
        "lag_coefficients": series[:2],
        "moments": jax.jit(lambda: autoregression.adf_moments(series, terms, 2))(),
        "prefix": data,
        "bounds": jnp.array([0, 9, 27]),
        "matrix": data.products,
        "factor": factor,
        "gram": data.gram[..., -1],
        "cross": data.cross[..., -1],
        "precision": jnp.ones(2),
        "variance_prior": prior.variance,
        "pair": jnp.ones(2) / 2,
        "log_weight": jnp.sin,
        "Categorical.log_density.value": jnp.array(1),
        "kernel": gibbs.compose(lags=unit_root.propose_lags),
        "move": unit_root.propose_relocation,
        "times": 2,
        "proposal": jump.Proposal(state, one),
        "shape": (3,),
        "tally": tally.empty_tally((3,)),
        "outcome": tally.Outcome(rows, rows, rows > 0),
        "live": jnp.ones(2, bool),
        autoregression.RootFit: autoregression.fit_root(factor, 1),
        conjugate.Block: conjugate.integrate_block(
            data.gram[..., -1], data.cross[..., -1], jnp.ones(2)
        ),
        distributions.Categorical: distributions.Categorical(vector),
        distributions.InverseGamma: prior.variance,
        distributions.Normal: distributions.Normal(factor, vector, one),
        distributions.TruncatedNormal: distributions.TruncatedNormal(one, one, -one, one),
        student.StudentKernel: student.StudentKernel(one, one, 9 * one),
        unit_root.Evidence: unit_root.Evidence(rows, rows, rows),
        unit_root.Procedure: procedure,
        unit_root.RootPrior: prior.root,
    }


def seasonal_examples(key, series):
    model, space = seasonal_unit_root, seasonal_unit_root.ModelSpace(30, 2, "ct", 0, 1, 1)
    prior = jax.jit(lambda: model.make_prior(space))()
    state = jax.jit(lambda: model.initial_state(key, 2, prior))()
    states = jax.tree.map(lambda x: jnp.broadcast_to(x, (2, 8, *x.shape)), state)
    own = {"space": space, "prior": prior, "state": state, "states": states}
    return {
        **{f"seasonal_unit_root.{name}": value for name, value in own.items()},
        **{"pi": state.pi, "roots": state.roots, "shift": state.roots[0]},
        **{"rows": 5, "chains": 2, "warmup": 2, "root_probabilities.draws": 4},
        "draw_levels.weights": jnp.ones(space.rows),
        "root_probabilities.series": series[:, None],
        model.Weights: prior.weights,
        model.Prior: prior,
        "Prior.allows.trend": state.trend,
    }


def periodic_examples(key, series):
    space = periodic.ModelSpace(30, 2, "c", 2, 1, 3)
    data, prior = jax.jit(
        lambda: (periodic.make_data(series, space), periodic.pooled_prior(space))
    )()
    state, phi = jax.jit(periodic.initial_state)(key, data, prior), jnp.ones((2, 2))
    models, law = (
        jax.tree.map(jnp.zeros_like, jax.eval_shape(*call))
        for call in [
            (periodic.enumerate_models, data, prior),
            (periodic.coefficient_conditional, state, data, prior),
        ]
    )
    own = {"space": space, "data": data, "prior": prior, "state": state, "count": jnp.array(28)}
    own |= {"coefficients": state.coefficients[..., None], "variance": jnp.ones(1)}
    first = space._replace(max_order=1)
    return {
        **{f"periodic.{name}": value for name, value in own.items()},
        **{
            "periodicity.coefficients": phi,
            "phi": phi,
            "recent": phi[0],
            "probabilities": phi[0] / 2,
        },
        **{
            "models": models,
            "groups": 2,
            "each": 2,
            "horizon": 3,
            "size": 3,
            "root_tests.draws": 4,
        },
        **dict.fromkeys(["ratio", "freedom", "offset", "Predictive.rescale.scale"], jnp.array(5.0)),
        "root_tests.data": jax.jit(periodic.make_data, static_argnums=1)(series, first),
        "root_tests.prior": periodic.independent_prior(first),
        "_regression.shared": state.shared,
        "_regression.noise": jnp.ones((4, 3)),
        "predictive.value": phi[0],
        periodic.Coefficients: law,
        periodic.Models: models,
        Predictive: Predictive(phi, phi, phi[0] / 2),
    }


def cointegration_examples(key, system):
    model, square, spaces = seasonal_cointegration, jnp.eye(2), (jnp.eye(3),) * 3
    laws = {
        "covariance": distributions.InverseWishart(jnp.array(4.0), square),
        "shrinkage": distributions.InverseGamma(jnp.array(1.0), jnp.array(1.0)),
    }

    def build():
        prior = model.make_prior((1, 1, 1), spaces, **laws)
        data, state = model.make_data(jnp.ones((17, 9)), prior), model.draw_prior(key, prior, 1)
        law = model.vectors_conditional(state, data, prior, 0)[0]
        return prior, data, state, model.draw_prior(key, prior, 1, (4,)), law

    prior, data, state, batch, law = jax.tree.map(jnp.zeros_like, jax.eval_shape(build))
    own = {**laws, "prior": prior, "data": data, "state": state, "series": system, "lags": 1}
    own |= {"trend": "rt", "terms": jnp.ones((5, 30)), "columns": jnp.ones((17, 9)), "chains": 4}
    block = {"gram": spaces[0], "precision": spaces[0], "matrix": square, "active": square[0] > 0}
    return {
        **{f"seasonal_cointegration.{name}": value for name, value in own.items()},
        **{f"reduced_rank.{name}": value for name, value in block.items()},
        **dict.fromkeys(["vectors", "residuals"], state.vectors[0]),
        **dict.fromkeys(["loadings", "whitening", "impacts", "var.recent", "normals"], square),
        **dict.fromkeys(["scales", "inverse_gammas"], square[0]),
        **dict.fromkeys(["var.coefficients", "lagged"], jnp.ones((2, 2, 2))),
        **dict.fromkeys(["filtered", "responses", "var.forcing"], jnp.ones((4, 2, 2))),
        **{"frequency": 2, "parts": 1, "direction": 0, "seasonal": True, "centred": True},
        **{"ranks": (1, 1, 1), "space_covariances": spaces, "directions": data.directions[0]},
        **{"factors": ((1, -1),), "multiplicities": jnp.ones(1, int), "particles": square},
        "anneal.state": batch,
        "seasonal_vec.lag_coefficients": square[None],
        "advance": lambda key, particles, old, new: (particles, particles[0]),
        "draw_others": lambda key: square,
        "particles.count": lambda normals, others: jnp.sum(normals > 0, axis=0),
        model.Data: data,
        model.Prior: prior,
        reduced_rank.VectorLaw: law,
    }


def vec_examples(key, system):
    square, law = jnp.eye(2), distributions.TruncatedInverseGamma(jnp.array(2.0), jnp.array(1.0))
    laws = {
        "covariance": distributions.InverseWishart(jnp.array(4.0), square),
        "shrinkage": distributions.InverseGamma(jnp.array(1.0), jnp.array(1.0)),
    }

    def build():
        cycles = vec.Cycles(1, True, vec.SpacePrior(square, 0.5, law))
        prior = vec.make_prior(2, 1, *laws.values(), cycles=cycles)
        data, state = (
            vec.make_data(jnp.ones((7, 9)), jnp.ones((1, 9)), prior),
            vec.draw_prior(key, prior, 1, 1),
        )
        return (
            prior,
            data,
            state,
            vec.draw_prior(key, prior, 1, 1, (4,)),
            vec.loadings_conditional(state, data, prior),
        )

    prior, data, state, batch, conditional = jax.tree.map(jnp.zeros_like, jax.eval_shape(build))
    own = {"prior": prior, "data": data, "state": state, "series": system, "lags": 1, "chains": 4}
    own |= {
        "count": 2,
        "rank": 1,
        "terms": 1,
        "columns": 1,
        "rows": slice(3),
        "weights": jnp.ones((7, 2)),
    }
    own |= {"shrinkage": jnp.array(1.0), "tightness": jnp.array(1.0), "exponent": 0.5}
    return {
        **{f"vec.{name}": value for name, value in own.items()},
        **{
            **{f"vec.make_prior.{name}": law for name, law in laws.items()},
            "vec.make_prior.space": None,
            "VectorLaw.sample.log_weight": jnp.sum,
        },
        **{"vec.make_data.columns": jnp.ones((7, 9)), "vec.make_data.terms": jnp.ones((1, 9))},
        **{
            "vec.anneal.state": batch,
            **dict.fromkeys(["Prior.live_lags.rows", "Prior.live_short_run.rows"], 2),
            "vec.restricted": False,
            "vec.regression_columns.restricted": system[:, 0],
        },
        **{
            "bingham.value": square,
            "bingham.rows": True,
            "bingham.columns": True,
            "form": "strong",
        },
        **{
            "_vahid_engle.rank": 1,
            "_vahid_engle.series": system,
            "_vahid_engle.count": 2,
            "log_marginal_constant.rows": 9,
        },
        bingham.BinghamVonMisesFisher: bingham.BinghamVonMisesFisher(square, ((square, square),)),
        distributions.TruncatedInverseGamma: law,
        vec.Conditional: conditional,
        vec.Data: data,
        vec.Prior: prior,
        vec.SpacePrior: prior.space,
    }


def relation_examples(system):
    found = jax.jit(classical.relations, static_argnums=(1, 2))(system, "c", 1)
    own = {"series": system, "trend": "c", "lags": 1, "rank": 1, "regressors": None}
    own |= {"free": found, "found": found, "rows": 28, "max_lags": 1, "exogenous": 1}
    own |= {"basis": jnp.eye(2), "order": np.arange(2), "orders": (2, 1), "shift": "regime"}
    modules = "_relations", "_residual_based", "_ardl"
    return {
        **{f"{module}.{name}": value for module in modules for name, value in own.items()},
        "lag_criteria.criterion": "aic",
        "gregory_hansen.trim": 0.3,
    }


def robust_examples(key, series):
    model = robust_unit_root
    scaled, _, _, data = jax.jit(model.standardize, static_argnums=(1, 2))(series, "ct", 4)
    prior = jax.tree.map(jnp.asarray, model.make_prior("ct", 4))
    state = jax.jit(model.initial_state)(key, scaled, data, prior)
    own = {"state": state, "data": data, "prior": prior, "warmup": 1, "draws": 2, "period": 4}
    own |= dict.fromkeys(["values", "normals", "log_odds"], series)
    own |= {"make_prior.start": 0.5, "make_prior.p_unit_root": 0.5}
    return {
        **{f"robust_unit_root.{name}": value for name, value in own.items()},
        model.RootWeights: jax.jit(model.root_weights)(state, data, prior),
    }


def traced_call(function, arguments):
    """The call as a function of every array among the arguments, and those arrays."""
    traced = {
        name: value
        for name, value in arguments.items()
        if all(isinstance(leaf, jax.Array) for leaf in jax.tree.leaves(value))
    }
    leaves, structure = jax.tree.flatten(traced)

    def call(*leaves):
        found = function(**{**arguments, **structure.unflatten(leaves)})
        step = getattr(found, "step", found)
        if callable(step):  # a builder: what it builds is the kernel
            found = step(**arguments_for(step, function))
        return jax.tree.leaves(found)

    return jax.jit(call), leaves


def export(function, arguments):
    call, leaves = traced_call(function, arguments)
    return jax.export.export(call, platforms=["cuda"])(*leaves).mlir_module()


def arguments_for(function, home, owner=None):
    """``home`` is the public function whose name and module say what an argument means."""
    known, arguments = examples(), {}
    for name, parameter in inspect.signature(function).parameters.items():
        modules = home.__module__.split(".")[:0:-1]
        homes = *(f"{module}.{home.__name__}" for module in modules), home.__qualname__, *modules
        spellings = [owner] if name == "self" else [*(f"{home}.{name}" for home in homes), name]
        if matches := [known[spelling] for spelling in spellings if spelling in known]:
            arguments[name] = matches[0]
        else:
            optional = (
                parameter.default is not parameter.empty or parameter.kind == parameter.VAR_KEYWORD
            )
            assert optional, f"add an example of {name!r}"
    return arguments


@pytest.mark.eight
@pytest.mark.usefixtures("unoptimized")
@pytest.mark.parametrize(("owner", "function"), list(public_functions()))
def test_kernel_exports_for_cuda_and_its_library_calls_run_on_eight_devices(owner, function):
    arguments = arguments_for(function, function, owner)
    text = export(function, arguments)
    assert "callback" not in text
    if re.search("cusolver|cholesky|triangular_solve", text):
        assert_same_on_one_device_and_on_eight(function, arguments)


def assert_same_on_one_device_and_on_eight(function, arguments):
    """Each device gets a batch of 2,048, at which batched LAPACK has hung."""
    call, leaves = traced_call(function, arguments)

    def block(_, numbers, leaves):
        def one(number):
            keyed = (jax.dtypes.issubdtype(x.dtype, jax.dtypes.prng_key) for x in leaves)
            own = [
                jnp.vectorize(jax.random.fold_in)(x, number)
                if key
                else jnp.where(number < 0, ~x if x.dtype == bool else -x, x)
                for x, key in zip(leaves, keyed, strict=True)
            ]
            found = map(jnp.asarray, call(*own))
            return [jax.random.key_data(x) if x.dtype.name.startswith("key") else x for x in found]

        return jax.vmap(one)(numbers)

    numbers = np.arange(8 * 2048)
    spread = Runner.on(8, False).map(block, None, numbers, leaves, block=2048)
    alone = Runner.on(1, False).map(block, None, numbers[::8], leaves, block=2048)
    for one, other in zip(alone, spread, strict=True):
        np.testing.assert_allclose(other[::8], one, rtol=1e-9, atol=1e-12)


def test_the_export_catches_a_host_callback():
    def kernel(x):
        return jax.pure_callback(abs, x, x)

    with pytest.raises(ValueError, match="cuda"):
        export(kernel, {"x": jnp.ones(2)})
