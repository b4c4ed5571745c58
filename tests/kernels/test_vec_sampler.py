"""The three forms of the VEC. Their structure is traced, so one compilation serves them all."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import geweke
import vec_oracle as oracle
from jaxts._runtime.compilation import jit
from jaxts_kernels import var
from jaxts_kernels.distributions import InverseGamma, InverseWishart, TruncatedInverseGamma
from jaxts_kernels.models import vec as model
from jaxts_kernels.models.vec._cycles import matched_cycles_conditional
from jaxts_kernels.streams import Purpose, stream
from montecarlo import assert_distributed, assert_mean, z_limit, z_scores

# Form, rank, co-features, and whether there is a restricted term.
MODELS = [
    ("vec", 2, 0, True),
    ("weak", 1, 2, False),
    ("strong", 1, 2, True),
    ("strong", 2, 1, False),
]
# Further cases of the matched prior: a weakly exogenous series, and a lag that does not count.
MATCHED = [
    *((which, {}) for which in MODELS),
    (("weak", 2, 1, False), {"responds": np.array([True, False, True])}),
    (("strong", 1, 2, False), {"lagged": np.zeros(3, bool)}),
]
COVARIANCE, SHRINKAGE, TIGHTNESS = (12.0, 6 * np.eye(3) + 2), (8.0, 0.5), (3.0, 1.5)
ALONG = np.outer([1, -1, 0], [1, -1, 0]) / 2
AWAY = np.pad(np.eye(3) - ALONG, (0, 1)), np.ones((3, 3)) / 3
LENGTH = 12
RESTRICTED, TERMS = (
    np.linspace(-1, 2, LENGTH),
    np.stack([np.ones(LENGTH - 2), np.arange(LENGTH - 2) % 2]),
)


def key(number=0):
    return stream(0, Purpose.CHAINS, number)


def prior_of(form, rank, cofeatures, restricted, tied=True):
    first, second = (model.SpacePrior(x, 0.5, TruncatedInverseGamma(*TIGHTNESS)) for x in AWAY)
    laws = InverseWishart(*COVARIANCE), InverseGamma(*SHRINKAGE)
    cycles = model.Cycles(cofeatures, form == "strong", second, tied)
    return model.make_prior(
        3, rank, *laws, restricted=restricted, columns=2, space=first, cycles=cycles
    )


def matched(which, masks):
    prior = prior_of(*which, tied=False)
    masks = {"lagged": np.ones(3, bool), "responds": np.ones(3, bool), **masks}
    return prior._replace(cycles=prior.cycles._replace(matched=model.Matched()), **masks)


def columns_of(y, prior):
    return model.regression_columns(y, RESTRICTED * prior.levels[-1], 1)


@jit
def differences(y, prior):
    """Between two values of each block: in the joint log density, and in the conditional's."""
    data = model.make_data(columns_of(y, prior), TERMS, prior)
    both = model.draw_prior(key(), prior, 1, 2, (2,))
    one, two = (jax.tree.map(lambda x, i=i: x[..., i], both) for i in range(2))

    def deviation(state):
        return data.rotation.T @ state.terms - model.terms_conditional(state, data, prior).mean()

    def moved(**changes):
        """The free terms keep their distance from their conditional mean."""
        new = one._replace(**changes)
        return new._replace(terms=new.terms + data.rotation @ (deviation(one) - deviation(new)))

    def gap(law, old, new):
        return law.log_density(new) - law.log_density(old)

    def stepped(conditional, live, direction):
        law, value, residuals = conditional
        step = jnp.sin(jnp.arange(1.0, value.shape[1] + 1)) * live
        new = value + law.directions[direction] @ step[None]
        return new, gap(law.step(direction, value, residuals), 0 * step, step)

    terms, pairs = model.terms_conditional(one, data, prior), []
    pairs.append(
        (
            one._replace(terms=two.terms),
            gap(terms, *(data.rotation.T @ x.terms for x in (one, two))),
        )
    )
    new = one._replace(covariance=two.covariance)
    own = gap(model.covariance_conditional(one, data, prior), one.covariance, two.covariance)
    turned = data.rotation.T @ one.terms
    pairs.append(
        (
            new,
            own
            + model.terms_conditional(new, data, prior).log_density(turned)
            - terms.log_density(turned),
        )
    )
    own = gap(model.shrinkage_conditional(one, data, prior), one.shrinkage, two.shrinkage)
    pairs.append((one._replace(shrinkage=two.shrinkage), own.sum()))
    own = map(gap, model.tightness_conditional(one, data, prior), one.tightness, two.tightness)
    pairs.append((one._replace(tightness=two.tightness), sum(own)))

    vectors, own = stepped(model.vectors_conditional(one, data, prior), prior.relations, 3)
    new = moved(vectors=vectors)
    pairs.append(
        (new, own + model.log_loading_prior(new, prior) - model.log_loading_prior(one, prior))
    )
    (law, basis, triangle), other = (model.basis_conditional(x, data, prior) for x in (one, two))
    pairs.append((moved(vectors=other[1] @ triangle), gap(law, basis, other[1])))
    for name, conditional, live, direction in [
        ("loadings", model.loadings_conditional, prior.live_loadings[0], 0),
        ("short_run", model.short_run_conditional, prior.live_short_run(3)[0], 1),
    ]:
        value, own = stepped(conditional(one, data, prior), live, direction)
        new = moved(**{name: value})
        pairs.append((new, own + model.log_tilt(new, prior) - model.log_tilt(one, prior)))
    if prior.matched:
        conditional, factor, state_at = matched_cycles_conditional(one, data, prior)
        value, own = stepped(conditional, prior.cycles.cofeatures > 0, 0)
        new = moved(**state_at(value)._asdict())
        # The step holds fixed the weights on G itself, from which the state's have this Jacobian.
        rows = prior.live_lags(3).sum() + prior.strong * prior.relations.sum()
        metrics = (x.cycles @ x.cycles.T + jnp.diag(1.0 - prior.live_cycles) for x in (new, one))
        jacobian = rows / 2 * jnp.subtract(*(jnp.linalg.slogdet(x)[1] for x in metrics))
        pairs.append((new, own + factor(value) - factor(conditional.value) - jacobian))
    else:
        conditional, root = model.cycles_conditional(one, data, prior)
        cycles, own = stepped(conditional, prior.cycles.cofeatures > 0, 0)
        pairs.append((moved(cycles=cycles @ root), own))

    states = jax.tree.map(lambda *x: jnp.stack(x), one, *(pair[0] for pair in pairs))
    joint = jax.lax.map(lambda state: model.log_density(state, data, prior), states)
    summaries = model.level_form(one, prior), model.log_marginal(one, data, prior)
    return one, joint, jnp.stack([pair[1] for pair in pairs]), *summaries


