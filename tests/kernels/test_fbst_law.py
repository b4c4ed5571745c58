"""Exact e-values against quadrature and against draws from SciPy's inverse Wishart."""

import itertools

import jax
import numpy as np
import pytest
from scipy import integrate, stats

from jaxts_kernels.fbst import GaussianTest
from jaxts_kernels.fbst._law import Law
from jaxts_kernels.special import chi_square_tails
from montecarlo import assert_rate


def e_values(test, shortfalls):
    ratios = np.asarray(shortfalls) / float(test.null_shortfall(1.0))
    return jax.jit(test.e_value)(ratios, 1)


@pytest.mark.slow
@pytest.mark.parametrize(("rows", "coefficients"), [(8, 5), (12, 1), (78, 4), (100_000, 30)])
def test_one_equation_against_quadrature_far_into_both_tails(rows, coefficients):
    law, power = stats.chi2(rows - coefficients), rows + 1

    def tail(shortfall, function):
        def height(c):
            rest = shortfall - (c - power - power * np.log(c / power))
            return law.pdf(c) * function(rest, coefficients)

        edges = power * np.exp(
            np.linspace(-1, 1, 41) ** 3 * min(40, 30 * np.sqrt(shortfall / power))
        )
        pieces = itertools.pairwise(edges)
        inside = sum(integrate.quad(height, *ends, epsabs=0, epsrel=1e-8)[0] for ends in pieces)
        return inside + function(-1, 1) * (law.cdf(edges[0]) + law.sf(edges[-1]))

    shortfalls = (coefficients + 1) * np.array([0.02, 0.5, 1, 3, 15])
    found = e_values(GaussianTest(rows, coefficients, in_sd=True), shortfalls)
    np.testing.assert_allclose(found.value, [tail(x, stats.chi2.sf) for x in shortfalls], 1e-4)
    np.testing.assert_allclose(
        found.complement, [tail(x, stats.chi2.cdf) for x in shortfalls], 1e-4
    )


@pytest.mark.parametrize(
    ("rows", "coefficients", "count"), [(14, 7, 3), (104, 12, 4), (100, 59, 29)]
)
def test_several_equations_against_draws(rows, coefficients, count):
    rng, draws, power = np.random.default_rng(0), 10_000, rows + count + 1
    covariance = stats.invwishart(rows - coefficients, np.eye(count)).rvs(draws, rng)
    shortfalls = (
        power * (np.linalg.slogdet(power * covariance)[1] - count)
        + np.trace(np.linalg.inv(covariance), axis1=1, axis2=2)
        + rng.chisquare(count * coefficients, draws)
    )
    shares = np.array([0.01, 0.2, 0.5, 0.8, 0.99])
    found = e_values(GaussianTest(rows, coefficients, count), np.quantile(shortfalls, 1 - shares))
    assert_rate(found.value, shares, draws)


@pytest.mark.parametrize("freedom", [2, 58, 2146])
def test_the_inversion_gives_a_chi_square_back(freedom):
    x = stats.chi2.ppf([1e-30, 1e-6, 0.4, 0.7, 1 - 1e-12], freedom)
    expected = np.where(x > freedom, stats.chi2.logsf(x, freedom), stats.chi2.logcdf(x, freedom))
    np.testing.assert_allclose(Law(freedom).log_tail(x, x > freedom), expected, atol=1e-8)


def test_the_ends_of_the_range():
    found = e_values(GaussianTest(100, 3), [0.0, 1e9, np.nan])
    np.testing.assert_array_equal(found, [[1, 0, np.nan], [0, 1, np.nan], [1, 0, np.nan]])


@pytest.mark.parametrize("freedom", [1, 2, 7, 60, 2001])
def test_both_chi_square_tails_keep_their_digits(freedom):
    law = stats.chi2(freedom)
    shares = np.geomspace(1e-100, 0.5, 200)
    values = np.concatenate([[0.0], law.ppf(shares), law.isf(shares), [freedom]])
    found = jax.jit(lambda x: chi_square_tails(freedom, x, freedom))(values)
    np.testing.assert_allclose(found, [law.sf(values), law.cdf(values)], rtol=1e-10)
