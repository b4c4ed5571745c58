"""The robust sampler passes the four checks: conditionals, joint law, second route and batch.

The prior and the series are simulated here in NumPy, from the model's equations.
"""

import functools
import itertools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import linalg, signal, special, stats

from jaxts._runtime.compilation import jit
from jaxts_kernels.chains import run_chain
from jaxts_kernels.distributions import InverseGamma
from jaxts_kernels.gibbs import compose
from jaxts_kernels.models import robust_unit_root as model
from jaxts_kernels.streams import Purpose, stream
from montecarlo import assert_mean, z_limit, z_scores

LENGTH, PLACES, PERIOD, NODES = 18, 20, 3, 12
GAPS, TILT = [4, 9, 10], np.array([-0.8, 0.6, 0, 0, 0, 0])
KEY = 0, Purpose.CHAINS, 0
PRIOR = model.make_prior("ct", PERIOD, arma=0.5)._replace(
    freedom_chances=np.array([0.3, 0.1, 0.1, 0.1, 0.1, 0.1, 0.2]),
    events=model.EventPrior(*np.array([[0.7, 0.7, 0.5], [0, 2, 5], [3, 3, 0.7]]), 8.0),
    variance_breaks=model.EventPrior(*np.array([[0.9], [3.0], [0.6]]), 12.0),
    variance=InverseGamma(6.0, 5.0),
    term_precision=0.5,
)


def make_data():
    values = np.where(np.isin(np.arange(PLACES), GAPS), np.nan, np.sin(np.arange(PLACES) ** 2))
    return jax.device_get(
        jit(model.standardize, (1, 2))(values[:, None], "ct", PERIOD, LENGTH).data
    )


def draw_events(rng, law, slots):
    chances = law.expected / slots
    kind = rng.choice(len(chances) + 1, slots, p=[1 - chances.sum(), *chances])
    margin = law.margin[kind - 1]
    date = rng.integers(margin, LENGTH - np.maximum(margin, 1), endpoint=True)
    size = law.scale[kind - 1] * rng.standard_t(law.freedom, slots)
    return model.Events(*(np.where(kind > 0, x, 0.0) for x in (kind, date, size)))


def polynomial(arma, period):
    lags = np.zeros(0)
    for partial in arma[1:5]:
        lags = np.append(lags - partial * lags[::-1], partial)
    return np.convolve([1, *-lags], [1, *[0] * (period - 1), -arma[5]])


def draw_jointly(rng, seasons):
    time, root, offset = np.arange(PLACES), 1.0, rng.random()
    if rng.random() < 0.5:
        gap, is_flat = 0, rng.random() < PRIOR.flat_share
        while not 1 / LENGTH < gap < 2:
            gap = 2 * rng.random() if is_flat else np.exp(rng.logistic(0, 0.5)) * 12 / LENGTH
        root, offset = 1 - gap, NODES * np.log(gap * LENGTH) / np.log(2 * LENGTH) % 1
    sizes = 2 * rng.beta(2, 2, 6) - 1
    signs = np.where(2 * rng.random(6) < 1 + TILT * sizes, 1, -1)
    arma = (rng.random(6) < PRIOR.arma_chances) * 0.9 * signs * sizes
    events, breaks = draw_events(rng, PRIOR.events, 3), draw_events(rng, PRIOR.variance_breaks, 2)
    variance = PRIOR.variance.scale / rng.gamma(PRIOR.variance.shape)
    steps = sum(size * (time >= date) for _, date, size in zip(*breaks, strict=True))
    sds = np.sqrt(variance) * np.exp(steps - steps[:LENGTH].mean())
    freedom = rng.choice(7, p=PRIOR.freedom_chances)
    half = model.DEGREES_OF_FREEDOM[freedom] / 2
    weights = np.ones(PLACES) if freedom == 6 else rng.gamma(half, 1 / half, PLACES)
    lags, kind = polynomial(arma, PERIOD), rng.choice(3, p=PRIOR.start_chances)
    stationary = (
        0 if root == 1 else ((1 + arma[0]) * (1 - arma[5]) / lags.sum()) ** 2 / (1 - root**2)
    )
    start = rng.normal(0, sds[0] * np.sqrt(1e-4 + PRIOR.start_variances[kind] * stationary))
    short_run = signal.lfilter([1, arma[0]], lags, rng.normal(0, sds / np.sqrt(weights)))
    terms, means = rng.normal(0, PRIOR.term_precision**-0.5, (2, 2))
    series = signal.lfilter([1], [1, -root], short_run) + start * root ** (time + 1)
    series += terms[0] + terms[1] * time + seasons @ means
    for which, date, size in zip(*events, strict=True):
        bend = np.maximum(time - date, 0) - time * (LENGTH - 1 - date) / (LENGTH - 1)
        series += size * [0, time == date, time >= date, bend][int(which)]
    return model.State(
        series,
        root,
        offset,
        terms,
        start,
        kind,
        means,
        arma,
        events,
        variance,
        breaks,
        freedom,
        weights,
        0,
    )


