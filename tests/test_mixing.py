"""The measures of convergence are BlackJAX's, on chains that mix and on those that do not."""

import jax
import numpy as np
import pytest
from blackjax import diagnostics
from scipy import signal

from jaxts._method.mixing import measure_mixing

NOISE = np.random.default_rng(0).normal(size=(4, 301))
CHAINS = {
    "independent": NOISE,
    "slow": signal.lfilter([1], [1, -0.9], NOISE),
    "antithetic": signal.lfilter([1], [1, 0.6], NOISE),
    "apart": NOISE + np.arange(4)[:, None],
    "unequal spreads": NOISE * np.arange(1, 5)[:, None],
    "ties": np.minimum(NOISE, 0.0),
    "stuck": np.arange(4.0)[:, None] + 0 * NOISE,
}


@jax.jit
def reference(draws):
    return diagnostics.rhat(draws), diagnostics.ess_bulk(draws), diagnostics.ess_tail(draws)


@pytest.mark.parametrize("name", CHAINS)
def test_the_measures_match_blackjax(name):
    with jax.enable_x64(True):
        expected = np.array(reference(CHAINS[name]))
    # Chains that never move have an R-hat of infinity, or as much as rounding allows.
    found, expected = np.minimum([measure_mixing(CHAINS[name]), expected], 1e6)
    np.testing.assert_allclose(found, expected, rtol=1e-9)
