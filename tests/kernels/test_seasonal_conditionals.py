"""Check 1: every conditional, ratio and marginal against a joint density written from the paper."""

import functools
import math

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special

import seasonal_oracle as oracle
from jaxts_kernels.models import seasonal_unit_root as model
from jaxts_kernels.models.seasonal_unit_root import _dynamics, _levels
from montecarlo import assert_rate

pytestmark = pytest.mark.usefixtures("unoptimized")

PROPER = {
    "trend_variance": 0.3,
    "shift_variance": 2.0,
    "lag_variance": 0.2,
    "variance_shape": 3.0,
    "variance_scale": 2.0,
}
FLAT = {name: 0.0 if name.startswith("variance") else math.inf for name in PROPER}
QUARTERLY = model.ModelSpace(37, 4, "ct", 0, 3, 1)
CASES = {
    "no root": (PROPER, [], 3, 11),
    "annual root, fewer lags": (PROPER, [1], 1, 0),
    "two roots, no shift": (PROPER, [0, 2], 0, 26),
    "all roots, last date": (PROPER, [0, 1, 2], 2, 25),
    "flat prior": (FLAT, [2], 3, 7),
    "flat prior, no shift": (FLAT, [], 3, 26),
}
LAWS = {
    "means": model.means_conditional,
    "trend": model.trend_conditional,
    "shifts": model.shifts_conditional,
    "variance": model.variance_conditional,
    "date": model.date_conditional,
    "lag_coefficients": model.lag_conditional,
}