@functools.cache
def joint_draws(count):
    rng, data = np.random.default_rng(0), make_data()
    each = [draw_jointly(rng, data.seasons) for _ in range(count)]
    return jax.tree.map(lambda *x: np.stack(x, -1).astype(float), *each), data


@jit
def _gaps(old, data):
    """Return, for each draw, the change in the joint and in the conditional between two values."""
    key, gaps = stream(*KEY), {}

    def gap(new):
        return jnp.sum(model.log_joint(new, data, PRIOR) - model.log_joint(old, data, PRIOR))

    law, new = (
        model.variance_conditional(old, data, PRIOR),
        model.draw_variance(key, old, data, PRIOR),
    )
    gaps["variance"] = (
        gap(new),
        jnp.sum(law.log_density(new.variance) - law.log_density(old.variance)),
    )

    law, new = model.weights_conditional(old, data), model.draw_weights(key, old, data, PRIOR)
    each = [law.log_density(1 / one.weights) - 2 * jnp.log(one.weights) for one in (new, old)]
    gaps["weights"] = gap(new), jnp.sum((each[0] - each[1])[:LENGTH], where=old.freedom < 6)

    law = model.seasonal_conditional(old, data, PRIOR)
    new = model.draw_seasonal_means(key, old, data, PRIOR)
    gaps["seasons"] = (
        gap(new),
        law.log_density(new.seasonal_means) - law.log_density(old.seasonal_means),
    )

    normals = jax.random.normal(key, old.series.shape) * data.missing
    new, mean = (model.fill_gaps(x, old, data) for x in (normals, 0 * normals))
    gaps["gaps"] = gap(new) - gap(mean), -jnp.sum(normals**2) / 2

    def log_density(state):
        found = model.root_weights(state, data, PRIOR)
        chosen = (jnp.abs(found.roots - state.root) < 1e-12) & (
            jnp.arange(3)[:, None, None] == state.start_kind
        )
        terms = jnp.vstack([state.terms, state.start])
        log_weights = found.log_scale + jnp.log(jnp.sum(found.weights * chosen, (0, 1)))
        return log_weights.sum() + model.terms_conditional(state, data, PRIOR).log_density(terms)

    new = model.draw_root(key, old, data, PRIOR)
    gaps["root"] = gap(new), log_density(new) - log_density(old)
    return gaps


@pytest.mark.slow
def test_each_draw_follows_the_joint_density():
    state, data = joint_draws(16)
    for name, (joint, conditional) in jax.device_get(_gaps(state, data)).items():
        assert abs(joint) > 0.01, name
        assert conditional == pytest.approx(joint, abs=1e-6), name


def features(state, data):
    """Return bounded functions of the unknowns and the series, a column for each."""
    scaled = model.errors(state, data) * jnp.sqrt(model.precisions(state, data))
    found = [state.root, state.root == 1, state.offset, state.offset**2, state.start_kind]
    found += [
        state.freedom,
        state.freedom == 0,
        jnp.log(state.variance),
        jnp.tanh(state.start) ** 2,
    ]
    found += [
        *state.terms**2,
        *state.seasonal_means**2,
        *state.arma,
        *state.arma**2,
        *(state.arma == 0),
    ]
    found += [*jnp.tanh(scaled[:LENGTH]) ** 2, jnp.tanh(scaled[1:] * scaled[:-1]).sum(0)]
    found += [state.weights[:LENGTH].mean(0), jnp.tanh(scaled**2 * state.weights).sum(0)]
    for events, kinds in (state.events, 3), (state.variance_breaks, 1):
        for kind in range(1, kinds + 1):
            each = 1, events.date, (events.date - 9) ** 2, jnp.tanh(events.size / 2) ** 2
            found += [jnp.sum((events.kind == kind) * x, 0) for x in each]
    return jnp.array(found, float).T


