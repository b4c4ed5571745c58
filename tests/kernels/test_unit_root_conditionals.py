"""Check 1: every conditional, and every move's ratio, against the joint density."""

import dataclasses
import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from jaxts_kernels.autoregression import trend_terms
from jaxts_kernels.models import unit_root as model
from jaxts_kernels.models.unit_root._root import log_correction, root_mixture
from jaxts_kernels.moments import temper
from montecarlo import FALSE_ALARM
from oracle import autoregression, root_density

pytestmark = pytest.mark.usefixtures("unoptimized")

SPACE = model.ModelSpace(40, "ct", min_lags=1, max_lags=3, max_breaks=3, min_regime=5)
SERIES = autoregression(0, 40, 0.7, shift=1.0)
joint = jax.jit(model.log_density)


def make_state(seed, lags=2, dates=(9, 22, 36), root=0.6, variance=1.3):
    rng = np.random.default_rng(seed)
    regimes = np.array([0, *dates]) < SPACE.rows
    lagged, deterministic = (
        rng.normal(size=3) * (np.arange(3) < lags),
        rng.normal(size=(2, 4)) * regimes,
    )
    return model.State(*map(jnp.asarray, (lags, dates, root, variance, lagged, deterministic)))


@pytest.fixture(scope="module", params=[("flat", 1), ("normal", 1), ("jeffreys", 1), ("flat", 0.3)])
def setting(request):
    family, temperature = request.param
    root = model.root_prior(40, family, p_unit_root=0.3, lower=-0.5, mean=0.8, sd=0.4)
    prior = model.make_prior(
        SPACE, root, coefficient_variance=2.0, variance_shape=3.0, variance_scale=2.0
    )
    return temper(
        model.make_data(jnp.asarray(SERIES), trend_terms("ct", 40), 3), temperature
    ), prior


@jax.jit
def log_conditionals(state, data, prior):
    """Of each block in turn, where each integrates out those listed before it."""
    return {
        "regimes": model.regime_conditional(state, data, prior).log_density(
            state.regime_coefficients
        ),
        "lags": model.lag_conditional(state, data, prior).log_density(state.lag_coefficients),
        "date": model.date_conditional(1, state, data, prior).log_density(state.break_dates[1]),
        "variance": model.variance_conditional(state, data, prior).log_density(state.variance),
        "root": root_mixture(state, data, prior).log_density(state.root),
        "correction": log_correction(state.root, prior.root),
    }


def remainder(state, blocks, data, prior):
    """The joint density with ``blocks`` divided out, which must no longer depend on them."""
    found = log_conditionals(state, data, prior)
    return float(joint(state, data, prior) - sum(found[block] for block in blocks))


def test_the_joint_density_is_the_models(setting):
    data, prior = setting
    state, rows = make_state(1), np.arange(4, 40)
    psi, deterministic = np.asarray(state.lag_coefficients), np.asarray(state.regime_coefficients)
    regime = np.searchsorted([9, 22], rows - 4, side="right")
    mean = (deterministic[:, regime] * trend_terms("ct", 40)[:, rows]).sum(axis=0) + 0.6 * SERIES[
        rows - 1
    ]
    mean += sum(psi[j] * np.diff(SERIES)[rows - j - 2] for j in range(2))
    expected = (
        data.observations / 36 * stats.norm.logpdf(SERIES[rows], mean, np.sqrt(1.3)).sum()
        + stats.norm.logpdf([*psi[:2], *deterministic[:, :3].ravel()], 0, np.sqrt(2 * 1.3)).sum()
        + stats.invgamma.logpdf(1.3, 3, scale=2)
        + np.log(0.7 * root_density(prior.root.family, 40, -0.5, 0.8, 0.4)(0.6))
        + np.log(1 / 3 * (0.25 / 1.875) / 253)  # 253 ways to place two breaks
    )
    assert joint(state, data, prior) == pytest.approx(float(expected), abs=1e-8)
    assert joint(make_state(1, dates=(9, 13, 36)), data, prior) == -np.inf