@pytest.mark.parametrize("which", [*MODELS, (*MODELS[2], False)])
def test_each_conditional_matches_the_joint_density(which):
    y = oracle.simulate(LENGTH)
    state, joint, own, (lagged, on_terms), marginal = jax.device_get(
        differences(y, prior_of(*which))
    )
    np.testing.assert_allclose(own, joint[1:] - joint[0], atol=1e-7)
    slopes = np.vstack([lagged.sum(axis=0) - np.eye(3), on_terms[:1], -lagged[1]])
    expected = oracle.log_marginal(
        slopes[None], state.shrinkage[2:], y, RESTRICTED, TERMS, COVARIANCE
    )
    assert marginal == pytest.approx(expected[0], rel=1e-10)
    whole = np.vstack([slopes[:4] * (which[0] == "strong"), slopes[4:]])
    assert [np.linalg.matrix_rank(x, 1e-9) for x in (slopes[:4], whole)] == [which[1], 3 - which[2]]


@pytest.mark.slow
@pytest.mark.parametrize(("which", "masks"), MATCHED)
def test_each_conditional_matches_the_joint_density_under_the_matched_prior(which, masks):
    _, joint, own, *_ = jax.device_get(differences(oracle.simulate(LENGTH), matched(which, masks)))
    np.testing.assert_allclose(own, joint[1:] - joint[0], atol=1e-7)