def _drift(kernel, sweeps, number, state, data):
    keys = jax.random.split(stream(0, Purpose.CHAINS, number), sweeps)
    last, info = jax.lax.scan(lambda state, key: kernel(key, state, data, PRIOR), state, keys)
    failed = jnp.any(jnp.array([one.failed.any() for one in info.values()]))
    return features(last, data) - features(state, data), failed


def drift_scores(kernel, count, sweeps):
    """Draws from the joint law keep that law under a valid kernel (Geweke 2004)."""
    state, data = joint_draws(count)
    blocks = (jax.tree.map(lambda x, i=i: x[..., i : i + 100], state) for i in range(0, count, 100))
    found = [jit(_drift, (0, 1))(kernel, sweeps, i, one, data) for i, one in enumerate(blocks)]
    assert not any(failed for _, failed in found)
    return np.abs(z_scores(np.vstack([changes for changes, _ in found])))


@pytest.mark.slow
def test_the_sweep_keeps_the_joint_law():
    scores = drift_scores(model.sweep, 12_000, 60)
    assert scores.max() < z_limit(scores.size), scores.round(1)


@pytest.mark.slow
def test_the_single_arma_jump_keeps_the_joint_law():
    scores = drift_scores(compose(arma=model.jump_arma, root=model.draw_root), 12_000, 20)
    assert scores.max() < z_limit(scores.size), scores.round(1)


@pytest.mark.slow
def test_a_jump_whose_ratio_is_off_is_caught():
    def broken(*given):
        proposal = model.jump_variance_break(*given)
        return proposal._replace(log_ratio=proposal.log_ratio + 0.5)

    scores = drift_scores(compose(breaks=broken, weights=model.draw_weights), 12_000, 20)
    assert scores.max() > z_limit(scores.size)


def dense_log_odds(series, prior):
    """Sum over the root, the start, a moving average and one level shift, with dense matrices."""
    length, seen = len(series), ~np.isnan(series)
    time, (shape, scale) = np.arange(length), prior.variance
    grid, chance = (np.arange(24) + 0.5) / 24, prior.arma_chances[0]
    edges, local = np.geomspace(1 / length, 2, 49), stats.fisk(2, scale=12 / length)
    masses = np.diff(local.cdf(edges)), np.diff(edges)
    masses = 0.75 * masses[0] / masses[0].sum() + 0.25 * masses[1] / masses[1].sum()
    roots = [(1.0, 1.0), *zip(1 - np.sqrt(edges[1:] * edges[:-1]), masses, strict=True)]
    slab = chance * grid * (1 - grid) / 4 * (1 + TILT[0] * (2 * grid - 1))
    averages = [(0.0, 1 - chance), *zip(0.9 * (2 * grid - 1), slab, strict=True)]
    starts = zip(prior.start_variances, prior.start_chances, strict=True)
    variances = np.exp(np.linspace(-3, 3, 61))[:, None]
    dates = np.arange(2, length - 1)
    steps, expected, size = (
        (time[:, None] >= dates)[seen],
        prior.events.expected[1],
        prior.events.scale[1],
    )
    log_chances = np.log([1 - expected, *[expected / len(dates)] * len(dates)])
    sums = {True: [], False: []}
    for (root, p), (ma, q), (multiple, r) in itertools.product(roots, averages, starts):
        response = linalg.toeplitz(signal.lfilter([1, ma], [1, -root], time == 0), np.zeros(length))
        start = 1e-4 + (multiple * (1 + ma) ** 2 / (1 - root**2) if root < 1 else 0)
        decay = root ** (time + 1)
        lower = np.linalg.cholesky(
            (response @ response.T + start * np.outer(decay, decay))[seen][:, seen]
        )
        white = np.linalg.solve(lower, np.column_stack([np.ones(seen.sum()), series[seen], steps]))
        level = white[:, 0] @ white[:, 0]
        y, *shifts = (white[:, 1:] - np.outer(white[:, 0], white[:, 0] @ white[:, 1:]) / level).T
        information, score = (
            np.append(0, x) / variances for x in (np.square(shifts).sum(1), shifts @ y)
        )
        log_shift = (score**2 / (information + size**-2) - np.log1p(size**2 * information)) / 2
        log_rest = (
            -((seen.sum() - 1) / 2 + shape) * np.log(variances) - (y @ y / 2 + scale) / variances
        )
        constant = np.log(p * q * r) - np.log(lower.diagonal()).sum() - np.log(level) / 2
        sums[root == 1].append(special.logsumexp(log_shift + log_rest + log_chances) + constant)
    return special.logsumexp(sums[True]) - special.logsumexp(sums[False])