def a_state(rng, space, frequencies, lags, date):
    period = space.period
    roots = np.isin(np.arange(period // 2 + 1), frequencies)
    return model.State(
        roots,
        oracle.draw_pi(rng, roots, period, radius=0.9),
        np.array(lags),
        0.3 * rng.normal(size=space.max_lags) * (np.arange(space.max_lags) < lags),
        np.array(date),
        rng.normal(size=period),
        0.1 * rng.normal(size=int(space.trend == "ct")),
        rng.normal(size=period) * (date < space.date_count),
        np.array(1 + rng.random()),
    )


class Case:
    """Two states of one model, and a series."""

    def __init__(self, stated, frequencies, lags, date, space=QUARTERLY):
        rng = np.random.default_rng(0)
        self.stated, self.prior = stated, model.make_prior(space, **stated)
        self.state = a_state(rng, space, frequencies, lags, date)
        self.other = a_state(rng, space, frequencies, lags, date if date == space.date_count else 5)
        self.series = rng.normal(size=space.length)
        self.arguments = self.state, self.series, self.prior

    def weights(self, state):
        combination, weights = state.roots @ 2 ** np.arange(len(state.roots)), self.prior.weights
        roots = weights.roots[combination] - model.log_volumes(len(state.pi))[combination]
        return float(roots + weights.lags[state.lags] + weights.dates[state.date])

    def joint(self, **changes):
        state = self.state._replace(**changes)
        return oracle.log_density(state, self.series, self.stated) + self.weights(state)

    def by_date(self):
        states = [self.state._replace(date=date) for date in range(len(self.prior.weights.dates))]
        return np.array(
            [
                oracle.log_density_of_dynamics(s, self.series, self.stated) + self.weights(s)
                for s in states
            ]
        )


@pytest.fixture(params=CASES, scope="module")
def case(request):
    return Case(*CASES[request.param])


compiled = functools.cache(jax.jit)


def test_the_joint_density(case):
    assert compiled(model.log_density)(*case.arguments) == pytest.approx(case.joint(), abs=1e-8)


def conditional_gains(other, state, series, prior):
    laws = {name: law(state, series, prior) for name, law in LAWS.items()}
    return {
        name: law.log_density(getattr(other, name)) - law.log_density(getattr(state, name))
        for name, law in laws.items()
    }


def test_the_papers_conditionals(case):
    for name, gain in compiled(conditional_gains)(case.other, *case.arguments).items():
        expected = case.joint(**{name: getattr(case.other, name)}) - case.joint()
        assert gain == pytest.approx(expected, abs=1e-8), name


def test_the_metropolis_step(case):
    """Its ratio is the joint's over that of the least-squares law, which is the likelihood's."""
    state, series, prior = case.arguments
    keys = jax.random.split(jax.random.key(0), 50)
    found = compiled(proposals)(keys, state, series, prior)

    def likelihood(pi):
        deviations = (
            series
            - oracle.design(state, len(series)) @ np.r_[state.means, state.trend, state.shifts]
        )
        errors = oracle.filter_matrix(state._replace(pi=pi), len(series)) @ deviations
        return oracle.log_normal(errors, state.variance)

    for pi, log_ratio in zip(np.asarray(found.state.pi), found.log_ratio.tolist(), strict=True):
        expected = -np.inf
        if np.abs(np.roots(oracle.stationary_part(pi, state.roots))).max(initial=0) < 1:
            expected = case.joint(pi=pi) - case.joint() - likelihood(pi) + likelihood(state.pi)
        assert log_ratio == pytest.approx(expected, abs=1e-7)


def proposals(keys, *arguments):
    return jax.vmap(lambda key: model.propose_pi(key, *arguments))(keys)


def marginals(*arguments):
    return model.log_marginal(*arguments), model.date_probabilities(*arguments)


def assert_marginals(case):
    marginal, dates = compiled(marginals)(*case.arguments)
    expected = case.by_date()
    assert marginal == pytest.approx(special.logsumexp(expected), abs=1e-8)
    np.testing.assert_allclose(dates, special.softmax(expected), rtol=1e-7)


def test_all_dates_at_once(case):
    assert_marginals(case)


@pytest.mark.parametrize(
    ("length", "period", "trend", "lags"), [(62, 12, "ct", 2), (390, 3, "c", 0)]
)
@pytest.mark.slow
def test_all_dates_at_other_periods(length, period, trend, lags):
    assert_marginals(
        Case(PROPER, [1], lags, 4, model.ModelSpace(length, period, trend, 0, lags, 1))
    )


def levels_density(state, series, prior):
    levels = _levels.regress_on_levels(state, series, prior)
    variance, block = _levels.laws_given_date(state, levels, prior)
    starting = jnp.roll(state.shifts, -state.date)
    shifts = block.coefficients(jnp.ones(1), state.variance).log_density(starting)
    rest = _levels.means_and_trend_law(state, levels, starting)
    return (
        variance.log_density(state.variance)
        + shifts * (state.date < QUARTERLY.date_count)
        + rest.log_density(jnp.append(state.means, state.trend))
    )


def test_the_levels_given_the_date(case):
    expected = case.joint() - case.by_date()[case.state.date]
    assert compiled(levels_density)(*case.arguments) == pytest.approx(expected, abs=1e-8)


def dynamics_density(target, state, series, prior):
    """Of the target's pi, means and lag coefficients; and of its lags given its pi and means."""
    dynamics = _dynamics.regress_on_lags(state, series, prior)
    place = _dynamics.evaluate(target.roots, target.pi, state, dynamics, prior)
    correction = target.means - state.means
    counts, law = _dynamics.lag_laws(target, dynamics, correction, prior)
    lagged = law._replace(active=jnp.arange(3) < target.lags).log_density(target.lag_coefficients)
    moved = (
        place.log_weight
        + _dynamics.means_law(place, state.variance).log_density(correction)
        + lagged
    )
    return moved, counts.log_density(target.lags) + lagged


def test_the_collapsed_moves_of_pi_and_the_lags(case):
    state, rng = case.state, np.random.default_rng(1)

    def gains(**changes):
        found = [
            compiled(dynamics_density)(s, *case.arguments)
            for s in (state._replace(**changes), state)
        ]
        return np.subtract(*found), case.joint(**changes) - case.joint()

    for frequencies in ([], [0], [1, 2]):
        new = a_state(rng, QUARTERLY, frequencies, state.lags, 0)._asdict()
        found, expected = gains(**{k: new[k] for k in ("roots", "pi", "means", "lag_coefficients")})
        assert found[0] == pytest.approx(expected, abs=1e-8)
    for lags in range(4):
        new = a_state(rng, QUARTERLY, [], lags, 0)
        found, expected = gains(lags=new.lags, lag_coefficients=new.lag_coefficients)
        assert found[1] == pytest.approx(expected, abs=1e-8)


def test_the_volumes_of_the_quarterly_regions():
    np.testing.assert_allclose(np.exp(model.log_volumes(4))[[0, 1, 4, 2]], [8 / 9, 8 / 3, 8 / 3, 2])


@pytest.mark.parametrize("frequencies", [[0, 1, 2, 3, 6], [1, 2, 3, 4, 5], [0, 2, 3, 4, 5]])
def test_monthly_regions_against_their_polynomials_roots(frequencies):
    roots, rng, count = np.isin(np.arange(7), frequencies), np.random.default_rng(0), 4000
    inside = np.array([oracle.draw_pi(rng, roots, 12) for _ in range(300)])
    free, reach = inside.any(axis=0), 2 * np.abs(inside).max(axis=0)
    points = reach * rng.uniform(-1, 1, (count, 12))
    expected = [np.abs(np.roots(oracle.stationary_part(pi, roots))).max() < 1 for pi in points]
    found = compiled(are_stationary)(points, roots)
    assert found.tolist() == expected
    volume = np.exp(model.log_volumes(12)[roots @ 2 ** np.arange(7)])
    assert_rate(np.mean(expected), volume / np.prod(2 * reach[free]), count)


def are_stationary(points, roots):
    return jax.vmap(model.is_stationary, (0, None))(points, roots)