@functools.partial(jit, static=0)
def geweke_drifts(bingham, prior, broken):
    fixed = model.make_data(columns_of(oracle.simulate(LENGTH), prior), TERMS, prior)
    terms, turned = np.vstack([RESTRICTED[2:], TERMS]), fixed.rotation.T @ TERMS

    def simulate(key, state):
        lagged, on_terms = model.level_form(state, prior)
        noise = jax.random.normal(key, (LENGTH - 2, 3)) @ jnp.linalg.cholesky(state.covariance).T
        y = var.continue_system(jnp.ones((2, 3)), lagged, (terms.T @ on_terms + noise)[:, None])
        return columns_of(jnp.concatenate([jnp.ones((2, 3)), y[:, 0]]), prior)

    def step(key, state, columns):
        # The draws are valid along any directions, and fixed ones compile sooner.
        columns = columns.at[4:7].multiply(1.0 * prior.live_lags(3)[:, None])
        fits = turned @ columns.T / fixed.sizes[:, None]
        residuals = columns - fits.T @ turned
        data = fixed._replace(products=residuals @ residuals.T, fits=fits)
        # Degrees of freedom for the free terms, although they are integrated out.
        wrong = data._replace(rows=data.rows + len(TERMS) * broken)
        return model.sweep(key, state, wrong, prior, bingham=bingham)[0]

    def features(state, columns):
        lagged, on_terms = model.level_form(state, prior)
        sizes = jnp.stack([1e-9 + jnp.sum(x**2) for x in state[1:5]])
        fit = jnp.tanh(lagged[0] * (columns[:3] @ columns[-3:].T) / 10)
        linear = jnp.concatenate([x.ravel() for x in (lagged, on_terms, state.covariance, fit)])
        return jnp.concatenate([linear, linear**2, jnp.log(jnp.concatenate([sizes, *state[-2:]]))])

    def chain(pair):
        return geweke.drifts(*pair, 3, simulate, step, features)

    starts = jax.tree.map(
        lambda x: jnp.moveaxis(x, -1, 0), model.draw_prior(key(1), prior, 1, 2, (12_800,))
    )
    return jax.lax.map(chain, (jax.random.split(key(), 12_800), starts), batch_size=128)


@pytest.mark.slow
@pytest.mark.parametrize("bingham", [False, True])
def test_the_sweep_keeps_the_joint_distribution_and_a_broken_one_does_not(bingham):
    for which in [*MODELS, (*MODELS[3], False)]:
        scores = np.abs(z_scores(geweke_drifts(bingham, prior_of(*which), False)))
        assert scores.max() < z_limit(scores.size * 5), which
    assert np.abs(z_scores(geweke_drifts(bingham, prior_of(*MODELS[3]), True))).max() > z_limit(
        scores.size
    )


@pytest.mark.slow
def test_the_matched_sweep_keeps_the_joint_distribution_and_a_broken_one_does_not():
    for case in MATCHED:
        scores = np.abs(z_scores(geweke_drifts(False, matched(*case), False)))
        assert scores.max() < z_limit(scores.size * len(MATCHED)), case
    broken = np.abs(z_scores(geweke_drifts(False, matched(*MATCHED[3]), True)))
    assert broken.max() > z_limit(broken.size)


@jit
def tempered(number, y, prior):
    """The evidence, its products with posterior means, and the Savage-Dickey estimate."""
    (first, second), data = (
        jax.random.split(key(number)),
        model.make_data(columns_of(y, prior), TERMS, prior),
    )
    evidence, states = model.anneal(
        first, model.draw_prior(second, prior, 1, 2, (64,)), data, prior, 4
    )
    draws = jax.tree.map(lambda x: jnp.concatenate(jnp.moveaxis(x, -1, 1)), states)

    def one(state):
        lagged = model.level_form(state, prior)[0]
        found = [
            1.0,
            model.is_stable(state, prior),
            lagged[1, 0, 0],
            lagged[:, 0, 1].sum(),
            jnp.log(state.shrinkage[2]),
        ]
        ratio = 0.0 if prior.matched else model.log_savage_dickey(state, data, prior)
        return jnp.array(found), ratio

    features, ratios = jax.lax.map(one, draws)
    return evidence, features.mean(axis=0), ratios


def assert_matches_importance_sampling(which, prior, **changes):
    """Compare the evidence, some posterior means and the prior's stable share with the oracle's."""
    # On noise the Savage-Dickey ratio is not far in a tail.
    y = np.random.default_rng(0).normal(size=(LENGTH, 3)).cumsum(axis=0) / 2
    rng, size = np.random.default_rng(1), 3 + which[3]
    spaces = AWAY[0][:size, :size], AWAY[1]
    slopes, h = oracle.draw_slopes(
        rng, 300_000, *which[:3], spaces, SHRINKAGE, TIGHTNESS, **changes
    )
    slopes = slopes if which[3] else np.insert(slopes, 3, 0, axis=1)
    weights = oracle.log_marginal(slopes, h, y, RESTRICTED, TERMS, COVARIANCE)
    level, stable = logsumexp(weights) - np.log(len(h)), ~oracle.explosive(slopes, 3)
    features = np.array([h**0, stable, -slopes[:, 4, 0], slopes[:, 0, 1], np.log(h)])
    expected = (features * np.exp(weights - level)).reshape(5, 100, -1).mean(axis=2).T
    runs = [tempered(i, y, prior) for i in range(100)]
    evidences, means, ratios = map(np.array, zip(*runs, strict=True))
    assert_mean(np.exp(evidences - level)[:, None] * means - expected, 0)
    shares = np.exp([stable_share(i, prior) for i in range(100)])
    assert_mean(shares - stable.reshape(100, -1).mean(axis=1), 0)
    return evidences, ratios