@pytest.mark.slow
def test_the_probability_of_a_unit_root_matches_dense_quadrature():
    rng, chains = np.random.default_rng(1), 64
    values = signal.lfilter([1, -0.3], [1, -0.8], rng.normal(size=40)) + 3 * (np.arange(40) >= 25)
    values[[7, 20, 21]] = np.nan
    prior = model.make_prior(outliers=0, variances=0, tails=0)._replace(
        arma_chances=np.eye(6)[0] / 2
    )
    prior = prior._replace(events=model.EventPrior(*np.array([[0, 0.4], [0, 2], [3, 3]]), 1e7))

    def probabilities(values):
        series, _, _, data = model.standardize(jnp.tile(values[:, None], chains))
        state = model.initial_state(stream(*KEY), series, data, prior)
        state = state._replace(events=jax.tree.map(lambda x: x[:1], state.events))
        states, _ = run_chain(stream(*KEY), model.sweep, state, data, prior, 3300)
        return series[:, 0], jax.nn.sigmoid(states.log_odds[300:]).mean(axis=0)

    series, found = jit(probabilities)(values)
    expected = special.expit(dense_log_odds(np.where(np.isnan(values), np.nan, series), prior))
    assert 0.05 < expected < 0.95
    assert_mean(found, expected)


def test_a_batch_gives_what_each_chain_does_alone(unoptimized):
    state, data = joint_draws(16)

    def figures(state, data):
        weights = model.root_weights(state, data, PRIOR)
        return model.log_joint(state, data, PRIOR), weights.log_total()

    together = np.array(jit(figures)(state, data))
    for i in range(3):
        one = jax.tree.map(lambda x, i=i: x[..., i], state)
        alone = jit(figures)(one, data._replace(missing=data.missing[:, 0]))
        np.testing.assert_allclose(alone, together[:, i], rtol=1e-10)


def test_standardising_removes_units_level_seasons_and_slope(unoptimized):
    values = np.random.default_rng(0).normal(size=(50, 1)).cumsum(axis=0)
    values[[3, 17, 18]] = np.nan
    time = np.arange(50)[:, None]
    other = 7 - 1e3 * values + 40 * time + np.array([900, -30, 0, 5000])[time % 4]
    found = jit(model.standardize, (1, 2))(np.hstack([values, -other]), "ct", 4)
    np.testing.assert_allclose(found.series[:, 1], found.series[:, 0], atol=1e-9)
    rebuilt = np.where(found.data.missing, np.nan, found.removed + found.scale * found.series)
    np.testing.assert_allclose(rebuilt[:, :1], values, atol=1e-9)


def test_a_simulated_series_has_the_errors_of_its_state(unoptimized):
    states, data = joint_draws(16)
    state = jax.tree.map(lambda x: x[..., 0], states)._replace(
        freedom=np.array(3.0), arma=np.full(6, 0.3)
    )
    data = data._replace(missing=np.zeros(PLACES, bool))

    def scaled_errors(key):
        fresh = state._replace(series=model.simulate(key, state, data))
        return (model.errors(fresh, data) * jnp.sqrt(model.precisions(fresh, data)))[:LENGTH]

    found = jax.jit(jax.vmap(scaled_errors))(jax.random.split(stream(*KEY), 4000))
    assert_mean(np.hstack([found, found[:, 1:] * found[:, :-1], found**2 - 9 / 7]), 0)