@pytest.mark.parametrize(
    ("blocks", "change"),
    [
        (["regimes"], {}),
        (["regimes", "date"], {"dates": (9, 29, 36)}),
        (["regimes", "lags"], {}),
        (["regimes", "lags", "variance"], {"variance": 0.4}),
        (["regimes", "lags", "root", "correction"], {"root": 0.1}),
        (["regimes", "lags", "root", "correction"], {"root": 1.0}),
    ],
)
def test_each_conditional_matches_the_joint(setting, blocks, change):
    first, second = make_state(1), make_state(2, **change)
    if "lags" not in blocks:
        second = second._replace(lag_coefficients=first.lag_coefficients)
    assert remainder(first, blocks, *setting) == pytest.approx(
        remainder(second, blocks, *setting), abs=1e-8
    )


def free_dates(dates):
    present = [date for date in dates if date < SPACE.rows]
    return sum(
        np.diff(sorted([0, *present, date, SPACE.rows])).min() >= 5 for date in range(SPACE.rows)
    )


@functools.partial(jax.jit, static_argnums=0)
def propose(move, state, data, prior):
    keys = jax.random.split(jax.random.key(0), 80)
    return jax.vmap(move, (0, None, None, None))(keys, state, data, prior)


@pytest.mark.parametrize("dates", [(36, 36, 36), (9, 22, 36), (9, 18, 27)])
def test_each_moves_ratio_matches_the_joint(setting, dates):
    state, kinds = make_state(1, dates=dates), set()
    count = sum(date < SPACE.rows for date in dates)
    proposals = jax.device_get(propose(model.propose_model, state, *setting))
    for i in np.flatnonzero(proposals.log_ratio != -np.inf):
        lags, new_dates, root = (part[i] for part in proposals.state[:3])
        born = int((new_dates < SPACE.rows).sum()) - count
        odds = (
            free_dates(dates) / (count + 1)
            if born > 0
            else count / free_dates(new_dates)
            if born
            else 1
        )
        # Under the Jeffreys prior the root's mixture is a proposal, so the same terms divide out.
        ends = [make_state(2, lags, tuple(new_dates), root), state]
        there, here = (remainder(end, ["regimes", "lags", "root"], *setting) for end in ends)
        assert proposals.log_ratio[i] == pytest.approx(there - here + np.log(odds), abs=1e-8)
        kinds.add("lags" if lags != state.lags else born)
    assert kinds == {0: {1, "lags"}, 2: {1, -1, 0, "lags"}, 3: {-1, 0, "lags"}}[count]


@pytest.mark.parametrize(("trend", "variance"), [("c", 1.3), ("ct", 1.3), ("ct", 0.02)])
def test_a_date_from_rounded_weights_has_its_conditional_law(trend, variance):
    """On padded data. A rejected draw stays at a date of its own, so the others are compared."""
    space, count, terms = dataclasses.replace(SPACE, trend=trend), 200_000, trend_terms(trend, 40)
    prior, state = model.make_prior(space, model.root_prior(40)), make_state(1, variance=variance)
    plain = state._replace(break_dates=jnp.array([5, 36, 36]))
    law = model.date_conditional(0, plain, model.make_data(SERIES, terms, 3), prior)
    padded = model.make_data(np.pad(SERIES, (0, 9)), np.pad(terms, ((0, 0), (0, 9))), 3, 40)
    state = state._replace(break_dates=jnp.array([5, 45, 45]))
    draw = jax.jit(jax.vmap(model.draw_break_date, (0, None, None, None)))
    dates = np.asarray(draw(jax.random.split(jax.random.key(0), count), state, padded, prior)[1])
    assert (dates[:, 1:] == 45).all()
    moved, weights = dates[dates[:, 0] != 5, 0], np.asarray(law.weights.at[5].set(0))
    assert len(moved) > 0.9 * count * weights.sum() / law.weights.sum()
    found, chances = np.bincount(moved, minlength=37), weights / weights.sum()
    for tail in (
        stats.binom.cdf(found, len(moved), chances),
        stats.binom.sf(found - 1, len(moved), chances),
    ):
        assert tail.min() > FALSE_ALARM / 2 / len(chances)