@pytest.mark.slow
@pytest.mark.parametrize("which", MODELS)
def test_both_estimators_match_importance_sampling_in_the_papers_parameters(which):
    evidences, ratios = assert_matches_importance_sampling(which, prior_of(*which))
    assert_mean(np.exp(evidences[:, None] + ratios).mean(axis=1), 1)


@pytest.mark.experiment
@pytest.mark.parametrize(("which", "masks"), MATCHED[1:])
def test_the_matched_evidence_matches_importance_sampling(which, masks):
    assert_matches_importance_sampling(which, matched(which, masks), matched=True, **masks)


@pytest.mark.experiment
def test_the_evidence_of_a_restriction_matches_importance_sampling():
    """The oracle's vectors meet it exactly, where the sampler's keep a trace of variance."""
    which, allowed = ("vec", 1, 0, False), np.eye(3) - np.outer([1, 1, 1], [1, 1, 1]) / 3
    space = model.SpacePrior(np.pad(np.eye(3) - allowed, (0, 1)), 1e-12)
    prior = matched(which, {})._replace(space=space)
    assert_matches_importance_sampling(which, prior, matched=True, allowed=allowed)


@jit
def stable_share(number, prior):
    return model.log_stable_prior(key(number), prior, 1, 128, 32)


@pytest.mark.slow
def test_batched_equals_looped():
    prior = prior_of(*MODELS[2])
    data = model.make_data(columns_of(oracle.simulate(LENGTH), prior), TERMS, prior)

    def one(key):
        return model.sweep(key, model.draw_prior(key, prior, 1, 2), data, prior)[0]

    keys = jax.random.split(key(), 3)
    batched, looped = jit(jax.vmap(one))(keys), jit(functools.partial(jax.lax.map, one))(keys)
    jax.tree.map(functools.partial(np.testing.assert_allclose, atol=1e-6), batched, looped)


@pytest.mark.parametrize(
    ("count", "lags", "rank"),
    [
        (2, 0, 1),
        *(pytest.param(*x, marks=pytest.mark.slow) for x in [(8, 0, 8), (8, 2, 5)]),
        pytest.param(4, 15, 2, marks=pytest.mark.experiment),
    ],
)
def test_both_checks_of_stability_agree_with_eigenvalues(count, lags, rank):
    @jit
    def draw():
        laws = (
            InverseWishart(count + 2.0, jnp.eye(count)),
            InverseGamma(2.0, jnp.array([0.1, 0.3 / count / max(lags, 1), 1])),
        )
        prior = model.make_prior(count, rank, *laws, columns=count)
        state = model.draw_prior(key(), prior, lags, 1, (2000,))
        lagged = model.level_form(state, prior)[0]
        return (
            lagged,
            model.is_stable(state, prior),
            var.count_explosive_roots(lagged, [(1, -1)], jnp.array([count - rank])),
        )

    lagged, stable, counted = jax.device_get(draw())
    companion = np.tile(np.eye(count * (lags + 1), k=count), (2000, 1, 1))
    companion[:, :, :count] = np.moveaxis(lagged, -1, 0).reshape(2000, -1, count)
    outside = np.sum(np.abs(np.linalg.eigvals(companion)) > 1 + 1e-9, axis=1)
    np.testing.assert_array_equal(stable, outside == 0)
    np.testing.assert_array_equal(counted, outside)


@pytest.mark.parametrize(
    ("shape", "scale"), [(1.0, 0.01), (1.0, 3.0), (5.0, 4.9), (5.0, 5.1), (4.0, 200.0)]
)
def test_the_truncated_inverse_gamma(shape, scale):
    law, uncut = (
        TruncatedInverseGamma(jnp.full(20_000, shape), scale),
        stats.invgamma(shape, scale=scale),
    )
    assert_distributed(sample(law), lambda x: uncut.cdf(x) / uncut.cdf(1))
    assert law.log_density(0.9)[0] == pytest.approx(uncut.logpdf(0.9) - uncut.logcdf(1))


@jit
def sample(law):
    return law.sample(key())
